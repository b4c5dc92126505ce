import numpy as np
import pytest
from plates import CONCRETE, T, box, grid, rectangle, slab
from pytest import approx

import plate_plugin as pp

FACE = pp.Material(E=30000, nu=0)


def specimen(G):
    return pp.Solid(FACE, 0.12) if G is None else pp.Sandwich(FACE, 0.03, 0.06, pp.Material(G=G))


@pytest.mark.parametrize(
    ("G", "by_pressure", "by_force"),
    [(450, 0.009793, 0.026274), (4450, 0.007346, 0.017481), (None, 0.006285, 0.014434)],
)
def test_the_12_by_6_grid_gives_its_worked_values_to_every_digit(G, by_pressure, by_force):
    model = pp.Model(
        mesh=pp.Rectangle(1.2, 0.6, divisions=(12, 6)),
        element="fd",
        sections=[specimen(G)],
        supports=[pp.Soft(on=["left", "right"])],
        loads=[pp.Pressure(1.0, case="q"), pp.PointLoad(at=(0.6, 0.3), fz=1.0, case="P")],
    )
    result = pp.solve(model)
    assert round(result.at(0.6, 0.3, "q")["w"], 6) == by_pressure
    assert round(result.at(0.6, 0.3, "P")["w"], 6) == by_force
    assert result["P"].reactions["total"].fz == approx(-1)


@pytest.mark.parametrize(
    "section", [pp.Solid(CONCRETE, T), pp.Sandwich(CONCRETE, 0.06, 0.1, pp.Material(G=1e7))]
)
@pytest.mark.parametrize(
    "supports",
    [
        [pp.Simple(on="edges")],
        [pp.Clamped(on="left"), pp.Soft(on="right")],
        [pp.Clamped(on="left"), pp.Symmetry(on="top"), pp.Simple(on="bottom")],
    ],
)
def test_differences_converge_to_the_elements_at_second_order(section, supports):
    model = slab(sections=[section], supports=supports, mesh=grid(6, 4.5, 32, 24))
    exact = pp.solve(model).at(3, 2.25)
    coarse, fine = (
        pp.solve(model.replace(element="fd", mesh=grid(6, 4.5, 4 * n, 3 * n))).at(3, 2.25)
        for n in (8, 16)
    )
    assert np.log2((coarse["w"] - exact["w"]) / (fine["w"] - exact["w"])) == approx(2, abs=0.1)
    assert fine["Mx"] == approx(exact["Mx"], rel=5e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mesh": grid(6, 4.5, 4, 3, rough=0.2)}, "uniform grid"),
        (
            {"mesh": pp.Outline(box(0, 0, 6, 4), openings=[box(1, 1, 2, 2)], size=1.0)},
            "uniform grid",
        ),
        ({"theory": "mindlin"}, "no mindlin theory"),
        ({"sections": [pp.Solid(CONCRETE, T, offset=0.1)]}, "stretches"),
        ({"ribs": [pp.Rib(rectangle(0.2, 0.4), on="left")]}, "ribs"),
        ({"supports": [pp.Foundation(1e7)]}, "elastic"),
        ({"supports": [pp.Clamped(line=[(0, 0), (3, 0)])]}, "whole sides"),
        ({"supports": [pp.Clamped(line=[(3, 0), (3, 4.5)])]}, "whole sides"),
        ({"loads": [pp.LineLoad(on="left", my=1.0)]}, "only forces along z"),
    ],
)
def test_it_refuses_what_it_cannot_do(changes, message):
    with pytest.raises(pp.InputError, match=message):
        pp.solve(slab(element="fd", **changes))
