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

#include "field.h"

typedef struct {
    fp2 x, y, w; /* x^4 = y^4 + w^4 */
} node;

typedef struct {
    fp2 i, zeta; /* primitive roots of unity, with zeta^2 = i and i^2 = -1 */
    fp n32, n64, n1024;
} theta_constants;

static void theta_init(const field *F, theta_constants *T)
{
    fp2_sqrt(F, &T->i, fp2_from_ints(F, F->p - 1, 0));
    fp2_sqrt(F, &T->zeta, T->i);
    T->n32 = fp_from_int(F, 32);
    T->n64 = fp_from_int(F, 64);
    T->n1024 = fp_from_int(F, 1024);
}

INLINE fp fp_twice(const field *F, fp x) { return fp_add(F, x, x); }
INLINE fp fp_thrice(const field *F, fp x) { return fp_add(F, fp_twice(F, x), x); }

/* A statement is run for all cases before the next, which hides the latency of a product. */
#define EACH(n) _Pragma("GCC unroll 4") for (int k = 0; k < (n); k++)

/* Return whether a child of n <= 2 vertices lies in F_p or is adjacent to its conjugate.
 * Vertex k has the norms alpha = outer[2k], beta[k] and gamma = outer[2k + 1].
 *
 * Put g = gamma^2, m = 64 alpha beta and s = 4 (alpha + beta) - 2 gamma. The child along C has
 * alpha' gamma' = g, alpha' + gamma' = s + sqrt(m) and beta' = 2 sqrt(m). Hence
 *
 *     (alpha' - beta') (gamma' - beta')  =  g + 2 m - 2 s sqrt(m),
 *     (gamma'^2 - 16 alpha' beta') (alpha'^2 - 16 gamma' beta')  =  X - 32 Y sqrt(m),
 *
 * with X = g^2 + 32 m (35 g - 3 s^2 - m) and Y = s (s^2 + 3 m - 3 g). We square out the root.
 */
INLINE int children_reflect(const field *F, const theta_constants *T, int n, const fp *outer,
                            const fp *beta)
{
    fp beta64[2], g[4], m[4], m32[4], m1024[4], s[4], s2[4], X[4], Y[4], Z[4];
    int found = 0;

    EACH(n) beta64[k] = fp_mul(F, beta[k], T->n64);
    n *= 2; /* the odd cases are the children along A */
    EACH(n) g[k] = fp_sqr(F, outer[k ^ 1]);
    EACH(n) m[k] = fp_mul(F, outer[k], beta64[k / 2]);
    EACH(n) s[k] = fp_twice(F, fp_add(F, outer[k], beta[k / 2]));
    EACH(n) s[k] = fp_twice(F, fp_sub(F, s[k], outer[k ^ 1]));
    EACH(n) m32[k] = fp_mul(F, m[k], T->n32);
    EACH(n) m1024[k] = fp_mul(F, m[k], T->n1024);
    EACH(n) s2[k] = fp_sqr(F, s[k]);

    EACH(n) X[k] = fp_sub(F, fp_thrice(F, fp_sub(F, g[k], s2[k])), m[k]);
    EACH(n) Y[k] = fp_add(F, s2[k], fp_thrice(F, fp_sub(F, m[k], g[k])));
    EACH(n) X[k] = fp_dot(F, g[k], fp_add(F, g[k], m1024[k]), m32[k], X[k]);
    EACH(n) Y[k] = fp_mul(F, s[k], Y[k]);
    EACH(n) Z[k] = fp_add(F, g[k], fp_twice(F, m[k]));

    EACH(n) Y[k] = fp_sqr(F, Y[k]);
    EACH(n) Z[k] = fp_cross(F, Z[k], Z[k], fp_twice(F, fp_twice(F, m[k])), s2[k]);
    EACH(n) X[k] = fp_cross(F, X[k], X[k], m1024[k], Y[k]);
    EACH(n) found |= fp_zeros(F, Z[k]) | fp_zeros(F, X[k]);
    return found;
}

/* Return the same vertex with the letters A and C exchanged. */
INLINE node mirror(const field *F, const theta_constants *T, node v)
{
    return (node){v.w, fp2_mul(F, v.y, T->zeta), v.x};
}

/* Test the four vertices that lie two steps below the child of v along C. Their parents have
 * A = (x + u)^4, B = 8 x u (x^2 + u^2) and C = (x - u)^4, for u = y and u = i y. */
static int reflects_three_below(const field *restrict F, const theta_constants *restrict T,
                                const node *v)
{
    const fp2 x = v->x, u[2] = {v->y, fp2_mul(F, v->y, T->i)};
    const fp norm_x = fp2_norm(F, x), norm_y = fp2_norm(F, v->y);
    const fp norm_u[2] = {norm_y, F->p % 4 == 3 ? norm_y : fp_neg(F, norm_y)};
    const fp d_b = fp_mul(F, x.b, F->d), norm_8x = fp_mul(F, norm_x, T->n64);
    fp trace[2], sum[2], gap[2], beta[2], outer[4];

    EACH(2) trace[k] = fp_twice(F, fp_cross(F, x.a, u[k].a, u[k].b, d_b)); /* of x conj(u) */
    EACH(2) beta[k] = fp_mul(F, norm_8x, norm_u[k]);
    EACH(2) sum[k] = fp_add(F, norm_x, norm_u[k]), gap[k] = fp_sub(F, norm_x, norm_u[k]);
    EACH(2) gap[k] = fp_dot(F, gap[k], gap[k], trace[k], trace[k]); /* the norm of x^2 + u^2 */
    EACH(2) outer[2 * k] = fp_sqr(F, fp_add(F, sum[k], trace[k]));
    EACH(2) outer[2 * k + 1] = fp_sqr(F, fp_sub(F, sum[k], trace[k]));
    EACH(2) beta[k] = fp_mul(F, beta[k], gap[k]);
    EACH(4) outer[k] = fp_sqr(F, outer[k]);
    return children_reflect(F, T, 2, outer, beta);
}

/* Test the vertices three steps below n nodes. Set `next` to the nodes, each with its mirror. */
static int test_nodes(const field *F, const theta_constants *T, node *next, const node *nodes,
                      int n)
{
    int found = 0;
    for (int k = 0; k < n; k++) {
        next[2 * k] = nodes[k];
        next[2 * k + 1] = mirror(F, T, nodes[k]);
        found |= reflects_three_below(F, T, next + 2 * k);
        found |= reflects_three_below(F, T, next + 2 * k + 1);
    }
    return found;
}

/* Replace n <= 2 LANES nodes by their children along C, which are
 * (x^2 + y^2 : sqrt(2 x y (x^2 + y^2)) : w^2). Return 0 if a curve is not supersingular. */
static int descend(const field *restrict F, node *restrict nodes, int n)
{
    fp2 roots[2 * LANES];
    for (int k = 0; k < n; k++) {
        const node v = nodes[k];
        const fp2 xy = fp2_mul(F, v.x, v.y), b = fp2_add(F, xy, xy);
        nodes[k].x = fp2_sub(F, fp2_sqr(F, fp2_add(F, v.x, v.y)), b);
        nodes[k].w = fp2_sqr(F, v.w);
        roots[k] = fp2_mul(F, nodes[k].x, b);
    }
    if (n > 0 && fp2_sqrt_many(F, roots, roots, n))
        return 0;
    for (int k = 0; k < n; k++)
        nodes[k].y = roots[k];
    return 1;
}

/* Test the vertices from 3 to depth steps below n <= LANES nodes, depth first by batches.
 * Below an ordinary curve nothing is ruled out. */
static int search_nodes(const field *F, const theta_constants *T, const node *nodes, int n,
                        int depth)
{
    node next[2 * LANES];
    if (test_nodes(F, T, next, nodes, n))
        return 1;
    if (depth <= 3)
        return 0;
    if (!descend(F, next, n *= 2))
        return 1;
    for (int k = 0; k < n; k += LANES)
        if (search_nodes(F, T, next + k, n - k < LANES ? n - k : LANES, depth - 1))
            return 1;
    return 0;
}

#endif
