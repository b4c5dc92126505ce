"""Temperatures that functions give, against closed forms."""

import numpy as np
import pytest
from plates import CONCRETE, RIGIDITY, E, T, rectangle, slab

import plate_plugin as pp

COARSE = pp.Rectangle(6.0, 4.5, divisions=(4, 3))
KX, KY = np.pi / 6, np.pi / 4.5


def lengthening(alpha):
    return pp.Material(E1=E, E2=E, nu12=0, G12=E / 2, alpha1=alpha, alpha2=0)


def wave(x, y):
    return 10 * np.sin(KX * x) * np.sin(KY * y)


@pytest.mark.parametrize("theory", ["kirchhoff", "mindlin"])
def test_a_wave_of_heat_gives_naviers_solution(theory):
    heat = pp.Temperature(top=wave, bottom=lambda x, y: -wave(x, y))
    result = pp.solve(slab(mesh=COARSE, loads=[heat], order=6, theory=theory))
    found, square = result.at(1.3, 3.4), KX**2 + KY**2
    w = 1.2 * 1e-5 * 2 * wave(1.3, 3.4) / T / square
    assert found["w"] == pytest.approx(w, rel=1e-5)
    assert found["Mx"] == pytest.approx(-RIGIDITY * 0.8 * KY**2 * w, rel=1e-4)
    assert found["Qx"] == pytest.approx(0, abs=1e-3 * abs(found["Mx"]))
    assert len(result.points) == len(result.mesh.points)  # no step is seen between cells


@pytest.mark.parametrize("large_deflection", [False, True])
def test_a_linear_temperature_stresses_neither_a_free_plate_nor_its_rib(large_deflection):
    def warming(x, y):
        return 3 * x - 2 * y

    ribs = [pp.Rib(rectangle(1e-3, 0.5), line=[(0, 1.5), (6, 1.5)])]
    loads = [pp.Temperature(warming, warming)]
    model = slab(mesh=COARSE, loads=loads, ribs=ribs, order=3, large_deflection=large_deflection)
    case, restrained = pp.solve(model).case(), E * 1e-5 * 18
    assert np.abs(case.nodal["von_mises"]).max() < 1e-6 * restrained
    assert np.abs(case.ribs["rib1"]["N"]).max() < 1e-6 * restrained * 5e-4


def test_nor_a_tapered_one():
    section = pp.Solid(CONCRETE, T, thickness_gradient=(0.02, 0))
    loads = [pp.Temperature(*[lambda x, y: 3 * x - 2 * y] * 2)]
    nodal = pp.solve(slab(mesh=COARSE, sections=[section], loads=loads, order=3)).case().nodal
    assert np.abs([nodal["Nx"], nodal["Qx"]]).max() < 1e-6 * E * 1e-5 * 18 * T


def test_the_buckling_temperature_is_that_of_the_mean():
    model = slab(
        mesh=COARSE,
        sections=[pp.Solid(lengthening(1e-5), T)],
        supports=[pp.Simple(on=["left", "right"], inplane="normal")],
        loads=[pp.Temperature(*[lambda x, y: x * x / 12] * 2)],
        order=4,
    )
    assert pp.buckle(model, 1).factors[0] == pytest.approx((KX * T) ** 2 / 12 / 1e-5, rel=1e-5)


def test_a_bimetal_strip_passes_the_change_of_its_layers_forces_as_shear():
    section = pp.Laminate(plies=[pp.Ply(lengthening(0), T / 2), pp.Ply(lengthening(1e-5), T / 2)])
    loads = [pp.Temperature(*[lambda x, y: 5 * x] * 2)]
    model = slab(
        mesh=COARSE, sections=[section], supports=[pp.Clamped(on="left")], loads=loads, order=3
    )
    section, state = pp.solve(model).case().state(3.3, 2)
    # Timoshenko: each layer carries E alpha T t / 16, which is compression in the upper one.
    shear = section.shear_stresses(state, np.array([0.0]))[0, 0, 0]
    assert shear == pytest.approx(-E * 1e-5 * 5 * T / 16, rel=1e-6)


def test_a_low_order_element_refuses_it():
    with pytest.raises(pp.InputError, match=r"temperature.*hp"):
        pp.solve(slab(loads=[pp.Temperature(wave, 0)]))
