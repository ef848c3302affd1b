/* Montgomery arithmetic in F_p and F_{p^2} = F_p[z]/(z^2 - d), with square roots.
 *
 * By default p is an odd prime below 2^64. A translation unit that defines TWO_WORDS before
 * including this file gets the same functions for p < 2^127. With VECTORS it gets them for
 * p < 2^101, and an `fp` holds WIDTH = 8 elements. Plain integers have the type `word`.
 *
 *     field *F = malloc(sizeof *F);          // tens of kilobytes of tables
 *     if (!field_init(F, p, d)) ...          // d in [0, p); read-only from here on
 *     fp2 x = fp2_from_ints(F, 3, 5);        // 3 + 5z
 *     fp2_sqrt_many(F, roots, squares, n);
 *
 * Nothing here allocates memory or has global state. A composite p gives meaningless
 * values, but never an access out of bounds or an endless loop.
 */
#ifndef SAGE_CYCLES_FIELD_H
#define SAGE_CYCLES_FIELD_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

typedef unsigned __int128 uint128;

#if defined(VECTORS)
typedef uint128 word;
typedef __m512i limbs;
typedef struct {
    limbs low, high;
} fp;
enum { FP_BITS = 104, WIDTH = 8, WINDOW = 3, LANES = 6 };
#elif defined(TWO_WORDS)
typedef uint128 word, fp;
enum { FP_BITS = 128, WIDTH = 1, WINDOW = 4, LANES = 4 };
#else
typedef uint64_t word, fp;
enum { FP_BITS = 64, WIDTH = 1, WINDOW = 3, LANES = 8 };
#endif
/* LANES square roots are taken side by side, which hides the latency of a product. */

enum { SLOT_BITS = 11, SLOTS = 1 << SLOT_BITS };

typedef struct {
    fp a, b; /* a + b z */
} fp2;

typedef struct {
    word p, p_inverse; /* p, and 1/p modulo R = 2^FP_BITS */
    fp one, r_squared, d;
#ifdef VECTORS
    fp once_p, twice_p;
    limbs minus_inverse;
#endif

    /* Write p - 1 = 2^e q with q odd. The power (q - 1)/2 as a sliding-window chain: */
    int links;
    struct {
        uint8_t squarings, factor; /* square, then multiply by x^factor unless factor is 0 */
    } chain[FP_BITS];
    fp d_power; /* d^((q - 1)/2) */

    /* Logarithms to the base g = d^q, which has order 2^e, are found a byte at a time. */
    int bytes, padding;             /* 8 bytes = e + padding */
    word unwind[FP_BITS / 8][256];  /* [i][v] is g^-(v 256^i >> padding) */
    int16_t slot[SLOTS];            /* hash table of the v in the last row; -1 is empty */
} field;

/* ---- F_p ---- */

#ifdef VECTORS
#include "field_vectors.h"
#else
#include "field_words.h"
#endif

#define ZERO_FP ((fp){0})

INLINE fp fp_neg(const field *F, fp x) { return fp_sub(F, ZERO_FP, x); }

/* Convert a plain integer, which need not be reduced. */
INLINE fp fp_from_int(const field *F, word n)
{
    word copies[WIDTH];
    for (int w = 0; w < WIDTH; w++)
        copies[w] = n;
    return fp_mul(F, fp_pack(copies), F->r_squared);
}

/* Return x^n for a plain integer n. */
static inline fp fp_pow(const field *F, fp x, word n)
{
    fp result = F->one;
    for (; n; n >>= 1, x = fp_sqr(F, x))
        if (n & 1)
            result = fp_mul(F, result, x);
    return result;
}

/* Return 1/x, or 0 for x = 0. This costs a full power. */
static inline fp fp_inv(const field *F, fp x) { return fp_pow(F, x, F->p - 2); }

/* ---- F_{p^2} ---- */

INLINE fp2 fp2_from_ints(const field *F, word a, word b)
{
    return (fp2){fp_from_int(F, a), fp_from_int(F, b)};
}

INLINE fp2 fp2_neg(const field *F, fp2 x) { return (fp2){fp_neg(F, x.a), fp_neg(F, x.b)}; }
INLINE fp2 fp2_conj(const field *F, fp2 x) { return (fp2){x.a, fp_neg(F, x.b)}; }
INLINE fp2 fp2_half(const field *F, fp2 x) { return (fp2){fp_half(F, x.a), fp_half(F, x.b)}; }

INLINE fp2 fp2_add(const field *F, fp2 x, fp2 y)
{
    return (fp2){fp_add(F, x.a, y.a), fp_add(F, x.b, y.b)};
}

INLINE fp2 fp2_sub(const field *F, fp2 x, fp2 y)
{
    return (fp2){fp_sub(F, x.a, y.a), fp_sub(F, x.b, y.b)};
}

/* Return c x for c in F_p. */
INLINE fp2 fp2_scale(const field *F, fp2 x, fp c)
{
    return (fp2){fp_mul(F, x.a, c), fp_mul(F, x.b, c)};
}

INLINE fp2 fp2_mul(const field *F, fp2 x, fp2 y)
{
    return (fp2){fp_dot(F, x.a, y.a, x.b, fp_mul(F, y.b, F->d)), fp_dot(F, x.a, y.b, x.b, y.a)};
}

INLINE fp2 fp2_sqr(const field *F, fp2 x)
{
    return (fp2){fp_dot(F, x.a, x.a, x.b, fp_mul(F, x.b, F->d)),
                 fp_mul(F, fp_add(F, x.a, x.a), x.b)};
}

INLINE fp fp2_norm(const field *F, fp2 x)
{
    return fp_cross(F, x.a, x.a, x.b, fp_mul(F, x.b, F->d));
}

/* Return 1/x, or 0 for x = 0. This costs a full power in F_p. */
static inline fp2 fp2_inv(const field *F, fp2 x)
{
    return fp2_scale(F, fp2_conj(F, x), fp_inv(F, fp2_norm(F, x)));
}

/* ---- Square roots ----
 *
 * Tonelli-Shanks with the tables of Bernstein, "Faster square roots in annoying finite
 * fields": the cost hardly depends on the power of 2 in p - 1.
 */

INLINE unsigned slot_of(word x) { return (uint64_t)x * 0x9E3779B97F4A7C15u >> (64 - SLOT_BITS); }

/* Return the byte v for which x unwind[last][v] = 1, given that there is one. */
INLINE unsigned last_byte(const field *F, word x)
{
    for (unsigned s = slot_of(x); F->slot[s] >= 0; s = (s + 1) % SLOTS)
        if (F->unwind[F->bytes - 1][F->slot[s]] == x)
            return -F->slot[s] & 255;
    return 0;
}

/* Return the entry of this row of `unwind` that a byte of the logarithm names. */
INLINE fp unwinding(const field *F, int row, const word *logarithm, int byte)
{
    word entries[WIDTH];
    for (int w = 0; w < WIDTH; w++)
        entries[w] = F->unwind[row][(uint8_t)(logarithm[w] >> 8 * byte)];
    return fp_pack(entries);
}

/* Set y = x^((q - 1)/2) in each lane. */
static inline void lanes_power(const field *restrict F, fp *restrict y, const fp *restrict x)
{
    fp odd[1 << (WINDOW - 1)][LANES];
    for (int l = 0; l < LANES; l++) {
        odd[0][l] = x[l];
        y[l] = fp_sqr(F, x[l]);
    }
    for (int k = 1; k < 1 << (WINDOW - 1); k++)
        for (int l = 0; l < LANES; l++)
            odd[k][l] = fp_mul(F, odd[k - 1][l], y[l]);
    for (int l = 0; l < LANES; l++)
        y[l] = F->links ? odd[F->chain[0].factor / 2][l] : F->one;
    for (int k = 1; k < F->links; k++) {
        for (int n = F->chain[k].squarings; n > 0; n--)
            for (int l = 0; l < LANES; l++)
                y[l] = fp_sqr(F, y[l]);
        if (F->chain[k].factor)
            for (int l = 0; l < LANES; l++)
                y[l] = fp_mul(F, y[l], odd[F->chain[k].factor / 2][l]);
    }
}

/* In each lane set r = 1/sqrt(x) if x is a square, and otherwise r = 1/sqrt(d x) and a flag.
 * For x = 0 the flag is clear and r is arbitrary. */
static inline void lanes_inverse_sqrt(const field *restrict F, fp *restrict r,
                                      int *restrict twisted, const fp *restrict x)
{
    const int last = F->bytes - 1;
    fp tower[FP_BITS / 8][LANES];
    word logarithm[LANES][WIDTH] = {{0}}, values[WIDTH];

    lanes_power(F, r, x);
    for (int l = 0; l < LANES; l++)
        tower[last][l] = fp_mul(F, fp_sqr(F, r[l]), x[l]); /* x^q, a power of g */
    for (int i = last; i > 0; i--) {
        memcpy(tower[i - 1], tower[i], sizeof tower[i]);
        for (int n = 0; n < 8; n++)
            for (int l = 0; l < LANES; l++)
                tower[i - 1][l] = fp_sqr(F, tower[i - 1][l]);
    }
    for (int i = 0; i <= last; i++) {
        for (int m = 0; m < i; m++)
            for (int l = 0; l < LANES; l++)
                tower[i][l] = fp_mul(F, tower[i][l], unwinding(F, last - i + m, logarithm[l], m));
        for (int l = 0; l < LANES; l++) {
            fp_unpack(F, values, tower[i][l]);
            for (int w = 0; w < WIDTH; w++)
                logarithm[l][w] |= (word)last_byte(F, values[w]) << 8 * i;
        }
    }
    for (int l = 0; l < LANES; l++) {
        twisted[l] = 0;
        for (int w = 0; w < WIDTH; w++) {
            const word k = logarithm[l][w] >> F->padding;
            twisted[l] |= (k & 1) << w;
            logarithm[l][w] = (k + 1) >> 1 << F->padding;
        }
        r[l] = fp_mul(F, r[l], fp_select(twisted[l], F->d_power, F->one));
    }
    for (int i = 0; i <= last; i++)
        for (int l = 0; l < LANES; l++)
            r[l] = fp_mul(F, r[l], unwinding(F, i, logarithm[l], i));
}

/* Set roots[k] to a square root of squares[k] for k < n; the arrays may be the same.
 * Return 0 if all are squares. The "roots" of the others are set to 0.
 * The cost is two powers in F_p for each element, with n rounded up to a multiple of LANES. */
static inline int fp2_sqrt_many(const field *F, fp2 *roots, const fp2 *squares, size_t n)
{
    int failures = 0;
    for (size_t start = 0; start < n; start += LANES) {
        const int used = n - start < LANES ? (int)(n - start) : LANES;
        const fp2 *x = squares + start;
        fp t[LANES] = {0}, r[LANES];
        int failed[LANES], twisted[LANES];

        for (int l = 0; l < used; l++)
            t[l] = fp2_norm(F, x[l]);
        lanes_inverse_sqrt(F, r, failed, t);
        /* If (u + v z)^2 = x, then (x.a + sqrt(norm))/2 is u^2 or d v^2, and 2 u v = x.b. */
        for (int l = 0; l < used; l++) {
            t[l] = fp_half(F, fp_add(F, x[l].a, fp_mul(F, t[l], r[l])));
            t[l] = fp_select(fp_zeros(F, t[l]), x[l].a, t[l]);
        }
        lanes_inverse_sqrt(F, r, twisted, t);
        for (int l = 0; l < used; l++) {
            const fp scale = fp_select(failed[l], ZERO_FP, r[l]);
            const fp known = fp_mul(F, t[l], scale), other = fp_mul(F, fp_half(F, x[l].b), scale);
            roots[start + l] = (fp2){fp_select(twisted[l], fp_mul(F, other, F->d), known),
                                     fp_select(twisted[l], known, other)};
            failures |= failed[l];
        }
    }
    return failures;
}

/* Set *root to a square root of x, and return whether there is one. */
static inline int fp2_sqrt(const field *F, fp2 *root, fp2 x)
{
    return !fp2_sqrt_many(F, root, &x, 1);
}

/* ---- Setting up ---- */

static inline void init_chain(field *F, word exponent)
{
    int squarings = 0;
    F->links = 0;
    for (int top = FP_BITS - 1; top >= 0;) {
        int width = top + 1 < WINDOW ? top + 1 : WINDOW;
        if (!(exponent >> top & 1)) {
            squarings++, top--;
            continue;
        }
        while (!(exponent >> (top + 1 - width) & 1))
            width--;
        top -= width;
        F->chain[F->links].squarings = squarings + width;
        F->chain[F->links++].factor = exponent >> (top + 1) & ((1 << width) - 1);
        squarings = 0;
    }
    if (F->links && squarings) {
        F->chain[F->links].squarings = squarings;
        F->chain[F->links++].factor = 0;
    }
}

static inline void init_logarithms(field *F, fp g, int e)
{
    fp base = fp_inv(F, g);
    int stride = 1;
    F->bytes = (e + 7) / 8;
    F->padding = 8 * F->bytes - e;
    for (int i = 0; i < F->bytes; i++) {
        fp power = F->one;
        stride = i ? 1 : 1 << F->padding;
        for (int v = 0; v < 256; v++) {
            word copies[WIDTH];
            fp_unpack(F, copies, power);
            F->unwind[i][v] = copies[0];
            if ((v + 1) % stride == 0)
                power = fp_mul(F, power, base);
        }
        base = power;
    }
    memset(F->slot, -1, sizeof F->slot);
    for (int v = 0; v < 256; v += stride) {
        unsigned s = slot_of(F->unwind[F->bytes - 1][v]);
        while (F->slot[s] >= 0)
            s = (s + 1) % SLOTS;
        F->slot[s] = v;
    }
}

/* Set up F from plain integers. Return 0 unless p > 3 is odd, d < p and d^((p - 1)/2) = -1. */
static inline int field_init(field *F, word p, word d)
{
    word q = p - 1;
    int e = 0;
    if (p <= 3 || p % 2 == 0 || d >= p)
        return 0;
    F->p = F->p_inverse = p;
    for (int n = 0; n < 6; n++) /* Newton's method, from three correct bits */
        F->p_inverse *= 2 - p * F->p_inverse;
    init_one(F);
    F->r_squared = F->one;
    for (int n = 0; n < FP_BITS; n++)
        F->r_squared = fp_add(F, F->r_squared, F->r_squared);
    F->d = fp_from_int(F, d);
    if (!fp_zeros(F, fp_add(F, fp_pow(F, F->d, q / 2), F->one)))
        return 0;
    for (; q % 2 == 0; q /= 2)
        e++;
    init_chain(F, q / 2);
    F->d_power = fp_pow(F, F->d, q / 2);
    init_logarithms(F, fp_pow(F, F->d, q), e);
    return 1;
}

#endif
