# The reflection search. walk.h says what each method does.

cdef extern from "walk.h" nogil:
    enum: WALK_MAX_ELL, WALK_ROOTS
    ctypedef unsigned long long walk_integer  # 128 bits wide
    ctypedef struct walk_element:
        walk_integer a, b
    ctypedef struct walk_engine:
        size_t size
        bint (*init)(void *, walk_integer, walk_integer) noexcept nogil
        void (*arithmetic)(const void *, walk_element *, walk_element, walk_element) noexcept nogil
        void (*square_roots)(const void *, walk_element *, size_t) noexcept nogil
    ctypedef struct walk_methods:
        const walk_engine *engine
        size_t (*size)(int) noexcept nogil
        bint (*init)(void *, walk_integer, walk_integer, int, const walk_integer *) noexcept nogil
        int (*children)(const void *, walk_element *, const walk_element *, walk_element) noexcept nogil
        bint (*may_reflect)(const void *, const walk_engine *, const void *, walk_element,
                            walk_element, int) noexcept nogil
    const walk_methods walk_one_word, walk_two_words
    const walk_engine *walk_vector_engine(walk_integer p)


cdef walk_integer to_words(n) except? 0:
    return <walk_integer><uint64_t>(n >> 64) << 64 | <uint64_t>(n & (2**64 - 1))


cdef object from_words(walk_integer n):
    return <object><uint64_t>(n >> 64) << 64 | <object><uint64_t>n


cdef tuple to_pair(walk_element x):
    return from_words(x.a), from_words(x.b)


cdef void *allocate(size_t count, size_t size) except NULL:
    cdef void *memory = PyMem_Calloc(count + 1, size)
    if memory == NULL:
        raise MemoryError
    return memory


def has_vectors(p):
    """Return whether this processor searches with vector instructions in characteristic p."""
    p = index(p)
    return 0 < p < 2**127 and walk_vector_engine(to_words(p)) != NULL


@cython.final
cdef class Walker:
    r"""
    The graph of ``phi``, the table of a modular polynomial, over `\GF{p}[z]/(z^2 - d)`.

    This is the compiled form of :class:`sage_cycles.native.fallback.Walker`, for `p < 2^{127}`.
    With ``vectors=False`` it uses no vector instructions, and gives the same answers.
    """

    cdef const walk_methods *methods
    cdef const walk_engine *engine
    cdef void *state
    cdef void *engine_state
    cdef readonly object p, ell

    def __cinit__(self, p, d, phi, vectors=True):
        self.p = p = int(index(p))
        if not 3 < p < 2**127:
            raise ValueError("p must lie between 3 and 2^127")
        d = index(d) % p
        rows = [[index(c) % p for c in row] for row in phi]
        self.ell = len(rows) - 2
        if not 2 <= self.ell <= WALK_MAX_ELL or any([len(row) != len(rows) for row in rows]):
            raise ValueError(f"phi must be a square table with 4 to {WALK_MAX_ELL + 2} rows")
        self.methods = &walk_one_word if p < 2**64 else &walk_two_words
        self.engine = self.methods.engine
        if vectors and has_vectors(p):
            self.engine = walk_vector_engine(to_words(p))
        self.state = allocate(1, self.methods.size(self.ell))
        self.engine_state = allocate(1, self.engine.size)
        cdef walk_integer *table = <walk_integer *>allocate(len(rows) * len(rows), sizeof(walk_integer))
        try:
            for k, c in enumerate([c for row in rows for c in row]):
                table[k] = to_words(c)
            if not (self.methods.init(self.state, to_words(p), to_words(d), self.ell, table)
                    and self.engine.init(self.engine_state, to_words(p), to_words(d))):
                raise ValueError(f"p = {p} must be an odd prime, and d = {d} a non-residue modulo p")
        finally:
            PyMem_Free(table)

    def __dealloc__(self):
        PyMem_Free(self.state)
        PyMem_Free(self.engine_state)

    cdef walk_element element(self, pair) except *:
        a, b = pair
        return walk_element(to_words(index(a) % self.p), to_words(index(b) % self.p))

    def children(self, previous, current):
        """Return the distinct roots of Phi(current, Y)/(Y - previous); previous may be None."""
        cdef walk_element roots[WALK_MAX_ELL + 2]
        cdef walk_element start, end = self.element(current)
        cdef const walk_element *known = NULL
        cdef int n
        if previous is not None:
            start = self.element(previous)
            known = &start
        with nogil:
            n = self.methods.children(self.state, roots, known, end)
        if n < 0:
            raise ValueError(f"p = {self.p} is not prime")
        return [to_pair(roots[k]) for k in range(n)]

    def may_reflect(self, previous, current, depth):
        """Return False only if no walk first reflects within ``depth`` steps after this edge."""
        cdef walk_element start = self.element(previous), end = self.element(current)
        cdef bint found
        depth = index(depth)
        # Nothing can interrupt the call, so its size is bounded.
        if not 1 <= depth <= 20 or self.ell**depth > (2**20 if self.ell == 2 else 2**16):
            raise ValueError("depth must be positive, with at most 2^20 leaves (2^16 for odd ell)")
        cdef int levels = depth
        with nogil:
            found = self.methods.may_reflect(
                self.state, self.engine, self.engine_state, start, end, levels
            )
        return found

    def arithmetic(self, x, y):
        """Return x + y, x - y, x y, x^2 and 1/x, where 1/0 is 0."""
        cdef walk_element results[5]
        self.engine.arithmetic(self.engine_state, results, self.element(x), self.element(y))
        return [to_pair(results[k]) for k in range(5)]

    def square_roots(self, elements):
        """Return a square root of each element, or (0, 0) where there is none."""
        cdef tuple squares = tuple(elements)
        cdef size_t k, n = len(squares)
        cdef walk_element *roots = <walk_element *>allocate(n + WALK_ROOTS, sizeof(walk_element))
        try:
            for k in range(n):
                roots[k] = self.element(squares[k])
            with nogil:
                self.engine.square_roots(self.engine_state, roots, n)
            return [to_pair(roots[k]) for k in range(n)]
        finally:
            PyMem_Free(roots)
