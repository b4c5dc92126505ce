import numpy as np
import pytest
from plates import BEAM_LIKE, EI, E, Q, T, box, grid, rectangle, slab, strip, turning
from pytest import approx

import plate_plugin as pp
from plate_plugin.mesh.plate_mesh import PlateMesh

WEB = rectangle(0.1, 0.4, z=-0.3)
FLIMSY = pp.Solid(BEAM_LIKE.replace(E=E * 1e-7), T)


def tee(width=0.1, **changes):
    """A flange too narrow for shear lag, on a web below it."""
    model = {
        "mesh": pp.Rectangle(6, width, divisions=(12, 2)),
        "ribs": [pp.Rib(WEB, line=[(0, width / 2), (6, width / 2)], name="web")],
    }
    return strip(**model | changes)


# The flange and the web together are a rectangle 0.1 by 0.6, whose centroid is at z = -0.2.
TEE_EI = E * 0.1 * 0.6**3 / 12


@pytest.mark.parametrize("element", ["bfs", "acm", "dkm"])
def test_an_eccentric_rib_adds_no_false_stiffness_on_a_coarse_mesh(element):
    mesh = pp.Rectangle(6, 0.1, divisions=(2, 2))
    loads = [pp.LineLoad(line=[(3, 0), (3, 0.1)], fz=-1e5)]
    result = pp.solve(tee(mesh=mesh, loads=loads, element=element))
    assert result.at(3, 0.05)["w"] == approx(-1e4 * 6**3 / (48 * TEE_EI), rel=1e-3)


def test_rib_forces_follow_plane_sections():
    rib = pp.solve(tee(mesh=pp.Rectangle(6, 0.1, divisions=(48, 2)))).case().ribs["web"]
    s, load = rib.stations, 0.1 * Q
    curvature = load * s * (6 - s) / 2 / TEE_EI
    assert rib["N"] == approx(-0.1 * E * 0.04 * curvature, abs=3e-3 * 5000)
    assert rib["M"] == approx(E * 0.1 * 0.4**3 / 12 * curvature, abs=3e-3 * 667)
    share = (0.1 * 0.4**3 / 12 + 0.04 * 0.1 * 0.3) * E / TEE_EI
    assert rib["V"][4:-4] == approx((share * load * (3 - s))[4:-4], abs=3e-3 * 1500)
    assert rib["T"] == approx(0, abs=1e-3)


def lone_beam(profile, load, degrees=0, **changes):
    """A cantilever rib on a plate that carries next to nothing."""
    mesh, axes = grid(6, 1, 6, 1), turning(degrees)
    return strip(
        mesh=PlateMesh(mesh.points @ axes, mesh.cells, mesh.groups),
        sections=[FLIMSY],
        supports=[pp.Clamped(on="left")],
        ribs=[pp.Rib(profile, on="bottom")],
        loads=[load.replace(at=6 * axes[0])],
        **changes,
    )


@pytest.mark.parametrize("degrees", [0, 40])
def test_a_rib_twists_by_its_torsion_constant(degrees):
    axis = turning(degrees)[0]
    torque = pp.PointLoad(at=(0, 0), mx=1e3 * axis[0], my=1e3 * axis[1])
    result = pp.solve(lone_beam(rectangle(0.3, 0.3), torque, degrees))
    tip = result.at(*6 * axis)
    assert (tip["rx"], tip["ry"]) @ axis == approx(6e3 / (E / 2 * 0.140577 * 0.3**4), rel=1e-4)
    assert result.case().ribs["bottom"]["T"] == approx(1e3, rel=1e-4)


def test_a_rib_shears_under_mindlin_theory():
    model = lone_beam(rectangle(0.2, 2.0), pp.PointLoad(at=(0, 0), fz=1e3), theory="mindlin")
    result = pp.solve(model)
    bending, shear = 6**3 / (3 * E * 0.2 * 8 / 12), 6 / (5 / 6 * E / 2 * 0.4)
    assert result.at(6, 0)["w"] == approx(1e3 * (bending + shear), rel=1e-5)
    assert result.case().ribs["bottom"]["V"] == approx(1e3, rel=1e-5)


def test_a_clamped_rib_bends_sideways_as_a_cantilever():
    result = pp.solve(lone_beam(rectangle(2.0, 0.5), pp.PointLoad(at=(0, 0), fy=1e3)))
    assert result.at(6, 0)["v"] == approx(1e3 * 6**3 / (3 * E * 0.5 * 8 / 12), rel=1e-4)
    assert result.case().reactions["total"].mz == approx(-6e3)


def test_a_rib_weighs_where_its_centroid_is():
    rib = pp.Rib(rectangle(0.2, 0.4, x=0.1, z=-0.3), line=[(0, 1.5), (6, 1.5)])
    halves = [box(0, 0, 6, 1.5), box(0, 1.5, 6, 4.5)]
    loads = [
        pp.SelfWeight(-10.0),
        *(pp.SelfWeight(-10.0, polygon=p, case="halves") for p in halves),
    ]
    result = pp.solve(slab(ribs=[rib], loads=loads))
    plate, beam = -25e3 * T * 27, -25e3 * 0.08 * 6
    for load in result["default"].load, result["halves"].load:
        assert (load["fz"], load["mx"]) == approx((plate + beam, plate * 2.25 + beam * 1.6))


def test_uniform_heat_stresses_no_ribbed_plate_that_is_free_to_grow():
    ribs = [pp.Rib(WEB, line=line) for line in ([(0, 1.5), (6, 1.5)], [(3, 0), (3, 4.5)])]
    case = pp.solve(slab(ribs=ribs, loads=[pp.Temperature(top=20.0, bottom=20.0)])).case()
    assert np.abs(case.nodal["w"]).max() < 1e-12
    assert np.abs(case.ribs["rib1"]["N"]).max() < 1e-8 * E * 0.04 * 20e-5


def test_a_centred_rib_needs_no_in_plane_freedoms():
    result = pp.solve(tee(ribs=[pp.Rib(rectangle(0.1, 0.4), line=[(0, 0.05), (6, 0.05)])]))
    assert "u" not in result.at(3, 0)
    stiffness = 0.1 * EI + E * 0.1 * 0.4**3 / 12
    assert result.at(3, 0.05)["w"] == approx(5 * 0.1 * Q * 6**4 / (384 * stiffness), rel=1e-4)
