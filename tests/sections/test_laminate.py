import tracemalloc

import numpy as np
import pytest
from composites import laminated_plate
from numpy.testing import assert_allclose

from plate_plugin.errors import InputError
from plate_plugin.sections import DISCRETE_FIELDS, Laminate, Material, Ply, Solid


def stack(material, angles, **options):
    return Laminate([Ply(material, 0.002, angle) for angle in angles], **options)


def peer(angles, thicknesses, **options):
    constants = (140e9, 10e9, 0.3, 5e9, 5e9, 3e9)
    return laminated_plate(list(angles), plyts=list(thicknesses), laminaprop=constants, **options)


def test_a_kept_stiffness_follows_neither_a_copy_nor_a_callers_changes():
    solid = Solid(Material(E=12.0, nu=0.0), thickness=1.0)
    solid.stiffness().D[:] = 0
    assert solid.stiffness().D[0, 0] == pytest.approx(1)
    assert solid.replace(thickness=2.0).stiffness().D[0, 0] == pytest.approx(8)


@pytest.mark.parametrize("seed", range(4))
def test_abd_agrees_with_composites(carbon, seed):
    random = np.random.default_rng(seed)
    angles, thicknesses = random.uniform(-90, 90, 5), random.uniform(1e-3, 3e-3, 5)
    plies = [Ply(carbon, *ply) for ply in zip(thicknesses, angles, strict=True)]
    ours, theirs = (
        Laminate(plies, offset=0.002).stiffness(),
        peer(angles, thicknesses, offset=0.002),
    )
    assert_allclose([ours.A, ours.B, ours.D], [theirs.A, theirs.B, theirs.D], rtol=1e-9)


@pytest.mark.parametrize("angles", [(0, 90), (0, 90, 0), (90, 0, 0, 90, 0), (0, 0, 90)])
def test_shear_stiffness_of_cross_plies_agrees_with_composites(carbon, angles):
    theirs = peer(angles, [0.002] * len(angles))
    assert_allclose(stack(carbon, angles).stiffness().S.diagonal(), [theirs.A55, theirs.A44])


def test_equal_plies_are_a_solid_with_a_parabolic_shear_stress(carbon, state):
    laminate, solid = stack(carbon, [25] * 3, offset=0.01), Solid(carbon, 0.006, angle=25)
    assert_allclose(laminate.stiffness().S, solid.stiffness().S)
    s, loaded = np.linspace(-1, 1, 7), state(shear_force=(3, -2))
    expected = np.outer(1.5 * (1 - s**2) / 0.006, (3, -2))
    assert_allclose(laminate.shear_stresses(loaded, 0.01 + 0.003 * s)[0], expected, atol=1e-9)
    assert_allclose(laminate.shear_stresses(loaded, 0.01), [[750, -500]])
    with pytest.raises(InputError, match="z = 0 is outside"):
        laminate.shear_stresses(loaded, 0.0)


def test_thin_faces_on_a_soft_core_tend_to_the_sandwich_formula():
    face, core = Ply(Material(E=2e11, nu=0.3), 1e-3), Ply(Material(E=2e3, nu=0), 0.1)
    S = Laminate([face, core, face]).stiffness().S
    assert_allclose(S, 1e3 * 0.101**2 / 0.1 * np.eye(2), rtol=1e-4)


@pytest.mark.parametrize("angles", [(0, 90), (0, 90, 0), (45, -45), (10, 50, -30, 80)])
def test_turning_every_ply_is_turning_the_section(carbon, angles):
    S = stack(carbon, angles, angle=33).stiffness().S
    assert_allclose(stack(carbon, np.add(angles, 33)).stiffness().S, S, atol=1e-9 * S.max())


def test_shear_stress_adds_up_to_the_force_and_leaves_the_faces_free(carbon, state):
    z = np.linspace(-0.004, 0.004, 4001)
    laminate = stack(carbon, (10, 50, -30, 80), angle=12)
    stress = laminate.shear_stresses(state(shear_force=(3, -2)), z)[0]
    assert_allclose(np.trapezoid(stress, z, axis=0), (3, -2), rtol=1e-5)
    assert_allclose(stress[[0, -1]], 0, atol=1e-9)


def test_shear_factor(carbon):
    S = stack(carbon, (0, 90, 0), shear_factor=0.5).stiffness().S
    assert_allclose(S, 0.5 * 0.002 * np.diag([13e9, 11e9]))
    thin = carbon.replace(G13=None, G23=None)
    assert stack(thin, (0, 90)).stiffness().S is None
    with pytest.raises(InputError, match=r"ply 1: shear_factor needs .*G13"):
        stack(thin, (0, 90), shear_factor=0.5)


def test_ply_stresses_add_up_to_the_resultants(carbon, state):
    angles, strains = np.array([0, 30, -45]), np.array([1, -2, 3, 400, 100, -300]) * 1e-4
    laminate = stack(carbon, angles, angle=10, offset=0.001)
    loaded = state(strain=strains[:3], curvature=strains[3:], temperature=(40, -10))
    s1, s2, t = laminate.ply_stresses(loaded)[0].T
    c, s = np.cos(np.radians(2 * (angles + 10))), np.sin(np.radians(2 * (angles + 10)))
    mean, swing = (s1 + s2) / 2, (s1 - s2) / 2 * c - t * s
    bottom, top = np.array([mean + swing, mean - swing, (s1 - s2) / 2 * s + t * c]).swapaxes(0, 1)
    forces = (bottom + top) / 2 * 0.002
    M = forces @ [-0.001, 0.001, 0.003] + (top - bottom).sum(axis=1) * 0.002**2 / 12
    k = laminate.stiffness()
    expected = (
        np.block([[k.A, k.B], [k.B, k.D]]) @ strains - laminate.thermal_resultants(40, -10)[:6]
    )
    assert_allclose(np.r_[forces.sum(axis=1), M], expected)


@pytest.mark.parametrize(
    "stress", [(1500, 0, 0), (-1200, 0, 0), (0, 50, 0), (0, -250, 0), (0, 0, -70)]
)
def test_half_of_any_strength_gives_ratios_of_a_half(carbon, state, stress):
    strain = np.linalg.solve(carbon.plane_stress(), np.multiply(stress, 0.5e6))
    fields = stack(carbon, [0]).stresses(state(strain=strain))
    assert_allclose([fields["max_stress_ratio"], fields["tsai_wu_ratio"]], 0.5)


def test_stresses_over_the_tsai_wu_ratio_lie_on_its_surface(carbon, state):
    stress = np.array([-400.0, 20, 30])
    strain = np.linalg.solve(carbon.plane_stress(), stress * 1e6)
    a, b, t = stress / stack(carbon, [0]).stresses(state(strain=strain))["tsai_wu_ratio"]
    F11, F22 = 1 / (1500 * 1200), 1 / (50 * 250)
    quadratic = F11 * a * a + F22 * b * b - np.sqrt(F11 * F22) * a * b + (t / 70) ** 2
    assert quadratic + a / 1500 - a / 1200 + b / 50 - b / 250 == pytest.approx(1)


def test_the_cross_ply_governs_and_plies_without_strengths_are_named(carbon, concrete, state):
    laminate = Laminate([Ply(concrete, 1), Ply(carbon, 1), Ply(carbon, 1, 90), Ply(carbon, 1)])
    fields = laminate.stresses(state(strain=(1e-3, 0, 0)))
    assert [fields[name] for name in DISCRETE_FIELDS & set(fields)] == [3, 3, 3]
    assert laminate.warnings() == ["the failure ratios leave out plies with no strengths: 1"]
    assert "tsai_wu_ratio" not in stack(concrete, [0]).stresses(state())


def test_memory_grows_in_step_with_the_plies(carbon):
    def peak(count):
        tracemalloc.start()
        Laminate(layup=f"[0/90]{count // 2}", material=carbon, ply_thickness=1e-4)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(400) < 5 * peak(100)


def test_a_honeycomb_given_by_g_alone_is_a_core():
    face, core = Ply(Material(E=2e11, nu=0.3), 1e-3), Ply(Material(G13=4e8, G23=2e8), 0.1)
    panel = Laminate([face, core, face])
    assert_allclose(panel.stiffness().S, 0.101**2 / 0.1 * np.diag([4e8, 2e8]), 1e-3)
    assert_allclose(panel.stiffness().D[0, 0], 2e11 / 0.91 * (0.102**3 - 0.1**3) / 12)
    assert panel.natural_theory == "mindlin"
    with pytest.raises(InputError, match="no ply has E"):
        Laminate([core])
