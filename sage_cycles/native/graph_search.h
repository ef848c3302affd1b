/* Finding every vertex and edge, in the terms of graph_listing.h.
 *
 * Most of the time would go in waiting for memory, hence the batches and prefetches.
 */
#ifndef SAGE_CYCLES_GRAPH_SEARCH_H
#define SAGE_CYCLES_GRAPH_SEARCH_H

#include "graph_listing.h"

enum { SEARCH_BATCH = 32 };

/* ---- The hash table. Conjugates share their first coordinate, so only that is hashed. ---- */

INLINE uint64_t hash_of(fp2 x)
{
    const uint64_t h = x.a * 0x9E3779B97F4A7C15u;
    return (h ^ h >> 32) * 0xD6E8FEB86659FD93u;
}

INLINE size_t home_of(const listing *L, uint64_t hash)
{
    return (uint128)hash * (2 * L->max_orbits) >> 64;
}

/* Return the first slot from s on that is empty or bears this hash. */
INLINE size_t probe(const listing *L, size_t s, uint64_t hash)
{
    for (;; s++) {
        if (s == 2 * L->max_orbits)
            s = 0;
        if (!L->slots[s] || L->slots[s] >> 32 == (uint32_t)hash)
            return s;
    }
}

/* Return the id of x, probing from slot s. If its orbit is new, record it as found from the
 * vertex `parent`; but return NO_VERTEX if there is no room or no parent. */
INLINE uint32_t identify(listing *L, fp2 x, size_t s, uint32_t parent)
{
    const uint64_t hash = hash_of(x);
    for (; L->slots[s = probe(L, s, hash)]; s++) {
        const uint32_t orbit = (uint32_t)L->slots[s] - 1;
        const fp2 stored = L->values[orbit];
        if (stored.a == x.a && ((stored.b == x.b) | (stored.b + x.b == L->F->p)))
            return 2 * orbit + (stored.b != x.b);
    }
    if (L->orbits == L->max_orbits || parent == NO_VERTEX)
        return NO_VERTEX;
    const size_t orbit = L->orbits++;
    L->vertices += x.b ? 2 : 1;
    L->values[orbit] = x;
    L->two[3 * orbit] = parent;
    L->slots[s] = hash << 32 | (orbit + 1);
    return 2 * orbit;
}

INLINE uint32_t look_up(listing *L, fp a, fp b, uint32_t parent)
{
    const fp2 x = from_generator(L, a, b);
    return identify(L, x, home_of(L, hash_of(x)), parent);
}

/* The range is of slots. */
static int clear_slots(listing *L, size_t start, size_t stop)
{
    memset(L->slots + start, 0, (stop - start) * sizeof *L->slots);
    return 1;
}

/* ---- The 2-isogeny graph, breadth first ---- */

/* For each of `count` orbits, solve the quadratic Phi_2(j, Y)/(Y - parent). */
static int onward_neighbors(const listing *L, fp2 *restrict roots, size_t start, size_t count)
{
    /* Phi_2 = Y^3 + (-j^2 + c[6] j + c[2]) Y^2 + (c[9] j^2 + c[5] j + c[1]) Y + ... */
    const field *restrict F = L->F;
    const fp *c = L->Phi_2;
    fp2 middle[SEARCH_BATCH], offset[SEARCH_BATCH];
    for (size_t k = 0; k < count; k++) {
        const fp2 j = L->values[start + k], square = fp2_sqr(F, j);
        const fp2 parent = L->values[L->two[3 * (start + k)] / 2];
        fp2 linear = fp2_add(F, fp2_sub(F, fp2_scale(F, j, c[6]), square), parent);
        fp2 constant = {fp_dot(F, square.a, c[9], j.a, c[5]), fp_dot(F, square.b, c[9], j.b, c[5])};
        linear.a = fp_add(F, linear.a, c[2]);
        constant.a = fp_add(F, constant.a, c[1]);
        constant = fp2_add(F, constant, fp2_mul(F, linear, parent));
        middle[k] = fp2_neg(F, fp2_half(F, linear));
        offset[k] = fp2_sub(F, fp2_sqr(F, middle[k]), constant);
    }
    if (count && fp2_sqrt_many(F, offset, offset, count))
        return 0;
    for (size_t k = 0; k < count; k++) {
        roots[2 * k] = fp2_add(F, middle[k], offset[k]);
        roots[2 * k + 1] = fp2_sub(F, middle[k], offset[k]);
    }
    return 1;
}

/* Find the 2-neighbours of a range of the orbits known so far. The caller does orbit 0. */
static int discover(listing *L, size_t start, size_t stop)
{
    for (size_t count; start < stop; start += count) {
        fp2 roots[2 * SEARCH_BATCH];
        size_t slot[2 * SEARCH_BATCH];
        count = stop - start < SEARCH_BATCH ? stop - start : SEARCH_BATCH;
        if (!onward_neighbors(L, roots, start, count))
            return 0;
        for (size_t k = 0; k < 2 * count; k++) {
            slot[k] = home_of(L, hash_of(roots[k]));
            __builtin_prefetch(&L->slots[slot[k]]);
        }
        for (size_t k = 0; k < 2 * count; k++) {
            slot[k] = probe(L, slot[k], hash_of(roots[k]));
            const uint32_t entry = L->slots[slot[k]];
            __builtin_prefetch(&L->values[entry - (entry > 0)]);
        }
        for (size_t k = 0; k < 2 * count; k++) {
            const size_t orbit = start + k / 2;
            const uint32_t id = identify(L, roots[k], slot[k], 2 * orbit);
            if (id == NO_VERTEX)
                return 0;
            L->two[3 * orbit + 1 + k % 2] = id;
        }
    }
    return 1;
}

/* ---- For odd ell, carry the ell-neighbours along the edges of that search ----
 *
 * Isogenies of coprime degrees commute. So if k is a 2-neighbour of j, every ell-neighbour
 * of k is a 2-neighbour of an ell-neighbour of j.
 *
 * As p is far below 2^64, coefficients are left loose here: congruent to an `fp`, and
 * below 2^45. Each division by a root adds little more than p to them.
 */

INLINE fp loose_reduce(const field *F, uint128 x)
{
    fp excess;
    wide_product((fp)x * F->p_inverse, F->p, &excess);
    return (fp)(x >> 64) + F->p - excess;
}

INLINE int loose_is_zero(const field *F, fp2 x) { return fp2_is_zero(fp2_to_ints(F, x)); }

/* Set f to the coefficients of the monic Phi(j, Y), from the constant up to Y^ell. */
INLINE void specialize(const listing *L, fp2 *restrict f, fp2 j)
{
    const size_t side = L->degree + 1;
    fp2 powers[MAX_DEGREE + 1];
    powers[0] = (fp2){L->F->one, 0}, powers[1] = j;
    for (size_t m = 2; m < side; m++)
        powers[m] = fp2_mul(L->F, powers[m / 2], powers[m - m / 2]);
    for (size_t k = 0; k < L->degree; k++) {
        uint128 a = 0, b = 0;
        for (size_t m = 0; m < side; m++) {
            a += (uint128)L->Phi[k * side + m] * powers[m].a;
            b += (uint128)L->Phi[k * side + m] * powers[m].b;
        }
        f[k] = (fp2){loose_reduce(L->F, a), loose_reduce(L->F, b)};
    }
}

/* If a 2-neighbour of the vertex `id` is a root of f, which is monic of degree n, divide it
 * out once and return it. Horner's rule gives the value and the quotient together. */
INLINE uint32_t remove_root(const listing *L, fp2 *f, int n, uint32_t id)
{
    const field *restrict F = L->F;
    uint32_t candidates[3];
    fp2 y[3], horner[3][MAX_DEGREE];
    fp d_times_b[3];
    for (int c = 0; c < 3; c++) {
        candidates[c] = L->two[3 * (size_t)(id / 2) + c] ^ (id & 1);
        y[c] = value_of(L, candidates[c]);
        d_times_b[c] = loose_reduce(F, (uint128)F->d * y[c].b);
        horner[c][n - 1] = (fp2){y[c].a + f[n - 1].a, y[c].b + f[n - 1].b};
    }
    for (int k = n - 2; k >= 0; k--)
        for (int c = 0; c < 3; c++) {
            const uint128 a = horner[c][k + 1].a, b = horner[c][k + 1].b;
            horner[c][k].a = f[k].a + loose_reduce(F, a * y[c].a + b * d_times_b[c]);
            horner[c][k].b = f[k].b + loose_reduce(F, a * y[c].b + b * y[c].a);
        }
    const int c = !loose_is_zero(F, horner[0][0]) * (2 - loose_is_zero(F, horner[1][0]));
    if (!loose_is_zero(F, horner[c][0]))
        return NO_VERTEX;
    for (int k = 0; k < n - 1; k++)
        f[k] = horner[c][k + 1];
    return candidates[c];
}

INLINE const uint32_t *parent_row(const listing *L, size_t orbit)
{
    return L->rows + L->two[3 * orbit] / 2 * L->degree;
}

/* Prefetch, in two steps, the candidates of the next orbits. Only `ready` rows are written. */
INLINE void prefetch_candidates(const listing *L, size_t ready)
{
    const size_t far = ready + 4, near = ready + 2;
    if (far >= L->orbits || L->two[3 * far] / 2 >= ready || L->two[3 * near] / 2 >= ready)
        return;
    for (size_t k = 0; k < L->degree; k++) {
        const uint32_t *candidates = L->two + 3 * (size_t)(parent_row(L, near)[k] / 2);
        __builtin_prefetch(L->two + 3 * (size_t)(parent_row(L, far)[k] / 2));
        for (int c = 0; c < 3; c++)
            __builtin_prefetch(L->values + candidates[c] / 2);
    }
}

/* Find the ell-neighbours of a range of orbits. The caller does orbit 0. */
static int transport(listing *L, size_t start, size_t stop)
{
    for (size_t orbit = start; orbit < stop; orbit++) {
        const uint32_t *above = parent_row(L, orbit);
        fp2 f[MAX_DEGREE];
        prefetch_candidates(L, orbit);
        specialize(L, f, L->values[orbit]);
        /* One round is the rule. Another is needed only if a root was taken out of turn. */
        for (size_t left = L->degree, k = 0, misses = 0; left; k = k + 1 < L->degree ? k + 1 : 0) {
            const uint32_t root = remove_root(L, f, left, above[k]);
            if (root != NO_VERTEX)
                L->rows[orbit * L->degree + --left] = root, misses = 0;
            else if (++misses == L->degree)
                return 0;
        }
    }
    return 1;
}

#endif
