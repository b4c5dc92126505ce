"""The error estimate, on sequences whose limits are known."""

import math

import numpy as np
import pytest

from plate_plugin.studies.richardson import Term, estimate, grows, grows_plainly, shrinks

SIZES = 0.5 ** np.arange(1, 6)


def limit_of(values, best_order=2, round_off=0.0):
    return estimate([Term(float(value), round_off) for value in values], best_order)


@pytest.mark.parametrize("order", [0.4, 1, 2, 4])
def test_a_steady_order_is_found_and_extrapolated(order):
    values = 3 + SIZES**order + 0.1 * SIZES ** (2 * order)
    found = limit_of(values, best_order=4)
    assert math.log2(found.ratio) == pytest.approx(order, abs=0.05)
    assert abs(found.value - 3) < abs(values[-1] - 3) / 10
    assert abs(found.value - 3) <= found.error < 2 * abs(values[-1] - 3)


def test_an_order_beyond_the_element_is_not_claimed():
    assert limit_of(1 + SIZES**4, best_order=2).ratio is None


def test_three_levels_claim_no_order():
    found = limit_of(1 + SIZES[:3] ** 2)
    assert found.ratio is None
    assert abs(found.value - 1) <= found.error


def test_an_oscillating_sequence_is_bracketed():
    found = limit_of(1 + SIZES**2 * [1, -1, 1, -1, 1])
    assert found.ratio is None
    assert abs(found.value - 1) <= found.error < 20 * SIZES[-1] ** 2


def test_two_levels_that_agree_by_luck_are_not_believed():
    found = limit_of([1.2, 1.05, 1.004, 1.004])
    assert found.error >= 0.004


def test_scatter_nearby_widens_the_error():
    terms = [Term(value, scatter=0.01) for value in (1.1, 1.001, 1.0011, 1.00109)]
    assert estimate(terms, 2).error >= 0.01


def test_erratic_sequences_are_covered():
    rng = np.random.default_rng(1)
    found = [limit_of(SIZES**2 * (1 + rng.uniform(-1, 1, 5))) for _ in range(1000)]
    assert np.mean([abs(each.value) <= each.error for each in found]) >= 0.95


def test_an_exact_sequence_has_only_round_off():
    assert limit_of([2.0, 2.0, 2.0]) == (2.0, 0.0, None)
    assert limit_of([2, 2 + 1e-15, 2 - 1e-14], round_off=1e-11).error < 1e-12


def test_round_off_does_not_spoil_earlier_levels():
    clean = [Term(1 + size**4, 1e-12) for size in SIZES / 8]
    assert estimate([*clean, Term(1 + 1e-7, 1e-6)], 4) == estimate(clean, 4)


def test_growth_has_no_error_bar():
    values = -np.log(SIZES)
    assert limit_of(values).error == math.inf
    assert grows(values, 4)
    assert grows(-(SIZES**-0.3), 4)
    assert grows_plainly(values)
    assert not grows_plainly([8.341084, 8.339055, 8.359207, 8.359914])
    assert not shrinks(values)
    assert not grows(1 - SIZES**0.4, 4)
    assert shrinks(1 - SIZES)


def test_extrapolation_over_new_meshes_keeps_a_share_of_its_correction_as_error():
    found = estimate([Term(1 + size**2, scatter=0.0, is_nested=False) for size in SIZES], 2)
    assert found.value == pytest.approx(1)
    assert SIZES[-1] ** 2 / 4 < found.error < SIZES[-1] ** 2
