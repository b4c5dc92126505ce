"""Lines in order, the outer boundary, and joints."""

import meshio
import numpy as np
import pytest
from plates import rectangle

import plate_plugin as pp
from meshes import grid, together
from plate_plugin.errors import InputError
from plate_plugin.mesh.chains import aligned, chained
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.topology import components

SECTIONS = [pp.Solid(pp.Material(E=12e9, nu=0), thickness=0.1)]


def with_lines(mesh, **lines):
    blocks = [("line", np.array(pairs)) for pairs in lines.values()]
    sets = {
        name: [[]] * len(mesh.cells)
        + [np.arange(len(p) * (own == name)) for own, p in lines.items()]
        for name in lines
    }
    return meshio.Mesh(mesh.points, [*mesh.cells, *blocks], cell_sets=sets)


def along(nodes):
    return np.column_stack([nodes[:-1], nodes[1:]])


def length_of(mesh, name):
    return np.linalg.norm(np.diff(mesh.points[mesh.group(name, [1]).members], axis=1), axis=2).sum()


@pytest.mark.parametrize("seed", range(5))
def test_crossing_lines_and_a_ring_are_each_walked_in_one_go(seed):
    rng = np.random.default_rng(seed)
    points = grid(range(7), range(7)).points
    lines = [np.arange(21, 28), np.arange(3, 49, 7), [0, 1, 8, 7, 0]]
    pairs = rng.permutation(np.vstack([along(line) for line in lines]))
    mixed = np.where(rng.random((len(pairs), 1)) < 0.5, pairs, pairs[:, ::-1])
    for ordered in (chained(points, pairs), aligned(points, mixed)):
        runs = np.split(ordered, np.flatnonzero(ordered[1:, 0] != ordered[:-1, 1]) + 1)
        assert sorted(sorted({*run.ravel()}) for run in runs) == sorted(sorted({*n}) for n in lines)
    assert sorted(chained(points, mixed).tolist()) == sorted(mixed.tolist())


def test_a_rib_on_shuffled_edges_has_the_diagram_of_a_beam():
    pairs = along(np.arange(13, 26))
    pairs[::3] = pairs[::3, ::-1].copy()
    lines = {"a": pairs[[7, 1, 4, 9, 0, 11]], "b": pairs[[3, 10, 2, 8, 6, 5]]}
    model = pp.Model(
        mesh=with_lines(grid(np.linspace(0, 6, 13), [-0.05, 0, 0.05]), **lines),
        sections=[pp.Solid(pp.Material(E=1e3, nu=0), thickness=0.1)],
        ribs=[pp.Rib(rectangle(0.1, 0.4, z=0), on=["a", "b"], name="beam")],
        supports=[pp.Clamped(line=[(0, -0.05), (0, 0.05)])],
        loads=[pp.PointLoad(at=(6, 0), fz=-1e3)],
        element="dkm",
    )
    diagram = pp.solve(model)["default"].ribs["beam"]
    x = diagram.points[..., 0]
    assert diagram.stations == pytest.approx(x)
    assert abs(diagram["M"]) == pytest.approx(1e3 * (6 - x), abs=0.1)
    assert diagram["V"] == pytest.approx(diagram["V"][0, 0] * np.ones_like(x), rel=1e-4)


def test_the_outer_edges_leave_out_openings_and_joints():
    halves = [grid([0, 1, 2], range(4)), grid([2, 3, 4], range(4))]
    for half, notch in zip(halves, (3, 2), strict=True):
        half.cells[0].data = np.delete(half.cells[0].data, notch, axis=0)
    lips = with_lines(together(*halves), joint=[[2, 5], [8, 11], [12, 15], [18, 21]])
    for options in ({}, {"join": False}, {"joints": ["joint"]}):
        assert length_of(from_meshio(lips, **options), "edges") == pytest.approx(14)


def test_a_mesh_keeps_its_own_edges():
    mesh = from_meshio(with_lines(grid([0, 1, 2], [0, 1]), edges=[[0, 1]]))
    assert length_of(mesh, "edges") == 1


def test_panels_that_share_nodes_are_parted_at_a_joint():
    nodes = np.arange(9 * 3).reshape(3, 9)
    mesh = with_lines(
        grid(np.linspace(0, 4, 9), [0, 1, 2]), joint=along(nodes[1]), wall=along(nodes[:, 0])
    )
    model = pp.Model(
        mesh=from_meshio(mesh, joints=["joint"]),
        sections=SECTIONS,
        supports=[pp.Clamped(on="wall")],
        loads=[pp.Pressure(-1e3, polygon=[(0, 0), (4, 0), (4, 1), (0, 1)])],
        element="bfs",
    )
    result = pp.solve(model)
    assert result.at(4, 0.5)["w"] == pytest.approx(-1e3 * 4**4 / 8e6)
    assert result.at(4, 1.5)["w"] == 0


def test_a_joint_that_ends_in_the_plate_is_a_slit():
    mesh = with_lines(grid(range(5), range(3)), slit=[[5, 6], [6, 7]], short=[[7, 8]])
    slit = from_meshio(mesh, joints=["slit"])
    assert (len(slit.points), components(17, slit.edges).max()) == (17, 0)
    assert (length_of(slit, "slit"), length_of(slit, "edges")) == (4, 12)
    with pytest.raises(InputError, match=r"joint at \(2.5, 1\) is a single edge"):
        from_meshio(mesh, joints=["short"])
