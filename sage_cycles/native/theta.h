/* The search for ell = 2, in theta coordinates: one square root tests eight vertices.
 *
 * Write a vertex as (A : B : C) with A = B + C, so that j = 256 (B^2 + A C)^3 / (A B C)^2.
 * Its three edges belong to the three letters, and B is always the edge by which we came.
 * With A, B, C = a^2, b^2, c^2, Gauss's arithmetic-geometric mean gives the two children:
 *
 *     along C:  (a + b)^2 : 4 a b   : (a - b)^2
 *     along A:  (c + i b)^2 : 4 i c b : (c - i b)^2
 *
 * On a supersingular curve all roots below lie in F_{p^2} (Auer and Top, "Legendre elliptic
 * curves over finite fields"). A node holds fourth roots x, y, w of A, B, C, so it knows its
 * children and its grandchildren rationally.
 *
 * Reflections are read off the norms alpha, beta, gamma of A, B, C to F_p:
 *
 *   - The vertex lies in F_p, and its parent does not, only if conjugation exchanges the edge
 *     B with another one: alpha = beta or gamma = beta.
 *   - Its edge C leads to its conjugate only if conjugation acts on X_0(2) as the Fricke
 *     involution: gamma^2 = 16 alpha beta. Likewise for A.
 *
 * A child's norms satisfy quadratic equations in those of its parent. Eliminating them tests
 * the child without computing it, in the spirit of Corte-Real Santos, Costello and Shi,
 * "Accelerating the Delfs-Galbraith algorithm with fast subfield root detection".
 */
#ifndef SAGE_CYCLES_THETA_H
#define SAGE_CYCLES_THETA_H

#include "polynomials.h"

enum { PARENTS = 8 }; /* nodes that are expanded together */

typedef struct {
    fp2 x, y, w; /* x^4 = y^4 + w^4 */
} node;

typedef struct {
    fp2 i, zeta; /* primitive roots of unity, with zeta^2 = i and i^2 = -1 */
    fp n64, n2048, n65536;
} theta_constants;

static void theta_init(const field *F, theta_constants *T)
{
    fp2_sqrt(F, &T->i, (fp2){fp_neg(F, F->one), 0});
    fp2_sqrt(F, &T->zeta, T->i);
    T->n64 = fp_from_int(F, 64);
    T->n2048 = fp_from_int(F, 2048);
    T->n65536 = fp_from_int(F, 65536);
}

INLINE fp fp_twice(const field *F, fp x) { return fp_add(F, x, x); }
INLINE fp fp_thrice(const field *F, fp x) { return fp_add(F, fp_twice(F, x), x); }

/* Return whether the child along C lies in F_p or is adjacent to its conjugate.
 *
 * Put g = gamma^2, m = 64 alpha beta and s = 4 (alpha + beta) - 2 gamma. The child has
 * alpha' gamma' = g, alpha' + gamma' = s + sqrt(m) and beta' = 2 sqrt(m). Hence
 *
 *     (alpha' - beta') (gamma' - beta')  =  g + 2 m - 2 s sqrt(m),
 *     (gamma'^2 - 16 alpha' beta') (alpha'^2 - 16 gamma' beta')  =  X - 32 Y sqrt(m),
 *
 * with X = g^2 + 32 m (35 g - 3 s^2 - m) and Y = s (s^2 + 3 m - 3 g). We square out the root.
 */
INLINE int child_reflects(const field *F, const theta_constants *T, fp alpha, fp beta, fp gamma)
{
    const fp g = fp_sqr(F, gamma), m = fp_mul(F, alpha, fp_mul(F, beta, T->n64));
    const fp s = fp_twice(F, fp_sub(F, fp_twice(F, fp_add(F, alpha, beta)), gamma));
    const fp s2 = fp_sqr(F, s), m2 = fp_twice(F, m);
    const fp m32 = fp_mul(F, alpha, fp_mul(F, beta, T->n2048));
    const fp m1024 = fp_mul(F, alpha, fp_mul(F, beta, T->n65536));

    const fp rest = fp_sub(F, fp_thrice(F, fp_sub(F, g, s2)), m);
    const fp X = fp_dot(F, g, fp_add(F, g, m1024), m32, rest);
    const fp Y = fp_mul(F, s, fp_add(F, s2, fp_thrice(F, fp_sub(F, m, g))));
    const fp Z = fp_add(F, g, m2);

    return !fp_cross(F, Z, Z, fp_twice(F, m2), s2) | !fp_cross(F, X, X, m1024, fp_sqr(F, Y));
}

INLINE int children_reflect(const field *F, const theta_constants *T, fp alpha, fp beta, fp gamma)
{
    return child_reflects(F, T, alpha, beta, gamma) | child_reflects(F, T, gamma, beta, alpha);
}

/* The same for the vertex with A = a^2 and C = c^2. */
static int reflects_after(const field *F, const theta_constants *T, fp2 a, fp2 c)
{
    const fp2 A = fp2_sqr(F, a), C = fp2_sqr(F, c);
    return children_reflect(F, T, fp2_norm(F, A), fp2_norm(F, fp2_sub(F, A, C)), fp2_norm(F, C));
}

/* The same for the grandchild with A = (x + y)^4 and C = (x - y)^4, given the norms of x and y.
 * Its B is 8 x y (x^2 + y^2). */
INLINE int reflects_after_grandchild(const field *F, const theta_constants *T, fp2 x, fp2 y,
                                     fp norm_x, fp norm_y)
{
    const fp trace = fp_twice(F, fp_cross(F, x.a, y.a, y.b, fp_mul(F, x.b, F->d)));
    const fp sum = fp_add(F, norm_x, norm_y), difference = fp_sub(F, norm_x, norm_y);
    const fp beta = fp_mul(F, fp_mul(F, fp_mul(F, norm_x, norm_y), T->n64),
                           fp_dot(F, difference, difference, trace, trace));
    return children_reflect(F, T, fp_sqr(F, fp_sqr(F, fp_add(F, sum, trace))), beta,
                            fp_sqr(F, fp_sqr(F, fp_sub(F, sum, trace))));
}

/* Return the same vertex with the letters A and C exchanged. */
INLINE node mirror(const field *F, const theta_constants *T, node v)
{
    return (node){v.w, fp2_mul(F, v.y, T->zeta), v.x};
}

/* Test the four vertices that lie two steps below the child of v along C. */
static int reflects_three_below(const field *restrict F, const theta_constants *restrict T,
                                const node *v)
{
    const fp2 iy = fp2_mul(F, v->y, T->i);
    const fp norm_x = fp2_norm(F, v->x), norm_y = fp2_norm(F, v->y);
    const fp norm_iy = F->p % 4 == 3 ? norm_y : fp_neg(F, norm_y);
    return reflects_after_grandchild(F, T, v->x, v->y, norm_x, norm_y)
           | reflects_after_grandchild(F, T, v->x, iy, norm_x, norm_iy);
}

/* Test the vertices from 3 to depth steps below n <= PARENTS nodes, depth first by batches. */
static int search_nodes(const field *F, const theta_constants *T, const node *nodes, int n,
                        int depth)
{
    node next[2 * PARENTS];
    fp2 roots[2 * PARENTS] = {{0, 0}};

    for (int k = 0; k < n; k++) {
        next[2 * k] = nodes[k];
        next[2 * k + 1] = mirror(F, T, nodes[k]);
    }
    n *= 2;
    for (int k = 0; k < n; k++)
        if (reflects_three_below(F, T, next + k))
            return 1;
    if (depth <= 3)
        return 0;

    /* The child along C is (x^2 + y^2 : sqrt(2 x y (x^2 + y^2)) : w^2). */
    for (int k = 0; k < n; k++) {
        const node v = next[k];
        const fp2 xy = fp2_mul(F, v.x, v.y), b = fp2_add(F, xy, xy);
        next[k].x = fp2_sub(F, fp2_sqr(F, fp2_add(F, v.x, v.y)), b);
        next[k].w = fp2_sqr(F, v.w);
        roots[k] = fp2_mul(F, next[k].x, b);
    }
    if (fp2_sqrt_many(F, roots, roots, n))
        return 1; /* not supersingular, so nothing is ruled out */
    for (int k = 0; k < n; k++)
        next[k].y = roots[k];
    for (int k = 0; k < n; k += PARENTS)
        if (search_nodes(F, T, next + k, n - k < PARENTS ? n - k : PARENTS, depth - 1))
            return 1;
    return 0;
}

/* Set *v to the vertex `current` as reached from `previous`. Return 0 if there is none. */
static int node_of_edge(const field *F, node *v, fp2 previous, fp2 current)
{
    /* t = 16 B^2/(A C) has current = (t + 16)^3/t and previous = (t + 256)^3/t^2. */
#define CONSTANT(n) ((fp2){fp_from_int(F, n), 0})
    const fp2 one = CONSTANT(1);
    const fp2 first[] = {CONSTANT(4096), fp2_sub(F, CONSTANT(768), current), CONSTANT(48), one};
    const fp2 second[] = {CONSTANT(1 << 24), CONSTANT(3 << 16), fp2_sub(F, CONSTANT(768), previous),
                          one};
    fp2 t[3], root, fourth[2];
    poly f, g;

    poly_set(&f, first, 3);
    poly_set(&g, second, 3);
    if (poly_roots(F, t, poly_gcd(F, &f, &g)) <= 0)
        return 0;
    /* With B = 1, we have A - C = 1 and A C = 16/t. */
    if (!fp2_sqrt(F, &root, fp2_add(F, one, fp2_mul(F, CONSTANT(64), fp2_inv(F, t[0])))))
        return 0;
#undef CONSTANT
    fourth[0] = fp2_half(F, fp2_add(F, root, one));
    fourth[1] = fp2_half(F, fp2_sub(F, root, one));
    if (fp2_sqrt_many(F, fourth, fourth, 2) || fp2_sqrt_many(F, fourth, fourth, 2))
        return 0;
    *v = (node){fourth[0], one, fourth[1]};
    return 1;
}

static int theta_may_reflect(const field *F, const theta_constants *T, fp2 previous, fp2 current,
                             int depth)
{
    node v;
    if (!node_of_edge(F, &v, previous, current))
        return 1;
    const fp2 a = fp2_sqr(F, v.x), b = fp2_sqr(F, v.y), c = fp2_sqr(F, v.w);
    const fp2 ib = fp2_mul(F, b, T->i);
    return (depth >= 1 && reflects_after(F, T, a, c))
           || (depth >= 2 && reflects_after(F, T, fp2_add(F, a, b), fp2_sub(F, a, b)))
           || (depth >= 2 && reflects_after(F, T, fp2_add(F, c, ib), fp2_sub(F, c, ib)))
           || (depth >= 3 && search_nodes(F, T, &v, 1, depth));
}

#endif
