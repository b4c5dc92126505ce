"""Roots that Lanczos's method cannot tell apart without a shift."""

import numpy as np
import pytest
from plates import CONCRETE, RIGIDITY, T, grid, slab
from pytest import approx

import plate_plugin as pp
from plate_plugin.solvers import eigen

GROUND, MASS = 5e7, 2500 * T


def raft(span, **changes):
    ground = {"mesh": grid(span, 0.75 * span, 12, 9), "supports": [pp.Foundation(GROUND)]}
    return slab(**ground | {"element": "bfs"} | changes)


@pytest.mark.parametrize("span", [70, 700, 7000])
@pytest.mark.parametrize("count", [1, 3])
def test_a_large_raft_bounces_on_the_ground(span, count):
    bounce = np.sqrt(GROUND / MASS) / (2 * np.pi)
    assert pp.modes(raft(span), count).frequencies == approx([bounce] * count, rel=1e-8)


def test_bending_adds_a_few_millionths_to_a_large_rafts_frequencies():
    model = raft(100, supports=[pp.Foundation(GROUND), pp.Simple(on="edges")])
    waves = np.sort([(m / 100) ** 2 + (n / 75) ** 2 for m in (1, 2, 3) for n in (1, 2, 3)])
    bending = MASS * (2 * np.pi * pp.modes(model, 4).frequencies) ** 2 - GROUND
    assert bending == approx(RIGIDITY * np.pi**4 * waves[:4] ** 2, rel=2e-3)


def test_a_long_strip_buckles_in_square_waves():
    thrust = [pp.LineLoad(on="left", fx=1), pp.LineLoad(on="right", fx=-1)]
    found = pp.buckle(slab(mesh=grid(60, 1, 240, 3), loads=thrust, element="bfs"), 3)
    assert found.factors == approx([4 * np.pi**2 * RIGIDITY] * 3, rel=1.5e-3)
    along = found.nodal(0)["w"][np.isclose(found.mesh.points[:, 1], 1 / 3)]
    assert np.sum(np.diff(np.sign(along[2::4])) != 0) == 59


def test_a_little_compression_is_found_beside_much_tension():
    sides = {"left": (1, 0), "right": (-1, 0), "bottom": (0, -30), "top": (0, 30)}
    loads = [pp.LineLoad(on=side, fx=fx, fy=fy) for side, (fx, fy) in sides.items()]
    x, y = (np.pi * np.arange(8, 20) / 6) ** 2, (np.pi / 4.5) ** 2
    exact = np.sort(RIGIDITY * (x + y) ** 2 / (x - 30 * y))
    found = pp.buckle(slab(mesh=grid(6, 4.5, 60, 6), loads=loads, element="bfs"), 2)
    assert found.factors == approx(exact[:2], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "count", "options"),
    [
        (
            {"loads": [pp.PointLoad(at=(30, 20), fz=-5e6)]},
            6,
            {"mass_case": "default", "gravity": 9},
        ),
        ({"sections": [pp.Solid(CONCRETE, T, offset=0.1)], "mesh": grid(70, 50, 8, 6)}, 35, {}),
        ({"theory": "mindlin", "element": "dkm"}, 6, {}),
    ],
    ids=["below them a machine", "below them modes in a plane that is free", "thick"],
)
def test_close_frequencies_are_those_of_a_dense_solver(monkeypatch, changes, count, options):
    model = raft(70, **changes)
    found = pp.modes(model, count, **options)
    monkeypatch.setattr(eigen, "_DENSE", 10_000)
    assert found.frequencies == approx(pp.modes(model, count, **options).frequencies, rel=1e-8)
