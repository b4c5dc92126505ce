"""Corrugated, voided and ribbed sections."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ellipe

from plate_plugin.errors import InputError
from plate_plugin.sections import Corrugated, Material, Profile, Ribbed, Solid, Voided, shapes

STEEL = Material(E=21000, nu=0.3, density=2)
SHEET = Corrugated(STEEL, thickness=1, half_wave=50, amplitude=5)
SLAB = Voided(Material(E=2860, nu=0.2, density=2), spacing=10, web=5, flange=4, depth=15)


def test_corrugated_handbook_values_and_warning():
    sheet = SHEET.replace(method="handbook")
    assert_allclose(sheet.stiffness().D, np.diag([1876.76, 51195.65, 656.86]), atol=0.01)
    assert_allclose(sheet.stiffness().S, 6730.76 * np.eye(2), atol=0.01)
    (warning,) = sheet.warnings()
    assert "D22 = 51195.7 where the geometry gives 267578" in warning


def test_corrugated_geometry(state):
    arc = 2 / np.pi * ellipe(-((np.pi / 10) ** 2))
    D = SHEET.stiffness().D
    assert_allclose([D[0, 0] * arc, D[0, 1] * arc / 0.3], 21000 / (12 * 0.91))
    assert D[2, 2] == pytest.approx(arc * 21000 / (24 * 1.3))
    assert D[1, 1] == pytest.approx(267577.786)
    assert SHEET.inertia().mass == pytest.approx(2 * arc)
    assert SHEET.warnings() == []
    assert SHEET.stresses(state(curvature=(1, 1, 1))) == {}


def test_a_shallow_corrugation_stretches_like_a_bent_strip():
    flat, A = Solid(STEEL, 1).stiffness(), SHEET.replace(half_wave=5000).stiffness().A
    assert A[0, 0] == pytest.approx(flat.A[0, 0] / (1 + 6 * 5**2), rel=1e-4)
    ironed = SHEET.replace(amplitude=1e-6).stiffness()
    assert_allclose([ironed.A, ironed.D], [flat.A, flat.D])


def test_voided_values_and_warning():
    handbook = SLAB.replace(method="handbook")
    expected = [[1340625, 268125, 0], [268125, 3854296.9, 0], [0, 0, 536250]]
    assert_allclose(handbook.stiffness().D, expected)
    assert_allclose(handbook.stiffness().S, np.diag([1202.9, 9434]), atol=0.05)
    assert SLAB.stiffness().D[1, 1] == pytest.approx(1340625 + 2860 * 5 * 11**3 / 12 / 10)
    assert SLAB.stiffness().D[1, 1] < Solid(SLAB.material, 19).stiffness().D[1, 1]
    assert "3.8543e+06 where the geometry gives 1.49924e+06" in handbook.warnings()[0]
    assert SLAB.warnings() == []
    area = (10 * 19 - 5 * 11) / 10
    assert SLAB.inertia().mass == pytest.approx(2 * area)
    assert 1 / np.linalg.inv(SLAB.stiffness().A)[1, 1] == pytest.approx(2860 * area)


@pytest.mark.parametrize("method", ["geometry", "handbook"])
def test_voided_stress_is_my_over_i_by_either_method(state, method):
    slab = SLAB.replace(material=Material(E=2860, nu=0), method=method)
    fields = slab.stresses(state(curvature=np.linalg.solve(slab.stiffness().D, [7, 9, 0])))
    flanges, webs = 4 * 15**2 / 2, 5 * 11**3 / 12 / 10
    assert fields["sx_top"] == pytest.approx(7 * 9.5 / flanges)
    assert fields["sy_bottom"] == pytest.approx(-9 * 9.5 / (flanges + webs))


def test_ribbed_is_a_row_of_t_beams(state):
    material = Material(E=30e9, nu=0, density=2500)
    rib = shapes.Rectangle(0.1, 0.3, at=(0, -0.2), material=material)
    floor = Ribbed(material, 0.1, Profile([rib], torsion_constant=8e-5), spacing=0.6)
    k, skin = floor.stiffness(), Solid(material, 0.1).stiffness()
    centroid = -0.2 * 0.03 / 0.09
    inertia = 0.6 * 0.1**3 / 12 + 0.1 * 0.3**3 / 12 + 0.03 * 0.2**2 - 0.09 * centroid**2
    assert k.B[1, 1] / k.A[1, 1] == pytest.approx(centroid)
    assert k.D[0, 0] == skin.D[0, 0]
    assert k.D[2, 2] - skin.D[2, 2] == pytest.approx(15e9 * 8e-5 / (4 * 0.6))
    assert k.S[1, 1] == pytest.approx(5 / 6 * 15e9 * 0.09 / 0.6)
    assert floor.inertia().first == pytest.approx(2500 * 0.09 / 0.6 * centroid)
    strains = np.linalg.solve(np.block([[k.A, k.B], [k.B, k.D]]), [0, 0, 0, 0, 1 / 0.6, 0])
    fields = floor.stresses(state(strain=strains[:3], curvature=strains[3:]))
    assert fields["sy_top"] == pytest.approx((0.05 - centroid) / inertia)
    assert fields["sy_bottom"] == pytest.approx((-0.35 - centroid) / inertia)
    assert floor.warnings() == []
    assert "counted twice" in floor.replace(thickness=0.2).warnings()[0]
    with pytest.raises(InputError, match=r"0\.1 wide.*spacing = 0\.05"):
        floor.replace(spacing=0.05)


def test_impossible_geometry_is_refused(carbon):
    with pytest.raises(InputError, match=r"web = 12 .* spacing = 10"):
        SLAB.replace(web=12)
    with pytest.raises(InputError, match=r"flange = 15 .* depth = 15"):
        SLAB.replace(flange=15)
    with pytest.raises(InputError, match="orthotropic"):
        SHEET.replace(material=carbon)
