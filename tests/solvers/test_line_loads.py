"""Line loads that vary, or that follow the normal of an edge."""

import numpy as np
import pytest
from plates import EI, RIGIDITY, slab, strip

import plate_plugin as pp

RING = """SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("ring") = {3}; Physical Curve("rims") = {Curve{:}};
Mesh.MeshSizeMax = 0.8;
"""


@pytest.mark.parametrize("fz", [(0, -6e3), lambda x, y: -1e3 * x])
def test_a_triangular_load_on_a_beam(fz):
    loads = [pp.LineLoad(line=[(0, y), (2.2, y), (6, y)], fz=fz) for y in (0.211, 0.789)]
    case = pp.solve(strip(loads=loads)).case()
    assert case.reactions["left"].fz == pytest.approx(12e3)
    assert case.reactions["right"].fz == pytest.approx(24e3)
    assert case.at(3, 0.5)["w"] == pytest.approx(-5 * 6e3 * 6**4 / 384 / EI, rel=1e-3)


@pytest.mark.parametrize("cells", ["rectangles", "triangles"])
@pytest.mark.parametrize(
    ("side", "centroid"),
    [("bottom", (4, 0)), ("right", (6, 3)), ("top", (2, 4.5)), ("left", (0, 1.5))],
)
def test_the_sides_of_a_rectangle_run_anticlockwise(cells, side, centroid):
    mesh = pp.Rectangle(6.0, 4.5, size=1.5, cells=cells)
    load = pp.solve(slab(mesh=mesh, order=2, loads=[pp.LineLoad(on=side, fz=(0, 1))])).case().load
    assert np.array([-load["my"], load["mx"]]) / load["fz"] == pytest.approx(centroid)


@pytest.mark.parametrize("on", ["edges", ["left", "right"]])
def test_a_ramp_needs_a_start_and_an_end(on):
    with pytest.raises(pp.InputError, match=r"load 1 \(line\).*from a start to an end"):
        pp.solve(slab(loads=[pp.LineLoad(on=on, fz=(0, 1))]))


def test_normal_loads_on_both_rims_of_a_ring_give_a_uniform_state(tmp_path):
    (tmp_path / "ring.geo").write_text(RING)
    props = [pp.Simple(at=at) for at in ((1.5, 0), (-1.5, 0), (0, 1.5))]
    loads = [pp.LineLoad(on="rims", fn=2e4, mn=3e3)]
    model = slab(mesh=tmp_path / "ring.geo", supports=props, loads=loads, order=4)
    found = pp.solve(model).at(0.9, -1.1)
    assert [found[name] for name in ("Nx", "Ny", "Mx", "My")] == pytest.approx(
        [2e4, 2e4, 3e3, 3e3], rel=1e-3
    )
    assert found["w"] == pytest.approx(3e3 / RIGIDITY / 1.2 * (1.5**2 - 2.02) / 2, rel=1e-3)


def test_the_normal_of_an_inner_line_points_to_its_right():
    loads = [pp.LineLoad(line=[(2, 1), (2, 3)], fn=5.0, mn=7.0)]
    load = pp.solve(slab(supports=[pp.Clamped(on="left")], loads=loads)).case().load
    assert (load["fx"], load["fy"], load["my"]) == pytest.approx((10, 0, 14))


def test_the_ends_of_a_ramp_may_have_units():
    load = pp.LineLoad(on="left", fn=("1 kN/m", 0), mn="2 kN*m/m").in_units("mm", "N")
    assert (*load.fn, load.mn) == pytest.approx((1, 0, 2000))
    with pytest.raises(pp.InputError, match="must have 2 entries"):
        pp.LineLoad(on="left", fz=(1, 2, 3))
