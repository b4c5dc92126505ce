"""Interlaminar shear against three-dimensional elasticity, for Pagano's [0/90]s plate."""

import numpy as np
import pytest
from scipy.linalg import expm

import plate_plugin as pp

E1, E2, G12, G23, NU = 25.0, 1.0, 0.5, 0.2, 0.25


def elastic_shear(span, heights):
    """The amplitudes (height, xz and yz) under a unit sine load on top of a unit thickness.

    With sines and cosines along x and y, (u, v, w, txz, tyz, sz) obey linear equations in z.
    """
    k = np.pi / span
    compliance = np.diag([1 / E1, 1 / E2, 1 / E2])
    compliance[0, 1:] = compliance[1:, 0] = -NU / E1
    compliance[1, 2] = compliance[2, 1] = -NU / E2

    def rates(axes):
        C, (Gxz, Gyz) = (
            np.linalg.inv(compliance)[np.ix_(axes, axes)],
            np.array([G12, G23])[axes[:2]],
        )
        u, v, w, txz, tyz, sz = np.eye(6)
        ez = (sz + k * (C[2, 0] * u + C[2, 1] * v)) / C[2, 2]
        (sx, sy, _), txy = C @ [-k * u, -k * v, ez], G12 * k * (u + v)
        return np.array(
            [
                txz / Gxz - k * w,
                tyz / Gyz - k * w,
                ez,
                k * (txy - sx),
                k * (txy - sy),
                k * (txz + tyz),
            ]
        )

    def transfer(z):
        matrix = np.eye(6)
        for ply, axes in enumerate([[0, 1, 2], [1, 0, 2], [1, 0, 2], [0, 1, 2]]):
            matrix = expm(rates(axes) * np.clip(z + 0.5 - ply / 4, 0, 1 / 4)) @ matrix
        return matrix

    bottom = np.linalg.solve(transfer(0.5)[3:, :3], [0, 0, 1])
    return np.array([transfer(z)[3:5, :3] @ bottom for z in heights])


@pytest.mark.parametrize(("span", "published"), [(10, (0.301, 0.196)), (100, (0.339, 0.139))])
def test_the_elastic_solution_has_paganos_values(span, published):
    assert elastic_shear(span, [0])[0] / span == pytest.approx(published, abs=1e-3)


@pytest.mark.parametrize(
    ("span", "theory", "share"), [(100, "kirchhoff", 3e-3), (20, "mindlin", 2e-2)]
)
def test_the_plate_gives_it_all_through_the_thickness(span, theory, share):
    ply = pp.Material(E1=E1, E2=E2, nu12=NU, G12=G12, G13=G12, G23=G23)
    model = pp.Model(
        mesh=pp.Rectangle(span, span, divisions=(4, 4)),
        sections=[pp.Laminate(layup="[0/90]s", material=ply, ply_thickness=0.25)],
        supports=[pp.Simple(on="edges")],
        loads=[pp.Pressure(lambda x, y: np.sin(np.pi * x / span) * np.sin(np.pi * y / span))],
        theory=theory,
        order=6,
    )
    case, heights = pp.solve(model).case(), np.linspace(-0.5, 0.5, 9)
    expected = elastic_shear(span, heights)
    for axis, point in enumerate([(0, span / 2), (span / 2, 0)]):
        section, state = case.state(*point)
        found = section.shear_stresses(state, heights)[0, :, axis]
        assert found == pytest.approx(expected[:, axis], abs=share * expected.max())
