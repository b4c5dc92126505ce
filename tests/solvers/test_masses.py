"""Point masses, against the series for a simply supported plate."""

import numpy as np
import pytest
from plates import RIGIDITY, T, slab
from scipy.optimize import brentq

import plate_plugin as pp

AT, MASS, OWN = (2.0, 1.5), 5000.0, 2500 * T * 27


def exact_frequency():
    """The series' tail falls as the square of the number of terms."""
    return (4 * series_frequency(200) - series_frequency(100)) / 3


def series_frequency(terms):
    """The mass's inertia is a force, to which the bare plate's modes respond."""
    m, n = np.pi * np.mgrid[1 : terms + 1, 1 : terms + 1] / np.array([6, 4.5])[:, None, None]
    squares = RIGIDITY * (m * m + n * n) ** 2 / 2500 / T
    shares = 4 * MASS / OWN * (np.sin(m * AT[0]) * np.sin(n * AT[1])) ** 2
    root = brentq(lambda s: np.sum(shares * s / (squares - s)) - 1, 0, 0.999 * squares[0, 0])
    return np.sqrt(root) / (2 * np.pi)


def loaded(**changes):
    return slab(masses=[pp.PointMass(MASS, at=AT)], **changes)


def test_a_mass_lowers_the_frequency_within_its_error():
    found = pp.modes(loaded(mesh=pp.Rectangle(6.0, 4.5), tol=1e-3), 1)
    assert abs(found.frequencies[0] - exact_frequency()) < found.errors[0]
    assert found.total_mass == pytest.approx(OWN + MASS)


def test_on_a_thick_plate_the_frequency_has_a_limit():
    coarse, fine = (
        pp.modes(loaded(mesh=pp.Rectangle(6.0, 4.5, size=size), order=4, theory="mindlin"), 1)
        for size in (1.5, 0.5)
    )
    assert fine.frequencies[0] == pytest.approx(coarse.frequencies[0], rel=2e-3)
    assert 0.97 < fine.frequencies[0] / exact_frequency() < 1


def test_a_mass_has_weight_but_counts_once_in_a_mass_case():
    model = loaded(loads=[pp.SelfWeight(-10), pp.PointLoad(at=(4, 3), fz=-100)])
    assert pp.solve(model).case().load["fz"] == pytest.approx(-10 * (OWN + MASS) - 100)
    assert pp.modes(model, 1, mass_case="default").total_mass == pytest.approx(OWN + MASS + 10)


def test_a_mass_off_the_plate_is_refused():
    with pytest.raises(pp.InputError, match=r"mass 1.*\(9, 9\)"):
        pp.modes(slab(masses=[pp.PointMass(1, at=(9, 9))]))
