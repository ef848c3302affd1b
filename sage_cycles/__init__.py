r"""
Cycles in supersingular isogeny graphs, and proven endomorphism rings

Every public name is imported from here. Names are loaded on first use, so that
the command line and the workers of a search can start without Sage.

EXAMPLES::

    sage: from sage_cycles import SupersingularIsogenyGraph, generated_order
    sage: G = SupersingularIsogenyGraph(103, 2)
    sage: a = G.cycle([69, 69])
    sage: a.degree(), a.trace()
    (2, 0)
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "InvalidCertificate": "errors",
    "NoGeneratingPair": "errors",
    "SearchLimitReached": "errors",
    "SearchTimeout": "errors",
    "degree_of_definition": "curves.twists",
    "trace": "traces.trace",
    "trace_mod": "traces.trace",
    "load_chain": "traces.chain_file",
    "save_chain": "traces.chain_file",
    "SupersingularIsogenyGraph": "graph.graph",
    "Edge": "graph.edge",
    "Path": "graph.path",
    "Cycle": "graph.cycle",
    "quaternion_algebra": "orders.algebra",
    "gram_matrix": "orders.lattices",
    "are_isomorphic": "orders.isomorphism",
    "isomorphism": "orders.isomorphism",
    "maximal_overorders": "orders.overorders",
    "maximal_order_types": "orders.types",
    "generated_order": "rings.generated",
    "are_independent": "rings.criteria",
    "common_root": "rings.criteria",
    "obstruction": "rings.criteria",
    "generating_pair": "rings.pairs",
    "endomorphism_ring": "rings.search",
    "deuring_table": "rings.table",
    "verify": "rings.verification",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
