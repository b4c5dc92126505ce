import numpy as np
import pytest
from plates import CONCRETE, Q, T, box, grid, rectangle, slab

import plate_plugin as pp
from plate_plugin.fem import factor
from plate_plugin.mesh.plate_mesh import Group, PlateMesh

BENDING_ONLY = pp.Abd(D=np.diag([1e7, 1e7, 5e6]))
SKEW = grid(6, 4.5, 4, 3, "quads", 0.2)
STRETCH = pp.LineLoad(on="right", fx=1e3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mesh": None}, "no mesh"),
        ({"sections": []}, "no section"),
        (
            {"sections": [pp.Solid(CONCRETE, T, polygon=box(0, 0, 3, 4.5))]},
            "96 cells have no section",
        ),
        ({"supports": []}, "no support"),
        ({"supports": [pp.Simple(on="egdes")]}, r"support 1 \(simple\).*'egdes'.*'edges'"),
        (
            {"supports": [pp.Simple(on="right")]},
            r"rotate about the line through \(6, 2.25\) along \(0, 1\)",
        ),
        ({"supports": [pp.Symmetry(on="edges")]}, "move along z"),
        ({"supports": [pp.Spring(on="top", kz=1e6)]}, r"through \(3, 4.5\) along \(1, 0\)"),
        ({"loads": [STRETCH]}, r"drive a mechanism: the plate can (slide|rotate) in its plane"),
        ({"mesh": SKEW, "supports": [pp.Clamped(at=(1, 1))]}, r"no node at \(1, 1\); the nearest"),
        ({"mesh": SKEW, "supports": [pp.Clamped(line=[(3, 0), (3, 4.5)])]}, "does not follow"),
        ({"mesh": SKEW, "supports": [pp.Clamped(line=[(9, 0), (9, 4)])]}, "outside the plate"),
        ({"supports": [pp.Clamped(at=(0, 0), inplane="normal")]}, "'normal' needs an edge"),
        ({"supports": [pp.Spring(at=(9, 9), kz=1.0)]}, "outside the plate"),
        (
            {"loads": [pp.Pressure(Q), pp.PointLoad(at=(12, 1), fz=1.0)]},
            r"load 2 .*\(12, 1\) is outside",
        ),
        ({"loads": [pp.LineLoad(line=[(5, 1), (7, 1)], fz=1.0)]}, "1 of the line's length of 2"),
        ({"loads": [pp.Pressure(Q, polygon=box(7, 0, 8, 1))]}, "outside the plate"),
        ({"loads": [pp.Pressure(Q, on="left")]}, "made of curves"),
        ({"loads": [pp.Pressure(lambda x, y: np.where(x > 3, np.nan, 1))]}, "gave nan"),
        ({"loads": [pp.Displacement(on="left", ry=1e-3)]}, "no support holds ry"),
        (
            {"loads": [pp.Displacement(on=s, w=w) for s, w in [("left", 1), ("top", 2)]]},
            "another value",
        ),
        ({"probes": {"far": (7, 1)}}, r"probe 'far': \(7, 1\) is outside"),
        ({"cuts": {"far": [(7, 1), (8, 1)]}}, "cut 'far'.* outside"),
        ({"mesh": SKEW, "element": "bfs"}, "needs a mesh of rectangles"),
        ({"theory": "mindlin", "element": "acm"}, "no mindlin theory"),
        ({"theory": "mindlin", "sections": [BENDING_ONLY]}, "no shear stiffness"),
        ({"sections": [BENDING_ONLY], "loads": [STRETCH]}, "has no A"),
        ({"sections": [BENDING_ONLY], "loads": [pp.SelfWeight(-9.81)]}, r"section 1 \(abd\).*mass"),
        (
            {"ribs": [pp.Rib(rectangle(0.2, 0.4), line=[(0, 1.5), (7, 1.5)])]},
            "rib 1: .*off the plate",
        ),
    ],
)
def test_bad_models_are_refused_by_name(changes, message):
    with pytest.raises(pp.InputError, match=message):
        pp.solve(slab(**changes))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: pp.Simple(), "no place"),
        (lambda: pp.Simple(on="a", at=(0, 0)), "both given"),
        (lambda: pp.Symmetry(at=(0, 0)), "at is no place"),
        (lambda: pp.Spring(at=(0, 0)), "no stiffness"),
        (lambda: pp.Pressure(float("inf")), "finite"),
        (lambda: pp.Displacement(at=(0, 0)), "moves nothing"),
        (lambda: slab(combinations={"uls": {"defualt": 1.5}}), "Did you mean 'default'"),
        (lambda: slab(combinations={"default": {"default": 1.5}}), "name of a load case"),
        (lambda: slab(supports=[pp.Simple(on="edges", name="total")]), "'total'"),
    ],
)
def test_bad_items_are_refused_when_made(make, message):
    with pytest.raises(pp.InputError, match=message):
        make()


@pytest.mark.parametrize("scale", [1e-4, 1.0, 1e4])
def test_mechanisms_are_found_in_any_units(scale):
    def on_columns(*points):
        supports = [pp.Simple(at=(x * scale, y * scale)) for x, y in points]
        mesh = grid(6 * scale, 6 * scale, 4, 4)
        return slab(mesh=mesh, sections=[pp.Solid(CONCRETE, T * scale)], supports=supports)

    with pytest.raises(pp.InputError, match=r"along \(0.707107, 0.707107\)"):
        pp.solve(on_columns((0, 0), (3, 3), (6, 6)))
    assert pp.solve(on_columns((0, 0), (3, 3), (6, 4.5))).case().balance < 1e-9


def two_panels(shift):
    one = grid(2, 2, 2, 2)
    points, index = np.unique(
        np.vstack([one.points, one.points + shift]), axis=0, return_inverse=True
    )
    cells = index[np.vstack([one.cells, one.cells + len(one.points)])]
    return PlateMesh(points, cells, (Group(1, index[one.group("edges", [1]).members], "edges"),))


def test_each_separate_piece_needs_its_own_supports():
    with pytest.raises(pp.InputError, match=r"the piece around \(6, 1\) can"):
        pp.solve(slab(mesh=two_panels((5, 0))))


def test_pieces_that_touch_at_a_corner_are_refused():
    with pytest.raises(pp.InputError, match=r"touch only at the node \(2, 2\)"):
        pp.solve(slab(mesh=two_panels((2, 2))))


@pytest.mark.parametrize("fault", ["wrong", "fails"])
def test_a_faulty_cholesky_falls_back_to_superlu(monkeypatch, fault):
    def faulty(symbolic, stiffness):
        if fault == "fails":
            raise ArithmeticError
        solver = symbolic.lu(stiffness)
        return lambda loads: solver(loads) * (1 + 1e-6 * np.cos(np.arange(len(loads))))[:, None]

    expected = pp.solve(slab()).case().nodal["w"]
    monkeypatch.setattr(factor.SymbolicFactor, "cholesky", faulty)
    assert pp.solve(slab()).case().nodal["w"] == pytest.approx(expected, rel=1e-10)


def test_no_solution_is_returned_if_both_solvers_fail(monkeypatch):
    for method in "cholesky", "lu":
        monkeypatch.setattr(factor.SymbolicFactor, method, lambda *_: np.ones_like)
    with pytest.raises(pp.InputError, match="cannot be solved accurately"):
        pp.solve(slab())
