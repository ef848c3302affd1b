/* Listing a whole supersingular isogeny graph: the state that the stages share.
 *
 * Conjugation is an automorphism of the graph, so only one vertex of each orbit is stored.
 * The vertex with the id 2c is the stored one of orbit c, and 2c + 1 is its conjugate; on
 * the spine both ids name the same vertex.
 *
 * The caller allocates the arrays and runs the stages of graph_search.h and graph_sorting.h
 * in order. Each stage takes a range [start, stop), so that the caller decides how long it
 * goes without control, and returns 0 if its input describes no supersingular graph.
 * There are fewer than 2^31 vertices, so p < 2^35.
 */
#ifndef SAGE_CYCLES_GRAPH_LISTING_H
#define SAGE_CYCLES_GRAPH_LISTING_H

#include "field.h"

#define NO_VERTEX UINT32_MAX

enum { MAX_DEGREE = 256, MAX_PARTS = 512 };

typedef struct {
    const field *F;
    fp shift;      /* the caller's generator is z + shift */
    size_t degree; /* ell + 1 */
    const fp *Phi_2, *Phi; /* the symmetric tables of coefficients, row by row */

    size_t orbits, vertices; /* how many are found so far */
    size_t max_orbits;
    fp2 *values;    /* [max_orbits] the stored vertices, in the order of their discovery */
    uint32_t *two;  /* [max_orbits][3] ids of the 2-neighbours; the first found this orbit */
    uint32_t *rows; /* [max_orbits][degree] ids of the ell-neighbours; `two` if ell = 2 */
    uint64_t *slots; /* [2 max_orbits] hash table: 0, or 32 bits of a hash and orbit + 1 */

    size_t parts;                /* from 2 to MAX_PARTS */
    uint32_t edge[MAX_PARTS + 1]; /* part k has the places from edge[k] to edge[k + 1] */
    uint32_t *places;   /* [2 orbits] the place of each id before its part is sorted */
    uint32_t *moves;    /* [vertices] the index to which that sorting takes each place */
    uint32_t *indices;  /* [2 orbits] the index of each id */
    void *scratch;      /* max(24, 4 degree) bytes for each vertex of the largest part */

    fp2 *coordinates; /* [vertices], the result */
    int32_t *targets; /* [vertices][degree], the result */
} listing;

INLINE fp2 value_of(const listing *L, uint32_t id)
{
    const fp2 x = L->values[id / 2];
    return (fp2){x.a, fp_select(id & 1, fp_neg(L->F, x.b), x.b)};
}

/* Convert from and to plain coordinates in the caller's generator. */
INLINE fp2 from_generator(const listing *L, fp a, fp b)
{
    const fp2 x = fp2_from_ints(L->F, a, b);
    return (fp2){fp_add(L->F, x.a, fp_mul(L->F, x.b, L->shift)), x.b};
}

INLINE fp2 to_generator(const listing *L, fp2 x)
{
    return fp2_to_ints(L->F, (fp2){fp_sub(L->F, x.a, fp_mul(L->F, x.b, L->shift)), x.b});
}

#endif
