"""A sandwich with cross-ply faces, against two beams that slip on a shear layer."""

import numpy as np
import pytest
from plates import strip
from pytest import approx

import plate_plugin as pp

FIBRE = pp.Material(E1=140e9, E2=10e9, nu12=0, G12=5e9)
PLY, CORE, G, SPAN = 0.02, 0.1, 2e7, 6.0


@pytest.mark.parametrize(("element", "tolerance"), [("bfs", 2e-4), ("dkm", 1e-2)])
@pytest.mark.parametrize(("angle", "moduli"), [(0, (10e9, 140e9)), (90, (140e9, 10e9))])
def test_a_one_way_panel_under_a_sine_load(element, tolerance, angle, moduli):
    E, z, k = np.array(moduli), CORE / 2 + PLY * np.array([0.5, 1.5]), np.pi / SPAN
    EA, neutral = PLY * E.sum(), E @ z / E.sum()
    own = 2 * E @ (PLY * (z - neutral) ** 2 + PLY**3 / 12)
    couple, S = 2 * EA * neutral**2, G * (2 * neutral) ** 2 / CORE
    slipping = 1 / (1 / couple + k**2 / S)
    w = -1e4 / (k**4 * (own + slipping))

    core = pp.Material(G=G)
    panel = pp.Sandwich(FIBRE, core_thickness=CORE, core=core, layup="0/90", ply_thickness=PLY)
    model = strip(
        sections=[panel.replace(angle=angle)],
        loads=[pp.Pressure(lambda x, y: -1e4 * np.sin(k * x))],
        probes={"middle": (3, 0.5), "quarter": (1.5, 0.5)},
        element=element,
    )
    probes = pp.solve(model)["default"].probes
    assert probes["middle"]["w"] == approx(w, rel=tolerance)
    force = slipping * k**2 * w / (2 * neutral)
    assert probes["middle"]["face_Nx"] == approx(force, rel=1e-2)
    assert probes["quarter"]["core_txz"] == approx(force * k * np.sqrt(0.5), rel=1e-2)


def test_faces_of_like_plies_are_solid_faces():
    core = pp.Material(G13=G, G23=G / 2)
    plies = pp.Sandwich(FIBRE, None, CORE, core, layup="[0_4]", ply_thickness=PLY / 4, angle=30)
    ours, solid = plies.stiffness(), pp.Sandwich(FIBRE, PLY, CORE, core, angle=30).stiffness()
    for name in "A", "D", "D_core", "S":
        assert getattr(ours, name) == approx(getattr(solid, name))


def test_turning_the_faces_plies_is_turning_the_section():
    panel = pp.Sandwich(FIBRE, None, CORE, pp.Material(G=G), layup="[0/90/45]", ply_thickness=PLY)
    turned, laid = panel.replace(angle=20), panel.replace(layup="[20/110/65]")
    for name in "D_core", "S":
        assert getattr(laid.stiffness(), name) == approx(getattr(turned.stiffness(), name))
