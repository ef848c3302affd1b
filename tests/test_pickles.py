"""
Every public object survives ``save`` and ``load`` in a new session, and old pickles still open.

Run as a script, this file saves the objects to the file that it is given.
"""

import subprocess
import sys
from pathlib import Path

import pytest

import sage_cycles as sc
import sage_cycles.compat  # starts Sage

# isort: split
from sage.misc.latex import latex
from sage.misc.persist import load, save
from sage.misc.temporary_file import tmp_filename
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.version import version

HOST = ".".join(version.split(".")[:2])
SAMPLE = Path(__file__).parent / "data" / f"pickles_v1_sage_{HOST}.sobj"


def objects():
    G = sc.SupersingularIsogenyGraph(103, 2)
    own = sc.SupersingularIsogenyGraph(GF(103**2, "a", modulus=[5, -1, 1]), 3)
    a, b = sc.generating_pair(G, 34)
    R = sc.endomorphism_ring(EllipticCurve(GF(103), [0, 3, 0, 2, 0]))
    order = R.quaternion_order()
    sc.save_chain(b, name := tmp_filename(ext=".json"))
    return {
        "graph": G,
        "graph over a given field": own,
        "edge": G.edges(80)[1],
        "edge over a given field": own.edges(own.vertices()[-1])[2],
        "path": G.path([34, 69, 23]),
        "empty path": a.prefix(0),
        "cycle": -(a * b),
        "cycle with an automorphism": G.cycle([80, 80]).associates()[1],
        "chain": sc.load_chain(name),
        "common root": sc.common_root(b**2, b**3),
        "generated order": sc.generated_order(a, b),
        "commutative order": sc.generated_order(a, a**2),
        "order of morphisms": sc.generated_order(a.endomorphism(), b.endomorphism()),
        "ring": R,
        "element": R.gens()[0] * R.gens()[1] + 3,
        "table": sc.deuring_table(37),
        "isomorphism": sc.isomorphism(order, order),
        "picture": G.plot(highlight=a),
        "error": sc.SearchTimeout("the search timed out"),
    }


def assert_same(loaded):
    fresh = objects()
    assert list(loaded) == list(fresh)
    for name, x in fresh.items():
        assert (type(loaded[name]), str(loaded[name])) == (type(x), str(x)), name
        if name not in ("picture", "error"):
            assert loaded[name] == x and hash(loaded[name]) == hash(x), name
            assert latex(loaded[name]) == latex(x), name
    x = loaded["element"]
    P = loaded["ring"].curve().random_point()
    assert list(x.dual()(x(P))) == list(x.degree() * P)
    assert sc.verify(loaded["ring"].certificate()) == fresh["ring"]
    assert loaded["cycle"].trace() == -9
    assert loaded["picture"].positions().keys() == fresh["picture"].positions().keys()


def test_objects_from_another_session(tmp_path):
    file = str(tmp_path / "objects.sobj")
    subprocess.run([sys.executable, __file__, file], check=True, timeout=300)
    assert_same(load(file))


@pytest.mark.skipif(not SAMPLE.exists(), reason="Sage's fields do not unpickle across its versions")
def test_objects_from_version_1():
    assert_same(load(str(SAMPLE)))


if __name__ == "__main__":
    save(objects(), sys.argv[1])
