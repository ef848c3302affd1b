/* The methods that walk.h describes, for the size of p that the including file chooses. */
#include "theta.h"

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

static int may_reflect(const void *self, walk_element previous, walk_element current, int depth)
{
    const walker *W = self;
    const fp2 from = from_plain(&W->F, previous), to = from_plain(&W->F, current);
    if (W->ell == 2)
        return theta_may_reflect(&W->F, &W->theta, from, to, depth);
    return modular_may_reflect(W, from, to, depth);
}

static void arithmetic(const void *self, walk_element results[5], walk_element u, walk_element v)
{
    const field *F = &((const walker *)self)->F;
    const fp2 x = from_plain(F, u), y = from_plain(F, v);
    results[0] = to_plain(F, fp2_add(F, x, y));
    results[1] = to_plain(F, fp2_sub(F, x, y));
    results[2] = to_plain(F, fp2_mul(F, x, y));
    results[3] = to_plain(F, fp2_sqr(F, x));
    results[4] = to_plain(F, fp2_inv(F, x));
}

static void square_roots(const void *self, walk_element *elements, size_t n)
{
    const field *F = &((const walker *)self)->F;
    fp2 batch[2 * LANES];
    for (size_t start = 0; start < n; start += 2 * LANES) {
        const size_t used = n - start < 2 * LANES ? n - start : 2 * LANES;
        for (size_t k = 0; k < used; k++)
            batch[k] = from_plain(F, elements[start + k]);
        fp2_sqrt_many(F, batch, batch, used);
        for (size_t k = 0; k < used; k++)
            elements[start + k] = to_plain(F, batch[k]);
    }
}

const walk_methods WALK_METHODS = {size, init, children, may_reflect, arithmetic, square_roots};
