import numpy as np
import pytest
from plates import BEAM_LIKE, CONCRETE, Q, T, box, grid, slab, strip
from pytest import approx

import plate_plugin as pp
from plate_plugin.meshing import SizeField, build_mesh
from plate_plugin.post.design import wood_armer

CANTILEVER = [pp.Clamped(on="left")]


def test_wood_armer_is_the_least_steel_that_resists_the_moment_in_every_direction():
    mx, my, mxy = np.random.default_rng(0).normal(size=(3, 500))
    needed = wood_armer(mx, my, mxy)
    angle = np.linspace(0, np.pi, 721)[:, None]
    cos, sin = np.cos(angle), np.sin(angle)
    acting = mx * cos**2 + my * sin**2 + 2 * mxy * cos * sin
    for face, sign in ("top", 1), ("bottom", -1):
        x, y = needed[f"Mx_{face}"], needed[f"My_{face}"]
        assert min(x.min(), y.min()) >= 0
        assert np.all(x * cos**2 + y * sin**2 >= sign * acting - 1e-12)
        # Any safe pair has (x - mx)(y - my) >= mxy²; search them for a smaller sum.
        trial = np.maximum(sign * mx, 0) + np.geomspace(1e-6, 10, 4000)[:, None]
        least = trial + np.maximum(sign * my + mxy**2 / (trial - sign * mx), 0)
        assert x + y == approx(least.min(axis=0), abs=5e-3)


def test_an_offset_does_not_change_the_design_moments():
    loads = [pp.LineLoad(on="right", fx=1e5, my=1e5 * 0.3 + 500)]
    model = strip(sections=[pp.Solid(BEAM_LIKE, T, offset=0.3)], supports=CANTILEVER, loads=loads)
    found = pp.solve(model).at(3, 0.5)
    assert (found["Mx"], found["Mx_top"], found["Mx_bottom"]) == approx((30500, 500, 0), abs=1e-3)


@pytest.fixture(scope="module")
def patterned():
    halves = {"west": box(0, 0, 3, 4.5), "east": box(3, 0, 6, 4.5)}
    return slab(
        loads=[pp.Pressure(Q, polygon=half, case=name) for name, half in halves.items()],
        combinations={"a": {"west": 1.5, "east": -0.5}, "b": {"west": -0.5, "east": 1.5}},
        probes={"p": (1.3, 1.1)},
        cuts={"middle": [(1.5, 0), (1.5, 4.5)]},
    )


def test_a_combination_equals_its_loads_solved_together_in_every_field(patterned):
    factored = [
        load.replace(pz=Q * f, case="a")
        for load, f in zip(patterned.loads, (1.5, -0.5), strict=True)
    ]
    together = pp.solve(patterned.replace(loads=factored, combinations={}))["a"]
    result = pp.solve(patterned)
    for name, values in together.nodal.items():
        assert result["a"].nodal[name] == approx(values, abs=1e-9 * np.abs(values).max())
    summed = 1.5 * result["west"].nodal["M1"] - 0.5 * result["east"].nodal["M1"]
    assert np.abs(summed - together.nodal["M1"]).max() > 1000


def test_the_envelope_names_the_governing_combination(patterned):
    result = pp.solve(patterned)
    envelope = result.envelope()
    assert envelope.names == ["a", "b"]
    at_probe = envelope.probes["p"]["Mx_bottom"]
    assert (at_probe.max, at_probe.max_case) == (result["a"].probes["p"]["Mx_bottom"], "a")
    x, w = result.points[:, 0], envelope.nodal["w"]
    assert np.all((w.min_case == "a")[w.min < w.max - 1e-9] == (x < 3)[w.min < w.max - 1e-9])
    assert envelope.cuts["middle"]["M"].min_case == "a"
    assert envelope.extremes["w"].extreme.min == approx(result["b"].extremes["w"].min)


def test_a_case_must_be_named_where_there_are_several(patterned):
    result = pp.solve(patterned)
    with pytest.raises(pp.InputError, match="name one of west, east, a, b"):
        result.at(1, 1)
    with pytest.raises(pp.InputError, match="Did you mean 'west'"):
        result["wset"]


def warned(model, text):
    return any(text in warning for warning in pp.solve(model).warnings)


def test_a_deflection_past_a_fifth_of_the_thickness_is_warned_of():
    at_limit = Q * 0.04 / 0.000652379
    assert warned(slab(loads=[pp.Pressure(1.01 * at_limit)]), "times the thickness")
    assert not pp.solve(slab(loads=[pp.Pressure(0.99 * at_limit)])).warnings


@pytest.mark.parametrize("thickness", [0.5, 0.65])
def test_thin_theory_warns_once_shear_is_a_twentieth_of_the_energy(thickness):
    model = slab(sections=[pp.Solid(CONCRETE, thickness)])
    thin, thick = (
        pp.solve(model.replace(theory=t, element=element, mesh=grid(6, 4.5, 40, 30)))
        for t, element in (("kirchhoff", "bfs"), ("mindlin", "dkm"))
    )
    share = 1 - thin.case().error.energy / thick.case().error.energy
    assert (share > 0.05) == (thickness > 0.6) == warned(model, "transverse shear")
    assert not thick.warnings


def test_a_fine_mesh_at_a_singular_corner_does_not_make_a_thin_plate_thick():
    rhombus = pp.Outline(
        [(0, 0), (6, 0), (6 + 27**0.5, 3), (27**0.5, 3)], size=0.4, cells="triangles"
    )
    mesh = build_mesh(rhombus)
    for _ in range(3):
        reach = np.hypot(*(mesh.points[:, None] - [(6, 0), (27**0.5, 3)]).T).min(axis=0)
        mesh = build_mesh(rhombus, sizes=SizeField(mesh, np.clip(reach / 3, 1e-3, 0.4)))
    assert not warned(slab(mesh=mesh, sections=[pp.Solid(CONCRETE, 0.08)]), "transverse shear")


def test_a_case_left_out_of_every_combination_is_warned_of():
    loads = [pp.Pressure(Q, case="live"), pp.Pressure(Q, case="Live")]
    assert warned(
        slab(loads=loads, combinations={"uls": {"live": 1.5}}), "'Live' is in no combination"
    )


@pytest.mark.parametrize(
    ("changes", "cause", "where"),
    [
        ({"loads": [pp.PointLoad(at=(3, 2.25), fz=-1e4)]}, "a point load", (3, 2.25)),
        (
            {"supports": [pp.Simple(on="edges"), pp.Simple(at=(3, 1.5))]},
            "a point support",
            (3, 1.5),
        ),
        (
            {"mesh": pp.Outline([(0, 0), (6, 0), (6, 3), (3, 3), (3, 6), (0, 6)], size=0.25)},
            "a re-entrant corner",
            (3, 3),
        ),
        (
            {"supports": [pp.Simple(on="edges"), pp.Simple(line=[(3, 0), (3, 2.25)])]},
            "the end or corner of a wall",
            (3, 2.25),
        ),
    ],
)
def test_an_extreme_on_a_singular_point_is_flagged(changes, cause, where):
    result = pp.solve(slab(**changes))
    extremes = result.case().extremes
    flagged = extremes["My"].min_singularity or extremes["My"].max_singularity
    assert (flagged.cause, flagged.at) == (cause, approx(where))
    assert extremes["w"].min_singularity is None
    assert any(cause in warning for warning in result.warnings)


def test_a_load_on_a_pad_and_a_force_on_a_free_corner_are_not_singular():
    pad = pp.Pressure(-1e5, polygon=box(2.8, 2, 3.2, 2.4))
    assert not pp.solve(slab(loads=[pad], probes={"under": (3, 2.2)})).warnings
    supports = [pp.Simple(at=corner) for corner in [(0, 0), (6, 0), (0, 4.5)]]
    twisted = pp.solve(slab(supports=supports, loads=[pp.PointLoad(at=(6, 4.5), fz=1e3)]))
    (warning,) = twisted.warnings
    assert "pulls the other way" in warning


def test_a_probe_under_a_point_load_is_warned_of():
    model = slab(loads=[pp.PointLoad(at=(1.1, 2), fz=-1e4)], probes={"under": (1.1, 2)})
    assert warned(model, "Probe 'under' lies on a point load")


def test_the_corners_of_a_simply_supported_plate_are_singular_only_under_heat():
    loads = [pp.Pressure(Q), pp.Temperature(top=10.0, bottom=-10.0, case="heat")]
    result = pp.solve(slab(loads=loads))
    assert result["heat"].extremes["Mxy"].max_singularity.cause == "a heated corner"
    assert result["default"].extremes["Mxy"].max_singularity is None


@pytest.mark.parametrize("element", ["bfs", "dkm"])
def test_round_off_in_an_unstressed_plate_is_not_singular(element):
    assert not pp.solve(slab(supports=[pp.Foundation(1e7)], element=element)).warnings
    turn = [pp.Displacement(on="left", ry=1e-3)]
    assert not pp.solve(slab(supports=CANTILEVER, loads=turn, element=element)).warnings


def test_a_wall_that_runs_far_off_the_plate_is_warned_of():
    assert warned(slab(supports=[pp.Clamped(line=[(3, 0), (3, 45)])]), "90% of the line")
