/* What kernel.pyx sees of the reflection search.
 *
 * walker.h implements this interface once, and is compiled once for each size of p.
 */
#ifndef SAGE_CYCLES_WALK_H
#define SAGE_CYCLES_WALK_H

#include <stddef.h>

enum { WALK_MAX_ELL = 200 };

typedef unsigned __int128 walk_integer;

typedef struct {
    walk_integer a, b; /* a + b z, with plain coordinates below p */
} walk_element;

typedef struct {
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
    int (*may_reflect)(const void *walker, walk_element previous, walk_element current, int depth);

    /* For tests of the arithmetic: x + y, x - y, x y, x^2, 1/x; and roots in place, or 0. */
    void (*arithmetic)(const void *walker, walk_element results[5], walk_element x, walk_element y);
    void (*square_roots)(const void *walker, walk_element *elements, size_t n);
} walk_methods;

extern const walk_methods walk_one_word;  /* p < 2^64 */
extern const walk_methods walk_two_words; /* p < 2^127 */

#endif
