import numpy as np
import pytest
from plates import (
    BEAM_LIKE,
    CONCRETE,
    DISCRETISATIONS,
    EI,
    RIGIDITY,
    E,
    Q,
    T,
    box,
    grid,
    slab,
    strip,
)
from pytest import approx

import plate_plugin as pp

CANTILEVER = [pp.Clamped(on="left")]


@pytest.mark.parametrize(("cells", "element"), DISCRETISATIONS)
def test_loads_off_the_grid_keep_their_resultant_and_its_position(cells, element):
    wall = np.array([(0.3, 0.4), (5.1, 3.3)])
    loads = [
        pp.PointLoad(at=(1.234, 3.21), fz=-7.0, mx=2.0, my=3.0, case="point"),
        pp.LineLoad(line=wall, fz=-2.0, case="line"),
        pp.Pressure(-3.0, polygon=[(1, 1), (1, 4), (4.6, 1)], case="triangle"),
        pp.Pressure(1.0, gradient=(2.0, -1.0), case="gradient"),
        pp.Pressure(lambda x, y: x * y, case="function"),
    ]
    result = pp.solve(slab(mesh=grid(6, 4.5, 5, 4, cells, 0.2), element=element, loads=loads))
    weight = -2 * np.hypot(*(wall[1] - wall[0]))
    expected = {
        "point": (-7, 2 - 7 * 3.21, 3 + 7 * 1.234),
        "line": (weight, weight * 1.85, -weight * 2.7),
        "triangle": (-16.2, -16.2 * 2, 16.2 * 2.2),
        "gradient": (27 * 4.75, 27 * (7 * 2.25 - 6.75), -27 * (3 + 24 - 6.75)),
        "function": (27 * 6.75, 27 * 20.25, -27 * 27),
    }
    for name, totals in expected.items():
        load, reaction = result[name].load, result[name].reactions["total"]
        assert (load["fz"], load["mx"], load["my"]) == approx(totals, rel=1e-10)
        assert (-reaction.fz, -reaction.mx, -reaction.my) == approx(totals, rel=1e-9)


@pytest.mark.parametrize(("cells", "element"), DISCRETISATIONS)
def test_deflections_are_reciprocal_between_any_two_points(cells, element):
    a, b = (1.11, 0.77), (4.3, 2.9)
    loads = [pp.PointLoad(at=a, fz=1.0, case="a"), pp.PointLoad(at=b, fz=1.0, case="b")]
    loads.append(pp.PointLoad(at=b, my=1.0, case="moment"))
    result = pp.solve(slab(mesh=grid(6, 4.5, 6, 5, cells, 0.2), element=element, loads=loads))
    assert result.at(*b, "a")["w"] == approx(result.at(*a, "b")["w"], rel=1e-9)
    assert result.at(*b, "a")["ry"] == approx(result.at(*a, "moment")["w"], rel=1e-9)


@pytest.mark.parametrize("element", ["bfs", "acm", "dkm"])
def test_a_line_load_between_nodes_bends_a_beam_exactly_at_the_nodes(element):
    loads = [pp.LineLoad(line=[(2.1, 0), (2.1, 1)], fz=-1e3)]
    result = pp.solve(strip(supports=CANTILEVER, loads=loads, element=element))
    assert result.at(6, 0.5)["w"] == approx(-1e3 * 2.1**2 * (18 - 2.1) / (6 * EI), rel=1e-5)


def test_an_edge_moment_bends_a_cantilever_into_an_arc():
    result = pp.solve(strip(supports=CANTILEVER, loads=[pp.LineLoad(on="right", my=1e3)]))
    tip = result.at(6, 0.3)
    assert (tip["w"], tip["ry"], tip["Mx"]) == approx((-18e3 / EI, 6e3 / EI, 1e3), rel=1e-8)


def test_a_sine_pressure_function_gives_the_first_navier_term():
    def pressure(x, y):
        return Q * np.sin(np.pi * x / 6) * np.sin(np.pi * y / 4.5)

    exact = Q / (RIGIDITY * np.pi**4 * (1 / 6**2 + 1 / 4.5**2) ** 2)
    assert pp.solve(slab(loads=[pp.Pressure(pressure)])).at(3, 2.25)["w"] == approx(exact, rel=1e-5)


def test_a_function_for_plain_numbers_works_too():
    result = pp.solve(slab(loads=[pp.Pressure(lambda x, y: Q if x < 3 else 0.0)]))
    assert result.case().load["fz"] == approx(Q * 13.5)


def test_self_weight_follows_the_sections():
    sections = [pp.Solid(CONCRETE, T), pp.Solid(CONCRETE, 0.3, polygon=box(0, 0, 3, 4.5))]
    loads = [pp.SelfWeight(-10.0), pp.SelfWeight(-10.0, polygon=box(2.9, 1, 3.2, 2), case="part")]
    result = pp.solve(slab(sections=sections, loads=loads))
    assert result["default"].load["fz"] == approx(-25e3 * 13.5 * 0.5)
    assert result["part"].load["fz"] == approx(-25e3 * (0.1 * 0.3 + 0.2 * 0.2))


def test_in_plane_forces_stretch_a_stepped_bar():
    sections = [pp.Solid(BEAM_LIKE, T), pp.Solid(BEAM_LIKE, 2 * T, polygon=box(0, 0, 3, 1))]
    loads = [pp.LineLoad(on="right", fx=1e6)]
    result = pp.solve(strip(sections=sections, supports=CANTILEVER, loads=loads))
    assert result.at(6, 0.3)["u"] == approx(1e6 * 4.5 / (E * T), rel=1e-9)
    assert result.case().nodal["Nx"] == approx(1e6, rel=1e-8)
    assert result.case().reactions["left"].fx == approx(-1e6)


def test_in_plane_freedoms_exist_only_when_needed():
    heat = pp.Temperature(top=10.0, bottom=-10.0)
    assert "u" not in pp.solve(slab(loads=[heat])).at(1, 1)
    assert "u" in pp.solve(slab(loads=[heat.replace(bottom=0.0)])).at(1, 1)


@pytest.mark.parametrize(("cells", "element"), DISCRETISATIONS)
@pytest.mark.parametrize("offset", [0.0, 0.3])
def test_a_plate_on_three_points_takes_any_temperature_without_stress(cells, element, offset):
    model = slab(
        mesh=grid(6, 4.5, 4, 3, cells, 0.2),
        element=element,
        sections=[pp.Solid(CONCRETE, T, offset=offset)],
        supports=[pp.Simple(at=point) for point in [(0, 0), (6, 0), (0, 4.5)]],
        loads=[pp.Temperature(top=30.0, bottom=10.0)],
    )
    result, curvature = pp.solve(model), 1e-5 * 20 / T
    assert result.at(3, 2.25)["w"] == approx(curvature * (3**2 + 2.25**2) / 2, rel=1e-8)
    stretch = result.at(6, 0)["u"] - result.at(0, 0)["u"]
    assert stretch == approx(6 * (20e-5 - offset * curvature), rel=1e-8)
    assert result.case().nodal["von_mises"].max() < 1e-7 * E * 1e-5 * 30
    assert result.case().error.overall < 1e-6


def test_a_clamped_plate_holds_back_all_its_thermal_strain():
    model = slab(supports=[pp.Clamped(on="edges")], loads=[pp.Temperature(top=30.0, bottom=10.0)])
    found, per_degree = pp.solve(model).at(1, 2), -E * 1e-5 / 0.8
    assert (found["sx_top"], found["sy_bottom"]) == approx((30 * per_degree, 10 * per_degree))
    assert (found["Nx"], found["My"]) == approx((20 * per_degree * T, 20 * per_degree * T**2 / 12))


def test_temperature_on_part_of_a_cantilever_moves_its_tip_by_virtual_work():
    heat = pp.Temperature(top=10.0, bottom=-10.0, polygon=box(0, 0, 3, 1))
    tip = pp.solve(strip(supports=CANTILEVER, loads=[heat])).at(6, np.linspace(0, 1, 41))["w"]
    assert np.trapezoid(tip, dx=1 / 40) == approx(-1e-3 * 3 * 4.5, rel=1e-7)


@pytest.mark.parametrize("element", ["bfs", "dkm"])
def test_a_sinking_prop_and_a_turning_clamp_follow_beam_theory(element):
    loads = [pp.Displacement(on="right", w=-0.01, case="sink")]
    loads.append(pp.Displacement(on="left", ry=1e-3, case="turn"))
    supports = [*CANTILEVER, pp.Simple(on="right")]
    result = pp.solve(strip(supports=supports, loads=loads, element=element))
    assert result["sink"].reactions["right"].fz == approx(-0.01 * 3 * EI / 6**3, rel=1e-8)
    assert result["turn"].reactions["left"].my == approx(1e-3 * 3 * EI / 6, rel=1e-8)
    assert result.at(6, 0.4, "turn")["w"] == approx(0, abs=1e-15)
    assert not result.warnings


def test_walls_that_share_a_corner_settle_by_their_value_not_by_its_double():
    loads = [pp.Displacement(on=side, w=-0.01) for side in ("left", "right", "top", "bottom")]
    result = pp.solve(slab(loads=loads))
    assert result.case().nodal["w"] == approx(-0.01)
    assert result.case().error.overall == 0
    assert not any("shear" in warning or "singular" in warning for warning in result.warnings)


@pytest.mark.parametrize("element", ["bfs", "dkm"])
def test_one_wall_of_four_sinking_is_a_tear(element):
    result = pp.solve(slab(loads=[pp.Displacement(on="left", w=-0.01)], element=element))
    assert any("jumps along a supported edge" in warning for warning in result.warnings)


def test_a_polygon_over_an_opening_says_what_it_loses():
    mesh = pp.Outline(box(0, 0, 6, 4.5), openings=[box(1, 1, 2, 2)], size=0.5)
    result = pp.solve(slab(mesh=mesh, loads=[pp.Pressure(Q, polygon=box(0, 0, 2, 2))]))
    assert result.case().load["fz"] == approx(3 * Q)
    assert any("25.0% of its polygon" in warning for warning in result.warnings)
