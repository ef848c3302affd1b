"""One host's half of test_hosts.py. Run it with the name of a step and a directory."""

import json
import sys
from pathlib import Path

from sage_cycles import (
    SupersingularIsogenyGraph,
    deuring_table,
    endomorphism_ring,
    load_chain,
    save_chain,
    trace,
    verify,
)

# isort: split
from sage.misc.persist import load, save
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.version import version

OWN_FIELD = GF(103**2, "a", modulus=[5, -1, 1])


def labels():
    found = {}
    for p, ell in [(13, 5), (31, 2), (101, 2), (103, 3), (419, 2), (1009, 2), (OWN_FIELD, 2)]:
        G = SupersingularIsogenyGraph(p, ell)
        found[f"{p}, {ell}"] = [
            f"{e.label()} {G.curve(e.source()).a_invariants()} {e.kernel_polynomial()} {e.dual()}"
            for e in G.edges()
        ]
    G = SupersingularIsogenyGraph(5 * 2**248 - 1, 3)
    found["large"] = [f"{e.label()} {e.kernel_polynomial()}" for e in G.edges(1728)]
    found["table"] = str(deuring_table(103)).splitlines()
    return found


def rings():
    return {
        "short": endomorphism_ring(GF(103)(69)),
        "own_field": endomorphism_ring(46 * OWN_FIELD.gen() + 38, 3),
        "reflected": endomorphism_ring(EllipticCurve(GF(2**31 - 1), [5, 0]), seed=1),
    }


def objects():
    """What is pickled without a finite field: Sage's pickles of those do not cross versions."""
    G = SupersingularIsogenyGraph(103, 2)
    return {"graph": G, "edge": G.edges(34)[1]}


def write(directory):
    (directory / "version").write_text(version)
    (directory / "labels.json").write_text(json.dumps(labels()))
    for name, R in rings().items():
        R.save_certificate(directory / f"{name}.json")
        save_chain(R.cycles()[-1], directory / f"{name}_chain.json")
    for name, x in objects().items():
        save(x, str(directory / name))


def check_files(directory):
    for name, R in rings().items():
        assert verify(directory / f"{name}.json") == R, name
        chain = load_chain(directory / f"{name}_chain.json")
        assert trace(chain) == R.gens()[-1].quaternion().reduced_trace(), name


def check_pickles(directory):
    for name, x in objects().items():
        print("loading", name, flush=True)
        loaded = load(str(directory / name))
        assert loaded == x and repr(loaded) == repr(x), name


if __name__ == "__main__":
    {f.__name__: f for f in (write, check_files, check_pickles)}[sys.argv[1]](Path(sys.argv[2]))
