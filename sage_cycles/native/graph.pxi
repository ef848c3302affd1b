# Whole graphs: the checked entry point to graph_search.h and graph_sorting.h.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from math import isqrt


cdef extern from "graph_search.h" nogil:
    enum: MAX_DEGREE, MAX_PARTS
    const uint32_t NO_VERTEX
    fp fp_from_int(const field *F, fp n)
    ctypedef struct listing:
        const field *F
        fp shift
        size_t degree, orbits, vertices, max_orbits, parts
        const fp *Phi_2
        const fp *Phi
        fp2 *values
        uint32_t *two
        uint32_t *rows
        uint64_t *slots
        uint32_t *places
        uint32_t *moves
        uint32_t *indices
        void *scratch
        fp2 *coordinates
        int32_t *targets
    uint32_t look_up(listing *L, fp a, fp b, uint32_t parent)
    int clear_slots(listing *L, size_t start, size_t stop)
    int discover(listing *L, size_t start, size_t stop)
    int transport(listing *L, size_t start, size_t stop)

cdef extern from "graph_sorting.h" nogil:
    int measure_parts(listing *L, size_t start, size_t stop)
    size_t bound_parts(listing *L)
    int deal_vertices(listing *L, size_t start, size_t stop)
    int sort_parts(listing *L, size_t start, size_t stop)
    int index_vertices(listing *L, size_t start, size_t stop)
    int deal_rows(listing *L, size_t start, size_t stop)
    int move_rows(listing *L, size_t start, size_t stop)

ctypedef int (*listing_stage)(listing *L, size_t start, size_t stop) noexcept nogil

cdef enum:
    LISTING_BATCH = 65536  # steps between two looks at Ctrl-C

cdef str NO_GRAPH = "these are not modular polynomials and neighbours of a supersingular vertex"


cdef void *owned_memory(list owner, size_t count, size_t size) except NULL:
    """Return memory that lives as long as the list. NumPy's lies on huge pages if it can."""
    import numpy

    cdef uint64_t[::1] words = numpy.empty(count * size // 8 + 1, dtype=numpy.uint64)
    owner.append(words)
    return &words[0]


cdef fp *read_table(const field *F, table, size_t side, list owner) except NULL:
    cdef list rows = [[index(c) % F.p for c in row] for row in table]
    if <size_t>len(rows) != side or {len(row) for row in rows} != {side}:
        raise ValueError(f"the polynomial for {side - 1} neighbours must be a table of side {side}")
    cdef fp *coefficients = <fp *>owned_memory(owner, side * side, sizeof(fp))
    for k, c in enumerate([c for row in rows for c in row]):
        coefficients[k] = fp_from_int(F, c)
    return coefficients


cdef int read_row(listing *L, uint32_t *row, tuple vertices, uint32_t parent) except -1:
    for k, (a, b) in enumerate(vertices):
        row[k] = look_up(L, index(a) % L.F.p, index(b) % L.F.p, parent)
        if row[k] == NO_VERTEX:
            raise ValueError(NO_GRAPH)
    return 0


cdef int run_stage(listing *L, listing_stage stage, size_t start, size_t stop, size_t batch,
                   report, double share) except -1:
    """Run a stage in batches without the GIL. It is this share of the whole work."""
    cdef size_t end, steps = stop - start
    cdef bint success
    while start < stop:
        end = min(start + batch, stop)
        with nogil:
            success = stage(L, start, end)
        if not success:
            raise ValueError(NO_GRAPH)
        PyErr_CheckSignals()
        report(share * (end - start) / steps)
        start = end
    return 0


def list_graph(p, d, shift, start, two_table, two_neighbors, table, neighbors, report):
    r"""
    Return the arrays ``(coordinates, targets)`` of a supersingular isogeny graph.

    Here the pair ``(a, b)`` is `a + bt`, where `z^2 = d` and `t - z` is ``shift``.

    INPUT:

    - ``start`` -- a vertex
    - ``table``, ``neighbors`` -- the coefficients of the modular polynomial, and its roots
      at ``start`` with multiplicity; ``two_table`` and ``two_neighbors`` are those of level 2
    - ``report`` -- is called between batches with the share of the work just done

    All memory belongs to this frame alone, so an exception frees it.
    """
    import numpy

    cdef field F
    cdef listing L
    cdef list owner = []
    cdef tuple two_row = tuple(two_neighbors), row = tuple(neighbors)
    set_field(&F, p, d)
    cdef size_t degree = len(row), n = F.p // 12 + (F.p % 3 == 2) + (F.p % 4 == 3)
    if len(two_row) != 3 or not 3 <= degree <= MAX_DEGREE:
        raise ValueError(f"a vertex has 3 neighbours of level 2, and 3 to {MAX_DEGREE} of any")
    if n >= 2**31:
        raise ValueError(f"the graph has {n} vertices, and indices stop at 2^31")

    memset(&L, 0, sizeof(L))
    L.F, L.shift, L.degree = &F, fp_from_int(&F, index(shift) % F.p), degree
    L.Phi_2 = read_table(&F, two_table, 4, owner)
    L.Phi = read_table(&F, table, degree + 1, owner)
    # By the class number formula the spine has fewer than sqrt(p) log_2(p) vertices.
    L.max_orbits = min(n, n // 2 + isqrt(F.p) * int(F.p).bit_length())
    L.values = <fp2 *>owned_memory(owner, L.max_orbits, sizeof(fp2))
    L.slots = <uint64_t *>owned_memory(owner, 2 * L.max_orbits, 8)
    L.two = L.rows = <uint32_t *>owned_memory(owner, 3 * L.max_orbits, 4)
    if degree > 3:
        L.rows = <uint32_t *>owned_memory(owner, degree * L.max_orbits, 4)
    L.moves = <uint32_t *>owned_memory(owner, n, 4)
    coordinates = numpy.empty((n, 2), dtype=numpy.int64)
    targets = numpy.empty((n, degree), dtype=numpy.int32)
    cdef int64_t[:, ::1] coordinates_view = coordinates
    cdef int32_t[:, ::1] targets_view = targets
    L.coordinates, L.targets = <fp2 *>&coordinates_view[0, 0], &targets_view[0, 0]

    # Rough costs of the stages, which serve only to keep the progress bar even.
    cdef double transporting = 0.3 * degree * degree if degree > 3 else 0
    cdef double unit = 1 / (16 + transporting)
    cdef size_t done = 1, counted = 0, known, row_batch = 16 * LISTING_BATCH // (degree * degree)

    run_stage(&L, clear_slots, 0, 2 * L.max_orbits, 16 * LISTING_BATCH, report, 0)
    read_row(&L, L.two, (start,), 0)
    read_row(&L, L.two, two_row, 0)
    while done < L.orbits:
        share = 10 * unit * (L.vertices - counted) / n
        known, counted = L.orbits, L.vertices
        run_stage(&L, discover, done, known, LISTING_BATCH, report, share)
        done = known
    if L.vertices != n:
        raise ValueError(NO_GRAPH)
    if degree > 3:
        read_row(&L, L.rows, row, NO_VERTEX)
        run_stage(&L, transport, 1, L.orbits, row_batch, report, transporting * unit)

    L.places = <uint32_t *>L.slots  # the hash table is no longer needed
    L.indices = L.places + 2 * L.orbits
    L.parts = min(2 + n // 8192, <size_t>MAX_PARTS)
    run_stage(&L, measure_parts, 0, 2 * L.orbits, LISTING_BATCH, report, unit)
    L.scratch = owned_memory(owner, bound_parts(&L), 4 * max(<size_t>6, degree))
    run_stage(&L, deal_vertices, 0, 2 * L.orbits, LISTING_BATCH, report, unit)
    run_stage(&L, sort_parts, 0, L.parts, 1, report, unit)
    run_stage(&L, index_vertices, 0, 2 * L.orbits, LISTING_BATCH, report, unit)
    run_stage(&L, deal_rows, 0, 2 * L.orbits, row_batch, report, unit)
    run_stage(&L, move_rows, 0, L.parts, 1, report, unit)
    return coordinates, targets
