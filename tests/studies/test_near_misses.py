"""Lines and points that miss each other by millimetres, as those of a real drawing do."""

import numpy as np
import pytest
from plates import BEAM_LIKE, EI, Q, T, rectangle, slab
from pytest import approx

import plate_plugin as pp
from plate_plugin.mesh.grazing import without_grazing

WALL = np.array([[[0.0, 0.0], [10.0, 0.0]]])


def test_a_leg_that_grazes_a_line_is_laid_on_it_as_far_as_it_does():
    found = without_grazing(np.array([[[2, 0.012], [8, -0.012]]]), WALL, 10)
    beside = [[[2, 0.012], [4, 0.004]], [[6, -0.004], [8, -0.012]]]
    assert found == approx(np.array([*beside, [[4, 0], [6, 0]]]))


@pytest.mark.parametrize(
    "leg",
    [[[2, -1], [3, 1]], [[2, 0], [12, 0]], [[10, 0], [20, 0.01]], [[2, 0.005], [8, 0.005]]],
    ids=["crosses", "lies on it", "goes on from it", "keeps clear"],
)
def test_other_legs_stay(leg):
    assert without_grazing(np.array([leg], float), WALL, 10).tolist() == [leg]


@pytest.mark.parametrize("misses", [(0.002, 0.004), (0.003, 0.003), (0.012, 0.012)])
def test_a_partition_that_all_but_stands_on_a_wall_leaves_a_continuous_beam(misses):
    """Two equal spans: each is a propped cantilever, and the wall takes the partition."""
    partition = [(5 + misses[0], 0), (5 + misses[1], 3)]
    model = slab(
        mesh=pp.Rectangle(10, 3),
        sections=[pp.Solid(BEAM_LIKE, T)],
        supports=[pp.Simple(on=("left", "right")), pp.Simple(line=[(5, 0), (5, 3)], name="wall")],
        loads=[pp.Pressure(Q), pp.LineLoad(line=partition, fz=-2e3)],
        probes={"p": (2.5, 1.5)},
        element="auto",
    )
    result = pp.solve(model)
    assert not [warning for warning in result.warnings if warning.startswith("Not within")]
    assert result.case().probes["p"]["w"] == approx(Q * 5**4 / 192 / EI, rel=2e-3)
    assert result.case().reactions["wall"].fz == approx(3 * (2e3 - 1.25 * Q * 5), rel=1e-4)


@pytest.mark.parametrize("miss", [0.0035, 0.004, 0.005])
def test_a_partition_that_drifts_from_a_wall_is_followed_all_along(miss):
    model = slab(
        mesh=pp.Rectangle(10, 3),
        sections=[pp.Solid(BEAM_LIKE, T)],
        supports=[pp.Simple(on=("left", "right")), pp.Simple(line=[(5, 0), (5, 3)])],
        loads=[pp.Pressure(Q), pp.LineLoad(line=[(5 + miss, 0), (5.002 + miss, 3)], fz=-2e3)],
        element="auto",
    )
    shear = pp.solve(model).case().extremes["Qx"]
    assert (shear.min, shear.max) == approx((5 / 8 * Q * 5 - 2e3, -5 / 8 * Q * 5), rel=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_wall_is_found_on_every_mesh_though_a_load_beside_it_has_bent_it(seed):
    x, miss = np.random.default_rng(seed).uniform([4, 4e-4], [8, 1.2e-3])
    model = slab(
        mesh=pp.Outline([(0, 0), (12, 0), (12, 8), (0, 8)]),
        supports=[pp.Simple(on="edges"), pp.Simple(line=[(x, 1), (x + 0.3, 7)])],
        ribs=[pp.Rib(rectangle(0.3, 0.4), line=[(0, 3.5), (12, 3.7)])],
        loads=[pp.Pressure(Q), pp.PointLoad(at=(x + 0.05 + miss, 2), fz=-1e3)],
        tol=0.05,
    )
    assert pp.solve(model).case().reactions["total"].fz == approx(1e3 - 96 * Q)


def test_a_strip_has_stations_where_a_rib_passes_through_its_side():
    """The rib's shear force enters the strip all at once there."""
    rib = pp.Rib(rectangle(0.3, 0.6), line=[(0, 1), (6, 2)])
    strips = {"s": pp.Strip([(2, 0), (2, 4.5)], 1.3)}
    model = slab(mesh=pp.Rectangle(6, 4.5), ribs=[rib], strips=strips, order=4)
    found = pp.solve(model).case().strips["s"]
    steps = np.abs(np.diff(found["V"]))[:, 0]
    jumps = np.sort(found.stations[np.argsort(steps)[-2:]], axis=0)
    assert jumps == approx(np.outer(1 + np.array([1.35, 2.65]) / 6, [1, 1]), abs=1e-3)
