/* The `walk_methods` of walk.h, for the size of p that the including file chooses. */
#include "engine.h"
#include "polynomials.h"

typedef struct {
    field F;
    theta_constants theta;
    int ell;
    fp phi[]; /* the coefficient of X^m Y^n is at m (ell + 2) + n */
} walker;

static fp2 from_plain(const field *F, walk_element x) { return fp2_from_ints(F, x.a, x.b); }

static walk_element to_plain(const field *F, fp2 x)
{
    return (walk_element){fp_to_int(F, x.a), fp_to_int(F, x.b)};
}

static size_t size(int ell) { return sizeof(walker) + (ell + 2) * (ell + 2) * sizeof(fp); }

static int init(void *self, walk_integer p, walk_integer d, int ell, const walk_integer *phi)
{
    walker *W = self;
    if (!field_init(&W->F, p, d))
        return 0;
    theta_init(&W->F, &W->theta);
    W->ell = ell;
    for (int k = 0; k < (ell + 2) * (ell + 2); k++)
        W->phi[k] = fp_from_int(&W->F, phi[k]);
    return 1;
}

/* Set f = Phi(j, Y), using that Phi is symmetric and monic. */
static void modular_polynomial(const walker *W, poly *f, fp2 j)
{
    const field *F = &W->F;
    const int terms = W->ell + 2;
    fp2 powers[TERMS];

    powers[0] = (fp2){F->one, 0};
    for (int m = 1; m < terms; m++)
        powers[m] = fp2_mul(F, powers[m - 1], j);
    for (int n = 0; n < terms - 1; n++) {
        accumulator a = {0, 0}, b = {0, 0};
        for (int m = 0; m < terms; m++) {
            accumulate(F, &a, W->phi[n * terms + m], powers[m].a);
            accumulate(F, &b, W->phi[n * terms + m], powers[m].b);
        }
        f->c[n] = (fp2){total(F, a), total(F, b)};
    }
    f->degree = terms - 1;
    f->c[f->degree] = powers[0];
}

static int children(const void *self, walk_element *out, const walk_element *previous,
                    walk_element current)
{
    const walker *W = self;
    fp2 roots[TERMS];
    poly f;

    modular_polynomial(W, &f, from_plain(&W->F, current));
    if (previous)
        divide_linear(&W->F, &f, from_plain(&W->F, *previous));
    const int n = poly_roots(&W->F, roots, &f);
    for (int k = 0; k < n; k++)
        out[k] = to_plain(&W->F, roots[k]);
    return n;
}

/* The search for odd ell. The last level is tested for F_p without taking its roots. */
static int modular_may_reflect(const walker *W, fp2 previous, fp2 current, int depth)
{
    const field *F = &W->F;
    fp2 roots[TERMS];
    poly f;

    modular_polynomial(W, &f, current);
    divide_linear(F, &f, previous);
    if (!current.b || fp2_is_zero(evaluate(F, &f, fp2_conj(F, current))))
        return 1;
    if (depth <= 1)
        return has_rational_factor(F, &f);
    const int n = poly_roots(F, roots, &f);
    for (int k = 0; k < n; k++)
        if (modular_may_reflect(W, current, roots[k], depth - 1))
            return 1;
    return n < 0;
}

/* ---- The search for ell = 2, in the terms of theta.h ---- */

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

/* Test the children of the vertex with A = a^2 and C = c^2. */
static int reflects_after(const field *F, const theta_constants *T, fp2 a, fp2 c)
{
    const fp2 A = fp2_sqr(F, a), C = fp2_sqr(F, c);
    const fp outer[] = {fp2_norm(F, A), fp2_norm(F, C)}, beta = fp2_norm(F, fp2_sub(F, A, C));
    return children_reflect(F, T, 1, outer, &beta);
}

/* Test the top of the tree, until it is wide enough for an engine to take over. */
static int theta_may_reflect(const walker *W, const walk_engine *E, const void *state,
                             fp2 previous, fp2 current, int depth)
{
    const field *F = &W->F;
    const theta_constants *T = &W->theta;
    node nodes[WALK_NODES], next[WALK_NODES];
    walk_element plain[3 * WALK_NODES];

    if (!node_of_edge(F, nodes, previous, current))
        return 1;
    const fp2 a = fp2_sqr(F, nodes->x), b = fp2_sqr(F, nodes->y), c = fp2_sqr(F, nodes->w);
    const fp2 ib = fp2_mul(F, b, T->i);
    if (reflects_after(F, T, a, c)
        || (depth >= 2 && reflects_after(F, T, fp2_add(F, a, b), fp2_sub(F, a, b)))
        || (depth >= 2 && reflects_after(F, T, fp2_add(F, c, ib), fp2_sub(F, c, ib))))
        return 1;
    for (int n = 1; n < WALK_NODES && depth >= 3; n *= 2, depth--) {
        if (test_nodes(F, T, next, nodes, n) || (depth > 3 && !descend(F, next, 2 * n)))
            return 1;
        memcpy(nodes, next, 2 * n * sizeof(node));
    }
    if (depth < 3)
        return 0;
    for (int k = 0; k < WALK_NODES; k++) {
        plain[3 * k] = to_plain(F, nodes[k].x);
        plain[3 * k + 1] = to_plain(F, nodes[k].y);
        plain[3 * k + 2] = to_plain(F, nodes[k].w);
    }
    return E->search(state, plain, depth);
}

static int may_reflect(const void *self, const walk_engine *E, const void *state,
                       walk_element previous, walk_element current, int depth)
{
    const walker *W = self;
    const fp2 from = from_plain(&W->F, previous), to = from_plain(&W->F, current);
    if (W->ell == 2)
        return theta_may_reflect(W, E, state, from, to, depth);
    return modular_may_reflect(W, from, to, depth);
}

const walk_methods WALK_METHODS = {&this_engine, size, init, children, may_reflect};
