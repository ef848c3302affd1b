r"""
Exceptions

Bad input raises :class:`ValueError` or :class:`TypeError`. The classes here are
the other ways in which a call ends without a result.
"""


class NoGeneratingPair(ArithmeticError):
    r"""
    It is proven that no two cycles generate the endomorphism ring.

    EXAMPLES::

        sage: from sage_cycles import NoGeneratingPair, SearchLimitReached
        sage: issubclass(NoGeneratingPair, SearchLimitReached)
        False
    """


class SearchLimitReached(RuntimeError):
    r"""
    A search gave up at a stated limit. What it looked for may still exist.

    EXAMPLES::

        sage: from sage_cycles import NoGeneratingPair, SearchLimitReached
        sage: issubclass(SearchLimitReached, NoGeneratingPair)
        False
    """


class SearchTimeout(SearchLimitReached, TimeoutError):
    r"""
    A search gave up because its ``timeout`` passed.

    EXAMPLES::

        sage: from sage_cycles import SearchLimitReached, SearchTimeout
        sage: issubclass(SearchTimeout, SearchLimitReached), issubclass(SearchTimeout, TimeoutError)
        (True, True)
    """


class InvalidCertificate(ValueError):
    r"""
    A certificate is malformed, or makes a claim that is false.

    EXAMPLES::

        sage: from sage_cycles import InvalidCertificate
        sage: issubclass(InvalidCertificate, ValueError)
        True
    """
