/* Roots of polynomials of small degree over F_{p^2}, after Cantor and Zassenhaus. */
#ifndef SAGE_CYCLES_POLYNOMIALS_H
#define SAGE_CYCLES_POLYNOMIALS_H

#include "field.h"
#include "walk.h"

enum { TERMS = WALK_MAX_ELL + 2 };

typedef struct {
    int degree;   /* -1 for zero */
    fp2 c[TERMS]; /* constant term first */
} poly;

/* A sum of products, which is reduced only once: high R + low with high < p. */
typedef struct {
    fp high, low;
} accumulator;

INLINE void accumulate(const field *F, accumulator *sum, fp x, fp y)
{
    fp high, low = wide_product(x, y, &high);
    sum->low += low;
    sum->high = fp_add(F, sum->high, high + borrow_of(sum->low, low));
}

INLINE fp total(const field *F, accumulator sum) { return fp_reduce(F, sum.high, sum.low); }

/* Return the sum of x[i] y[k - i] for first <= i <= last. */
static inline fp2 convolve(const field *F, const fp2 *x, const fp2 *y, int k, int first, int last)
{
    accumulator aa = {0, 0}, ab = {0, 0}, bb = {0, 0};
    for (int i = first; i <= last; i++) {
        accumulate(F, &aa, x[i].a, y[k - i].a);
        accumulate(F, &ab, x[i].a, y[k - i].b);
        accumulate(F, &ab, x[i].b, y[k - i].a);
        accumulate(F, &bb, x[i].b, y[k - i].b);
    }
    accumulate(F, &aa, total(F, bb), F->d);
    return (fp2){total(F, aa), total(F, ab)};
}

/* Divide the monic f by Y - x, and return the remainder f(x). The degree must be positive. */
static fp2 divide_linear(const field *F, poly *f, fp2 x)
{
    fp2 carry = f->c[f->degree--];
    for (int k = f->degree; k >= 0; k--) {
        fp2 next = fp2_add(F, f->c[k], fp2_mul(F, carry, x));
        f->c[k] = carry;
        carry = next;
    }
    return carry;
}

static fp2 evaluate(const field *F, const poly *f, fp2 x)
{
    fp2 value = {0, 0};
    for (int k = f->degree; k >= 0; k--)
        value = fp2_add(F, f->c[k], fp2_mul(F, value, x));
    return value;
}

/* ---- Residues modulo a monic f of degree n >= 2, as arrays of n coefficients ---- */

static void residue_mul(const field *F, const poly *f, fp2 *out, const fp2 *x, const fp2 *y)
{
    const int n = f->degree;
    fp2 product[2 * TERMS], *quotient = product + n;
    for (int k = 0; k <= 2 * n - 2; k++) {
        const int first = k < n ? 0 : k - n + 1;
        if (x != y) {
            product[k] = convolve(F, x, y, k, first, k - first);
            continue;
        }
        /* In a square, each term but the middle one occurs twice. */
        fp2 half = convolve(F, x, x, k, first, (k + 1) / 2 - 1);
        product[k] = fp2_add(F, half, half);
        if (k % 2 == 0)
            product[k] = fp2_add(F, product[k], fp2_sqr(F, x[k / 2]));
    }
    for (int k = 2 * n - 3; k >= n; k--)
        product[k] = fp2_sub(F, product[k], convolve(F, quotient, f->c, k, k - n + 1, n - 2));
    for (int k = 0; k < n; k++)
        out[k] = fp2_sub(F, product[k], convolve(F, quotient, f->c, k, 0, k < n - 1 ? k : n - 2));
}

/* Multiply x by Y + r. */
static void residue_shift(const field *F, const poly *f, fp2 *x, fp2 r)
{
    const fp2 top = x[f->degree - 1];
    for (int k = f->degree - 1; k >= 0; k--) {
        x[k] = fp2_sub(F, fp2_mul(F, x[k], r), fp2_mul(F, top, f->c[k]));
        if (k)
            x[k] = fp2_add(F, x[k], x[k - 1]);
    }
}

/* Set h = (Y + r)^((p^2 - 1)/2). This is u u^p for u = (Y + r)^((p - 1)/2), and u^p costs
 * only a substitution, because u^2 (Y + r) gives Y^p. */
static void residue_character(const field *F, const poly *f, fp2 *h, fp2 r)
{
    const size_t bytes = f->degree * sizeof(fp2);
    const fp exponent = F->p / 2;
    fp2 u[TERMS], frobenius[TERMS];
    int bit = FP_BITS - 1;

    memset(u, 0, bytes);
    u[0] = r, u[1].a = F->one;
    while (!(exponent >> bit))
        bit--;
    while (bit--) {
        residue_mul(F, f, u, u, u);
        if (exponent >> bit & 1)
            residue_shift(F, f, u, r);
    }
    residue_mul(F, f, frobenius, u, u);
    residue_shift(F, f, frobenius, r);
    frobenius[0] = fp2_sub(F, frobenius[0], fp2_conj(F, r));
    memset(h, 0, bytes);
    for (int k = f->degree - 1; k >= 0; k--) {
        h[0] = fp2_add(F, h[0], fp2_conj(F, u[k]));
        residue_mul(F, f, h, h, k ? frobenius : u);
    }
}

/* ---- Common factors and roots ---- */

static void poly_trim(poly *f)
{
    while (f->degree >= 0 && fp2_is_zero(f->c[f->degree]))
        f->degree--;
}

static void poly_set(poly *f, const fp2 *coefficients, int degree)
{
    memcpy(f->c, coefficients, (degree + 1) * sizeof(fp2));
    f->degree = degree;
    poly_trim(f);
}

/* Return the monic gcd, which overwrites f or g. It takes a single inversion. */
static poly *poly_gcd(const field *F, poly *f, poly *g)
{
    while (g->degree >= 0) {
        while (f->degree >= g->degree) {
            const int gap = f->degree - g->degree;
            const fp2 top = f->c[f->degree--];
            for (int k = 0; k <= f->degree; k++) {
                f->c[k] = fp2_mul(F, f->c[k], g->c[g->degree]);
                if (k >= gap)
                    f->c[k] = fp2_sub(F, f->c[k], fp2_mul(F, top, g->c[k - gap]));
            }
            poly_trim(f);
        }
        poly *swap = f;
        f = g, g = swap;
    }
    if (f->degree > 0) {
        const fp2 inverse = fp2_inv(F, f->c[f->degree]);
        for (int k = 0; k <= f->degree; k++)
            f->c[k] = fp2_mul(F, f->c[k], inverse);
    }
    return f;
}

/* Return whether the monic f = g + h z has a factor in F_p[Y], that is, g and h share one. */
static int has_rational_factor(const field *F, const poly *f)
{
    fp parts[2][TERMS], *g = parts[0], *h = parts[1];
    int m = f->degree, n = f->degree;
    for (int k = 0; k <= m; k++)
        g[k] = f->c[k].a, h[k] = f->c[k].b;
    for (;;) {
        while (n >= 0 && !h[n])
            n--;
        if (n < 0)
            return m > 0;
        for (; m >= n; m--)
            for (int k = 0; k < m; k++)
                g[k] = fp_cross(F, g[k], h[n], g[m], k >= m - n ? h[k - (m - n)] : 0);
        fp *swap = g;
        g = h, h = swap;
        m = n--;
    }
}

/* Store the distinct roots of Y^2 + c[1] Y + c[0], and return their number. */
static int quadratic_roots(const field *F, fp2 *roots, const fp2 *c)
{
    fp2 middle = fp2_neg(F, fp2_half(F, c[1])), offset;
    if (!fp2_sqrt(F, &offset, fp2_sub(F, fp2_sqr(F, middle), c[0])))
        return 0;
    roots[0] = fp2_add(F, middle, offset);
    roots[1] = fp2_sub(F, middle, offset);
    return fp2_is_zero(offset) ? 1 : 2;
}

/* Store the distinct roots of a monic polynomial, and return their number.
 * Return -1 if they cannot be separated, which means that p is not prime. */
static int poly_roots(const field *F, fp2 *roots, const poly *polynomial)
{
    /* The factors that are still to be split, end to end, without their leading 1. */
    fp2 stack[TERMS], h[TERMS];
    int degrees[TERMS], factors = 0, used = 0, found = 0;
    uint64_t random = 0;
    poly f, left, right;

    if (polynomial->degree > 0) {
        used = degrees[factors++] = polynomial->degree;
        memcpy(stack, polynomial->c, used * sizeof(fp2));
    }
    for (int attempts = 0; factors; attempts++) {
        const int n = f.degree = degrees[--factors];
        used -= n;
        memcpy(f.c, stack + used, n * sizeof(fp2));
        f.c[n] = (fp2){F->one, 0};
        if (n == 1) {
            roots[found++] = fp2_neg(F, f.c[0]);
            continue;
        }
        if (n == 2) {
            found += quadratic_roots(F, roots + found, f.c);
            continue;
        }
        if (attempts > 16 * TERMS)
            return -1;

        /* Sort the roots x by whether x + r is zero, a square or neither. */
        random = random * 6364136223846793005u + 1442695040888963407u;
        const fp2 r = fp2_from_ints(F, random >> 40, random >> 16 & 0xFFFFFF);
        if (fp2_is_zero(evaluate(F, &f, fp2_neg(F, r))))
            roots[found++] = fp2_neg(F, r);
        residue_character(F, &f, h, r);
        const fp constants[2] = {fp_sub(F, h[0].a, F->one), fp_add(F, h[0].a, F->one)};
        for (int side = 0; side < 2; side++) {
            h[0].a = constants[side];
            poly_set(&left, f.c, n);
            poly_set(&right, h, n - 1);
            const poly *factor = poly_gcd(F, &left, &right);
            if (factor->degree <= 0)
                continue;
            if (found + used + factor->degree > polynomial->degree)
                return -1;
            memcpy(stack + used, factor->c, factor->degree * sizeof(fp2));
            used += degrees[factors++] = factor->degree;
        }
    }
    return found;
}

#endif
