/* What kernel.pyx sees of the reflection search.
 *
 * walker.h implements the methods, and is compiled once for each size of p. engine.h implements
 * the inner loop for ell = 2, and is compiled a third time for vector instructions.
 */
#ifndef SAGE_CYCLES_WALK_H
#define SAGE_CYCLES_WALK_H

#include <stddef.h>

enum { WALK_MAX_ELL = 200, WALK_NODES = 8, WALK_ROOTS = 64 };

typedef unsigned __int128 walk_integer;

typedef struct {
    walk_integer a, b; /* a + b z, with plain coordinates below p */
} walk_element;

typedef struct {
    size_t size; /* of a state, which is read-only after init */
    int (*init)(void *state, walk_integer p, walk_integer d);
    /* Run search_nodes of theta.h on WALK_NODES nodes, each given as x, y, w. */
    int (*search)(const void *state, const walk_element *nodes, int depth);

    /* For tests of the arithmetic: x + y, x - y, x y, x^2, 1/x; and roots in place, or 0.
     * The array of elements is padded to a multiple of WALK_ROOTS. */
    void (*arithmetic)(const void *state, walk_element results[5], walk_element x, walk_element y);
    void (*square_roots)(const void *state, walk_element *elements, size_t n);
} walk_engine;

typedef struct {
    const walk_engine *engine; /* one that every processor can run */

    /* A walker is size(ell) bytes. It is read-only after init, so threads may share it. */
    size_t (*size)(int ell);
    /* phi holds the (ell + 2)^2 coefficients of Phi_ell. Return 0 if p and d give no field. */
    int (*init)(void *walker, walk_integer p, walk_integer d, int ell, const walk_integer *phi);

    /* Store the distinct roots of Phi(current, Y)/(Y - previous), at most ell + 1 of them, and
     * return their number, or -1 if p shows itself composite. previous may be NULL. */
    int (*children)(const void *walker, walk_element *roots, const walk_element *previous,
                    walk_element current);
    /* Return 0 only if the tree of this depth below the edge holds no vertex at which a walk
     * first reflects; subtrees.py has the definition. */
    int (*may_reflect)(const void *walker, const walk_engine *engine, const void *state,
                       walk_element previous, walk_element current, int depth);
} walk_methods;

extern const walk_methods walk_one_word;  /* p < 2^64 */
extern const walk_methods walk_two_words; /* p < 2^127 */

/* Return the faster engine, or NULL if this processor lacks it or p is too large. */
const walk_engine *walk_vector_engine(walk_integer p);

#endif
