/* The engine for p < 2^101 on processors with AVX-512 IFMA. Only the code between the pragmas
 * uses those instructions, so the build needs no flags and runs on any processor. */
#include "walk.h"

#if defined(__x86_64__) && defined(__ELF__) && (__GNUC__ >= 8 || __clang_major__ >= 8)

#include <immintrin.h>
#include <stdint.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512ifma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512ifma")
#endif

#define VECTORS
#include "engine.h"

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const walk_engine *walk_vector_engine(walk_integer p)
{
    const int usable = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma");
    return usable && p >> 101 == 0 ? &this_engine : NULL;
}

#else

const walk_engine *walk_vector_engine(walk_integer p) { return (void)p, NULL; }

#endif
