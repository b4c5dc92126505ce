"""Combinations that name other combinations."""

import pytest
from plates import Q, slab

import plate_plugin as pp

LOADS = [pp.Pressure(Q, case="dead"), pp.PointLoad(at=(2, 2), fz=-1e4, case="live")]


def test_a_combination_of_combinations_is_the_sum_written_out():
    combinations = {
        "twice": {"uls": 2, "dead": -0.7},
        "uls": {"sls": 1.35, "live": 0.15},
        "sls": {"dead": 1, "live": 1},
    }
    result = pp.solve(slab(loads=LOADS, combinations=combinations))
    assert result["twice"].factors == pytest.approx({"dead": 2, "live": 3})
    assert result["twice"].load["fz"] == pytest.approx(2 * Q * 27 - 3e4)
    dead, live, twice = (result.at(3, 1, name)["Mx"] for name in ("dead", "live", "twice"))
    assert twice == pytest.approx(2 * dead + 3 * live)


@pytest.mark.parametrize(
    ("combinations", "circle"),
    [
        ({"a": {"a": 1}}, "'a' -> 'a'"),
        ({"a": {"b": 1}, "b": {"dead": 1, "c": 1}, "c": {"b": 0}}, ": 'b' -> 'c' -> 'b'"),
    ],
)
def test_a_circle_is_refused_by_name(combinations, circle):
    with pytest.raises(pp.InputError, match=circle):
        slab(loads=LOADS, combinations=combinations)
