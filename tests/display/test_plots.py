"""The geometry of pictures, measured on the shapes and the real outlines of their letters."""

import pickle
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from sage.all import GF, Graphics, circle, prime_range

from sage_cycles import SupersingularIsogenyGraph, endomorphism_ring, generated_order
from sage_cycles.display.canvas import outline
from sage_cycles.display.drawing import COLOURS, SHARED
from sage_cycles.display.plots import save_plot
from sage_cycles.display.scene import Disc, Label, Polygon, Stroke, trace_curve

PAPER = [(31, 2), (101, 2), (103, 2)]
LABELLED = [*PAPER, (5, 2), (13, 2), (37, 2), (71, 2), (31, 3), (31, 5)]
NAMED = [(127, 2), (179, 2), (431, 2), (101, 3), (199, 3), (103, 5)]
DOTTED = [(3607, 2), (1009, 3)]
HUGE = 2**256 - 189

graph = cache(SupersingularIsogenyGraph)


@cache
def picture(p, ell):
    return graph(p, ell).plot()


def shapes(drawn, kind):
    return [shape for shape in drawn._shapes if isinstance(shape, kind)]


def samples(curve):
    return trace_curve(curve, np.linspace(0, 1, 201))


def places(drawn):
    return {j: complex(*place) for j, place in drawn.positions().items()}


def nearest_vertex(drawn, point):
    return min(places(drawn).items(), key=lambda item: abs(item[1] - point))[0]


def box(label):
    """The box around the glyphs of a label, turned with it."""
    corners = outline(label._replace(angle=0)).get_extents().corners()[[0, 1, 3, 2, 0]]
    turn = Affine2D().rotate_deg_around(label.position.real, label.position.imag, label.angle)
    return Path(turn.transform(corners), closed=True)


def coloured(drawn, colour):
    """The ends of the curves that the drawing, without its legend, has in one colour."""
    strokes = (s for s in drawn._drawing.shapes() if isinstance(s, Stroke) and s.colour == colour)
    starts = {stroke.points[0] for stroke in strokes}
    curves = (lane.curve for lane in drawn._drawing.lanes if lane.curve[0] in starts)
    return {tuple(nearest_vertex(drawn, curve[n]) for n in (0, 3)) for curve in curves}


def steps(path):
    return set(zip(path.vertices(), path.vertices()[1:]))


def check_mirror(drawn):
    at = places(drawn)
    discs = {disc.center: disc for disc in shapes(drawn, Disc)}
    for j, z in at.items():
        assert (discs[z].fill != "FFFFFF") == (j.frobenius() == j)
        if any(k.frobenius() != k for k in at):
            assert at[j.frobenius()] == z.conjugate()
    assert all(abs(z - w) > 2.4 * drawn._drawing.radius for z, w in combinations(at.values(), 2))


def check_labels(drawn):
    discs, labels = shapes(drawn, Disc), shapes(drawn, Label)
    boxes = [box(label) for label in labels]
    for (m, first), (n, second) in combinations(enumerate(boxes), 2):
        assert not first.intersects_path(second), (labels[m].text, labels[n].text)
    lines = np.concatenate([samples(lane.curve) for lane in drawn._drawing.lanes])
    for label, frame in zip(labels, boxes):
        corners = frame.vertices @ [1, 1j]
        home = min(discs, key=lambda disc: abs(disc.center - corners.mean()))
        if abs(home.center - corners.mean()) < home.radius:
            assert abs(corners - home.center).max() < home.radius + 0.5, label.text
        else:
            rim = Path.circle((home.center.real, home.center.imag), home.radius)
            assert not frame.intersects_path(rim), label.text
            assert not frame.contains_points(np.c_[lines.real, lines.imag]).any(), label.text


def check_lanes(drawn, avoid_vertices):
    drawing, bundles = drawn._drawing, {}
    for (arrow, *_), curve, _ in drawing.lanes:
        ends = drawing.centers[[arrow.tail, arrow.head]]
        assert np.allclose(abs(ends - [curve[0], curve[3]]), drawing.radius)
        bundles.setdefault(frozenset(arrow[:2]), []).append(samples(curve))
        if avoid_vertices:
            others = np.delete(drawing.centers, list(arrow[:2]))
            assert abs(samples(curve)[:, None] - others).min(initial=99) > drawing.radius
    for bundle in bundles.values():
        for first, second in combinations(bundle, 2):
            assert abs(first[40:-40, None] - second).min() > (3 if drawing.names else 1.5)


@pytest.mark.parametrize("case", LABELLED + NAMED + DOTTED)
def test_every_edge_is_drawn_once(case):
    G, drawn = graph(*case), picture(*case)
    vertices = drawn._drawing.part.vertices
    found = Counter(
        (vertices[a.tail], vertices[a.head]) for lane in drawn._drawing.lanes for a in lane.arrows
    )
    assert found == Counter((j, k) for j in G.vertices() for k in G.neighbors(j))


@pytest.mark.parametrize("case", LABELLED + NAMED + DOTTED)
def test_geometry(case):
    drawn = picture(*case)
    check_mirror(drawn)
    check_labels(drawn)
    check_lanes(drawn, avoid_vertices=case not in DOTTED)
    assert bool(drawn._drawing.edge_labels) == (case in LABELLED)
    assert (drawn._drawing.names is None) == (case in DOTTED)


@pytest.mark.long
@pytest.mark.parametrize("ell", [2, 3, 5])
def test_geometry_of_all_small_graphs(ell):
    for p in prime_range(7, 260):
        drawn = SupersingularIsogenyGraph(p, ell).plot()
        check_mirror(drawn)
        check_labels(drawn)
        check_lanes(drawn, avoid_vertices=ell == 2)


@pytest.mark.parametrize("case", PAPER)
def test_no_edges_cross_in_the_papers_graphs(case):
    curves = [samples(lane.curve) for lane in picture(*case)._drawing.lanes]
    assert all(abs(a[:, None] - b).min() > 1 for a, b in combinations(curves, 2))


@pytest.mark.parametrize("case", PAPER)
def test_a_reader_finds_each_edge_by_its_label(case):
    """Read the picture as a person would: letters from the key, and the curve next to a label."""
    G, drawn = graph(*case), picture(*case)
    z, labels, values = G.base_field().gen(), shapes(drawn, Label), {}
    for label in labels:
        if match := re.fullmatch(r"\$(\\\w+) = (\d*)z \+ (\d+)\$", label.text):
            j = int(match[2] or 1) * z + int(match[3])
            values |= {match[1]: j, rf"\overline{{{match[1]}}}": j.frobenius()}

    def value(name):
        return values[name] if name in values else G.base_field()(int(name))

    read, vertices = [], []
    for label in labels:
        middle = (box(label).vertices[:4] @ [1, 1j]).mean()
        if match := re.fullmatch(r"\$e('*)_\{(.*)\}\$", label.text):
            ends = [value(name) for name in match[2].split(",")]
            curves = (lane.curve for lane in drawn._drawing.lanes)
            curve = min(curves, key=lambda c: abs(samples(c) - middle).min())
            assert [nearest_vertex(drawn, curve[n]) for n in (0, 3)] == [ends[0], ends[-1]]
            assert any(head.points[0] == curve[3] for head in shapes(drawn, Polygon))
            read.append(f"e{match[1]}_{{{','.join(map(str, ends))}}}")
        elif not label.flush:
            vertices.append(value(label.text.strip("$")))
            assert nearest_vertex(drawn, middle) == vertices[-1]
    assert sorted(read) == sorted(edge.label() for edge in G.edges())
    assert Counter(vertices) == Counter(G.vertices())


def test_the_picture_is_the_same_in_a_new_session():
    code = "from sage_cycles import *; print(SupersingularIsogenyGraph(179, 2).plot().tikz())"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout == picture(179, 2).tikz() + "\n"


def test_highlights_and_the_shared_path():
    G = graph(103, 2)
    a, b = G.cycle([34, 69, 69, 34]), G.cycle([34, 69, 23, 24, "e'_{24}", 23, 69, 34])
    S = generated_order(a, b)
    drawn = S.plot()
    assert [coloured(drawn, colour) for colour in COLOURS[:3]] == [steps(a), steps(b), set()]
    assert coloured(drawn, SHARED) == {(34, 69), (69, 34)}
    legend = [label.text for label in shapes(drawn, Label) if label.flush]
    assert r"$a$: $34 \to 69 \to 69 \to 34$" in legend and "shared path" in legend
    assert drawn.positions() == picture(103, 2).positions()
    assert G.plot(highlight=S).tikz() == drawn.tikz()
    assert not coloured(G.plot(highlight=[a, b]), SHARED)


def test_a_highlight_takes_the_right_one_of_parallel_edges():
    G = graph(31, 2)
    for edge in G.edges():
        drawing = G.plot(highlight=edge)._drawing
        (stroke,) = (s for s in drawing.shapes() if type(s) is Stroke and s.colour == COLOURS[0])
        (lane,) = (lane for lane in drawing.lanes if lane.curve[0] == stroke.points[0])
        assert drawing.edge_labels[lane.arrows[0]].text == f"${edge.label()}$"


def test_a_ring_among_dots():
    G = graph(2003, 2)
    R = endomorphism_ring(G.vertices()[-1])
    drawn = G.plot(highlight=R)
    for cycle, colour in zip(R.cycles(), COLOURS):
        assert coloured(drawn, colour) == steps(cycle)


@pytest.mark.parametrize(
    "vision",
    [
        np.eye(3),
        # Machado, Oliveira and Fernandes: protanopia and deuteranopia, on linear RGB.
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    ],
)
def test_colour_blind_readers_tell_the_colours_apart(vision):
    def seen(colour):
        linear = (np.array(list(bytes.fromhex(colour))) / 255) ** 2.2
        return np.clip(np.array(vision) @ linear, 0, 1) ** (1 / 2.2)

    for first, second in combinations([*COLOURS, SHARED], 2):
        assert np.linalg.norm(seen(first) - seen(second)) > 0.15, (first, second)


@pytest.mark.parametrize("center, radius", [(0, 0), (0, 3), (-1, 2), (-1, 4)])
def test_a_neighbourhood_is_the_ball(center, radius):
    G = graph(1009, 2)
    j = G.vertices()[center]
    ball = {k for k, distance in zip(G.vertices(), G.distances(j)) if distance <= radius}
    drawn = G.plot(center=j, radius=radius)
    assert set(drawn.positions()) == ball
    edges = sum(k in ball for i in ball for k in G.neighbors(i))
    assert sum(len(lane.arrows) for lane in drawn._drawing.lanes) == edges
    assert [d.center for d in shapes(drawn, Disc) if d.width > 1] == [places(drawn)[j]]


def test_pictures_in_a_huge_graph():
    G = graph(HUGE, 2)
    out = G.path([G.edge("e_{1728,287496}")])
    while len(out) < 80:
        out = G.path([next(e for e in G.edges(out.target()) if e != out.edges()[-1].dual())]) * out
    cycle = out * G.cycle([1728, 1728]) * out.dual()
    drawn = cycle.plot()
    assert set(drawn.positions()) == set(cycle.vertices())
    assert coloured(drawn, COLOURS[0]) == steps(cycle)
    tree = G.plot(center=out.target())
    assert len(tree.positions()) == 1 + 3 + 6 + 12 + 24
    check_labels(tree)
    check_lanes(tree, avoid_vertices=True)
    assert G._arrays is None


def test_a_radius_around_a_cycle():
    G = graph(1009, 2)
    cycle = next(G.cycles(G.vertices()[-1]))
    near = {k for j in cycle.vertices() for k in G.neighbors(j)}
    assert set(cycle.plot(radius=1).positions()) == near
    assert set(cycle.plot().positions()) == set(cycle.vertices())


def test_labels_and_legend_can_be_switched():
    G = graph(31, 2)
    assert not shapes(G.plot(vertex_labels=False, legend=False), Label)
    texts = {label.text for label in shapes(G.plot(edge_labels=False, legend=False), Label)}
    assert texts == {"$2$", "$4$", "$23$"}
    assert len(graph(179, 2).plot(edge_labels=True)._drawing.edge_labels) == 48
    check_labels(graph(1009, 2).plot(vertex_labels=True))


@pytest.mark.parametrize("figsize", [None, 4])
def test_the_png_shows_the_picture_at_any_size(tmp_path, figsize):
    G, file = graph(103, 2), tmp_path / "graph.png"
    G.plot(highlight=G.cycle([34, 69, 69, 34])).save(file, **{"figsize": 4} if figsize else {})
    pixels = np.round(imread(file)[..., :3] * 255)
    assert (pixels.shape[1] < 600) == bool(figsize)
    # Discs keep their share of the picture, and the highlight is there.
    shaded = (pixels == 0xD4).all(axis=2).sum() / pixels.shape[1] ** 2
    assert 0.002 < shaded < 0.008
    assert (abs(pixels - list(bytes.fromhex(COLOURS[0]))).max(axis=2) < 30).sum() > 30


@pytest.mark.parametrize(
    "suffix, start",
    [
        ("png", b"\x89PNG"),
        ("SVG", b"<?xml"),
        ("pdf", b"%PDF"),
        ("tex", rb"\documentclass"),
        ("tikz", rb"\begin{tikzpicture}"),
    ],
)
def test_save_plot(tmp_path, suffix, start):
    file = tmp_path / f"graph.{suffix}"
    save_plot(graph(31, 2), file)
    assert file.read_bytes().startswith(start)
    assert list(tmp_path.iterdir()) == [file]


def test_a_failed_save_keeps_the_old_file(tmp_path):
    file = tmp_path / "graph.png"
    file.write_text("old")
    with pytest.raises(ValueError, match="figsize"):
        save_plot(graph(31, 2), file, figsize=-1)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == "old"


def test_users_text_is_no_markup_in_svg(tmp_path):
    G = SupersingularIsogenyGraph(GF(37**2, "a_b_c"), 2)
    save_plot(G, tmp_path / "graph.svg", title=r"--><script>x</script> $\nosuch{$ \$ &")
    tags = {node.tag.split("}")[-1] for node in ElementTree.parse(tmp_path / "graph.svg").iter()}
    assert "path" in tags and "script" not in tags


def test_a_picture_is_sage_graphics(tmp_path):
    drawn = picture(37, 2)
    assert isinstance(drawn, Graphics)
    (drawn + circle((0, 0), 20)).save(str(tmp_path / "sum.png"))
    drawn.save(tmp_path / "before.png")
    pickle.loads(pickle.dumps(drawn)).save(tmp_path / "after.png")
    before, after, more = (imread(tmp_path / f"{n}.png") for n in ("before", "after", "sum"))
    assert np.array_equal(before, after) and not np.array_equal(before, more)


@pytest.mark.parametrize(
    "options, error, message",
    [
        ({"highlight": 34}, TypeError, "cannot highlight 34: it is no edge, path"),
        ({"highlight": graph(103, 3).edges(34)}, ValueError, "graph with another field or ell"),
        ({"highlight": graph(103, 2).edges()[:8]}, ValueError, "8 paths: there are 7 colours"),
        ({"center": 5}, ValueError, "j = 5 is not supersingular"),
        ({"center": 34, "radius": -1}, ValueError, "radius must be at least 0, not -1"),
        ({"radius": 2}, ValueError, "radius = 2 needs a center or something to highlight"),
        ({"colour": "red"}, TypeError, "has no option 'colour'"),
        ({"title": 5}, TypeError, "title must be a string, not 5"),
        ({"legend": "no"}, TypeError, "legend must be True or False, not 'no'"),
        ({"edge_labels": True, "vertex_labels": False}, ValueError, "need vertex_labels"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        graph(103, 2).plot(**options)


def test_limits(monkeypatch):
    with pytest.raises(ValueError, match=r"has 1001 vertices.*G.plot\(center=j, radius=r\)"):
        graph(12007, 2).plot()
    with pytest.raises(ValueError, match=r"radius = 1000000000 reaches too far.*1000 vertices"):
        graph(2**31 - 1, 2).plot(center=1728, radius=10**9)
    with pytest.raises(ValueError, match="903 edges, and at most 300 can be labelled"):
        graph(3607, 2).plot(edge_labels=True)
    with pytest.raises(ValueError, match=r"suffix of 'graph.gif' names no picture format"):
        save_plot(graph(HUGE, 2), "graph.gif")
    monkeypatch.setattr("sage_cycles.display.excerpt.MAX_WALKED", 2)
    with pytest.raises(ValueError, match="the paths visit 3 vertices, and a picture holds at most"):
        graph(103, 2).plot(graph(103, 2).path([34, 69, 23]), radius=0)
