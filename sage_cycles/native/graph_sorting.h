/* Putting the vertices a + b t in the order of (b, a), in the terms of graph_listing.h.
 *
 * Moving each vertex straight to its index would miss the cache every time. So vertices are
 * first dealt into a few hundred parts, the spine and ranges of b, and then each part is
 * sorted within the cache. Their rows of targets take the same two steps.
 */
#ifndef SAGE_CYCLES_GRAPH_SORTING_H
#define SAGE_CYCLES_GRAPH_SORTING_H

#include "graph_listing.h"

/* Return a weakly increasing function of (b, a), in fixed point: its high word is the part,
 * and its low word is close to uniform. `reciprocal` is (2^64 - 1)/p. */
INLINE uint128 rank_of(const listing *L, fp2 x, uint64_t reciprocal)
{
    if (!x.b)
        return x.a * reciprocal;
    return (uint128)(x.b * reciprocal) * (L->parts - 1) + ((uint128)1 << 64);
}

INLINE int is_duplicate(const listing *L, size_t id) { return id & 1 && !L->values[id / 2].b; }

/* Add a range of ids to the sizes of the parts, which are kept in `edge`. */
static int measure_parts(listing *L, size_t start, size_t stop)
{
    const uint64_t reciprocal = UINT64_MAX / L->F->p;
    for (size_t id = start; id < stop; id++)
        if (!is_duplicate(L, id))
            L->edge[rank_of(L, to_generator(L, value_of(L, id)), reciprocal) >> 64]++;
    return 1;
}

/* Turn those sizes into the ends of the parts, and return the largest. */
static size_t bound_parts(listing *L)
{
    size_t largest = 0, total = 0;
    for (size_t k = 0; k <= L->parts; k++) {
        largest = L->edge[k] > largest ? L->edge[k] : largest;
        L->edge[k] = total += L->edge[k];
    }
    return largest;
}

/* Deal a range of ids. Parts fill from the top, which takes their edges to their beginnings. */
static int deal_vertices(listing *L, size_t start, size_t stop)
{
    const uint64_t reciprocal = UINT64_MAX / L->F->p;
    for (size_t id = start; id < stop; id++) {
        const fp2 x = to_generator(L, value_of(L, id));
        const uint32_t place =
            is_duplicate(L, id) ? L->places[id - 1] : --L->edge[rank_of(L, x, reciprocal) >> 64];
        L->places[id] = place;
        L->coordinates[place] = x;
    }
    return 1;
}

INLINE uint128 sort_key(fp2 x) { return (uint128)x.b << 64 | x.a; }

/* Sort a range of parts: into as many buckets as vertices, and then by insertion. */
static int sort_parts(listing *L, size_t start, size_t stop)
{
    const uint64_t reciprocal = UINT64_MAX / L->F->p;
    for (size_t part = start; part < stop; part++) {
        const size_t first = L->edge[part], size = L->edge[part + 1] - first;
        fp2 *dealt = memcpy(L->scratch, L->coordinates + first, size * sizeof(fp2));
        uint32_t *ends = memset(dealt + size, 0, size * sizeof(uint32_t)), *order = ends + size;
        uint32_t *bucket = L->moves + first; /* free until the last loop */

        for (size_t k = 0; k < size; k++) {
            bucket[k] = (uint128)(uint64_t)rank_of(L, dealt[k], reciprocal) * size >> 64;
            ends[bucket[k]]++;
        }
        for (size_t k = 1; k < size; k++)
            ends[k] += ends[k - 1];
        for (size_t k = 0; k < size; k++)
            order[--ends[bucket[k]]] = k;
        for (size_t k = 1; k < size; k++) {
            const uint32_t next = order[k];
            size_t m = k;
            for (; m && sort_key(dealt[order[m - 1]]) > sort_key(dealt[next]); m--)
                order[m] = order[m - 1];
            order[m] = next;
        }
        for (size_t k = 0; k < size; k++) {
            L->coordinates[first + k] = dealt[order[k]];
            L->moves[first + order[k]] = first + k;
        }
    }
    return 1;
}

/* The range is of ids. */
static int index_vertices(listing *L, size_t start, size_t stop)
{
    for (size_t id = start; id < stop; id++)
        L->indices[id] = L->moves[L->places[id]];
    return 1;
}

/* Write the sorted rows of a range of ids at their places. */
static int deal_rows(listing *L, size_t start, size_t stop)
{
    const size_t degree = L->degree, ahead = 32;
    for (size_t id = start; id < stop; id++) {
        const uint32_t *row = L->rows + id / 2 * degree;
        int32_t sorted[MAX_DEGREE];
        if (id + ahead < 2 * L->orbits) {
            __builtin_prefetch(L->targets + L->places[id + ahead] * degree, 1);
            for (size_t k = id & 1; k < degree; k += 2)
                __builtin_prefetch(L->indices + row[ahead / 2 * degree + k]);
        }
        for (size_t k = 0; k < degree; k++) { /* an insertion sort without branches */
            int32_t largest = L->indices[row[k] ^ (id & 1)];
            for (size_t m = 0; m < k; m++) {
                const int32_t other = sorted[m];
                sorted[m] = other < largest ? other : largest;
                largest = other < largest ? largest : other;
            }
            sorted[k] = largest;
        }
        for (size_t k = 0; k < degree; k++)
            L->targets[L->places[id] * degree + k] = sorted[k];
    }
    return 1;
}

/* Move the rows of a range of parts as their vertices were moved. */
static int move_rows(listing *L, size_t start, size_t stop)
{
    const size_t degree = L->degree;
    for (size_t part = start; part < stop; part++) {
        const size_t first = L->edge[part], size = L->edge[part + 1] - first;
        const int32_t *dealt =
            memcpy(L->scratch, L->targets + first * degree, size * degree * sizeof(int32_t));
        for (size_t k = 0; k < size; k++)
            for (size_t m = 0; m < degree; m++)
                L->targets[L->moves[first + k] * degree + m] = dealt[k * degree + m];
    }
    return 1;
}

#endif
