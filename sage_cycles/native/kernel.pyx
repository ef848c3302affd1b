# cython: language_level=3
r"""
The compiled kernel: checked entry points to the C code beside this file

Integers go in and come out. An element `a + bz` of `\GF{p}[z]/(z^2 - d)` is the pair ``(a, b)``.
"""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Malloc
from libc.stdint cimport uint64_t

from operator import index


cdef extern from "field.h" nogil:
    ctypedef uint64_t fp
    ctypedef struct fp2:
        fp a, b
    ctypedef struct field:
        fp p
    bint field_init(field *F, fp p, fp d)


cdef int set_field(field *F, p, d) except -1:
    """Set up the one-word field F from Python integers, or raise ValueError."""
    p, d = index(p), index(d)
    if not 3 < p < 2**64:
        raise ValueError("p must lie between 3 and 2^64")
    if not field_init(F, p, d % p):
        raise ValueError(f"p = {p} must be an odd prime, and d = {d % p} a non-residue modulo p")
    return 0


include "graph.pxi"
include "walk.pxi"
