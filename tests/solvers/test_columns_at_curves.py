"""Columns that stand close to a curved edge, at the defaults, against statics."""

import numpy as np
import pytest
from plates import Q, slab
from pytest import approx

import plate_plugin as pp
from plate_plugin.model.footprints import drawn

OUTER, INNER = 5.0, 1.5
RING = f"""SetFactory("OpenCASCADE");
Disk(1) = {{0, 0, 0, {OUTER}}};
Disk(2) = {{0, 0, 0, {INNER}}};
BooleanDifference{{ Surface{{1}}; Delete; }}{{ Surface{{2}}; Delete; }}
"""


def columns_at_the_rims(random):
    """Three, so that statics gives their forces: two at the outer rim and one at the hole."""
    turns = random.uniform(0, 2 * np.pi) + np.radians([0, 120, 240]) + random.uniform(-0.2, 0.2, 3)
    widths = random.uniform(0.3, 0.6, 3)
    gaps = widths * random.uniform(0.72, 1.0, 3)
    places = (np.array([OUTER, OUTER, INNER]) + gaps * [-1, -1, 1]) * np.exp(1j * turns)
    return [
        pp.Column(at=(at.real, at.imag), name=f"C{n}", **shape)
        for n, (at, width) in enumerate(zip(places, widths, strict=True))
        for shape in [
            {"diameter": width}
            if random.random() < 0.5
            else {"size": (width, width), "angle": random.uniform(0, 90)}
        ]
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_ring_on_three_columns_meets_the_tolerance_and_statics(seed, tmp_path):
    (tmp_path / "ring.geo").write_text(RING)
    columns = columns_at_the_rims(np.random.default_rng(seed))
    model = slab(mesh=pp.MeshFile(tmp_path / "ring.geo"), supports=columns, element="auto")
    result = pp.solve(model)
    arms = np.array([(1, *column.at) for column in columns]).T
    forces = np.linalg.solve(arms, [-Q * np.pi * (OUTER**2 - INNER**2), 0, 0])
    assert [own["fz"] for own in result.case().columns.values()] == approx(forces, rel=1e-6)
    assert not result.warnings


@pytest.mark.parametrize("gap", [0.0005, 0.001, 0.002])
@pytest.mark.parametrize("angle", [25, 40])
def test_a_face_whose_corner_all_but_meets_the_rim_counts_whole(gap, angle, tmp_path):
    (tmp_path / "ring.geo").write_text(RING)
    along, corner = np.exp(1j * np.radians(angle)), (OUTER - gap) * np.exp(0.1j)
    at = corner - 0.25 * along * (1 - 1j)
    column = pp.Column(at=(at.real, at.imag), size=(0.5, 0.5), angle=angle, name="C")
    others = [pp.Column(at=(-2.5, y), size=(0.5, 0.5)) for y in (-2.5, 2.5)]
    model = slab(
        mesh=pp.MeshFile(tmp_path / "ring.geo"), supports=[column, *others], element="auto"
    )
    case = pp.solve(model).case()
    for name, inwards, normal in ("M_south", -along, -1j * along), ("M_east", 1j * along, along):
        points = corner + inwards * (np.arange(200) + 0.5) / 400
        fields, x, y = case.at(points.real, points.imag), normal.real, normal.imag
        moments = fields["Mx"] * x * x + fields["My"] * y * y + 2 * fields["Mxy"] * x * y
        assert case.columns["C"][name] == approx(moments.mean(), abs=2e-3 * abs(moments).max())


def field_of_a_polygon(corners, points):
    """(1/2π) ∫ (z - ζ) / |z - ζ|² dA, as a sum over the sides. All are complex numbers."""
    sides = np.roll(corners, -1) - corners
    along = sides / abs(sides)
    start = (corners - points[:, None]) / along
    a, b = (z + 1e-14j for z in (start, start + abs(sides)))
    return (1j * along * (b * np.log(b) - a * np.log(a)).real).sum(axis=1) / (2 * np.pi)


@pytest.mark.parametrize("angle", range(1, 22, 3))
def test_the_shear_force_round_a_polygon_of_pressure_is_within_its_error(angle, tmp_path):
    """In the middle of a disc, Q is the gradient of the load's potential."""
    (tmp_path / "disc.geo").write_text('SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 5};')
    corners = 0.25 * np.exp(1j * np.radians(angle + 22.5 * np.arange(16)))
    load = pp.Pressure(Q, polygon=list(zip(corners.real, corners.imag, strict=True)))
    case = pp.solve(
        slab(mesh=pp.MeshFile(tmp_path / "disc.geo"), loads=[load], element="auto")
    ).case()
    outline = corners + np.linspace(0, 1, 400)[:, None] * (np.roll(corners, -1) - corners)
    exact = abs(Q) * field_of_a_polygon(corners, outline.ravel())
    for name, own in ("Qx", exact.real), ("Qy", exact.imag):
        found, errors = case.extremes[name], case.errors.extremes[name]
        assert abs(found.max - own.max()) <= errors["max"] < 0.01 * own.max()
        assert abs(found.min - own.min()) <= errors["min"] < 0.01 * own.max()


def on_a_round_column(**more):
    column = pp.Column(at=(3.0, 2.0), diameter=0.5)
    mesh, walls = pp.Rectangle(6.0, 4.0), pp.Clamped(on="edges")
    model = slab(mesh=mesh, supports=[walls, column], element="auto", theory="mindlin", **more)
    return pp.solve(model)


def test_a_warning_names_the_shear_forces_that_feel_a_round_columns_polygon():
    (warning,) = on_a_round_column(
        probes={"face": (3.25, 2.0), "axis": (3.0, 2.0), "clear": (3.35, 2.0)},
        cuts={
            "face": [(3.25, 1.75), (3.25, 2.25)],
            "long": [(3.25, 1.0), (3.25, 3.0)],
            "clear": [(4.0, 1.75), (4.0, 2.25)],
        },
        strips={
            "narrow": pp.Strip([(1.0, 2.4), (5.0, 2.4)], 0.5),
            "wide": pp.Strip([(1.0, 2.0), (5.0, 2.0)], 2.0),
            "clear": pp.Strip([(1.0, 3.0), (5.0, 3.0)], 0.5),
        },
    ).warnings
    assert "shear force at probe 'face', cut 'face', strip 'narrow' may differ" in warning


def test_a_tolerance_finer_than_a_round_columns_polygon_is_warned_of():
    assert any("at its extremes may differ" in own for own in on_a_round_column(tol=0.005).warnings)


@pytest.mark.parametrize(
    "radius, limit", [(1.0, 0.02), (8 ** (1 / 16), 0.0025), (8 ** -(1 / 16), 0.0025)]
)
def test_the_polygon_gives_a_circles_shear_force_as_nearly_as_the_warning_says(radius, limit):
    """Under a unit pressure on the unit circle, Q is r / 2 inside and 1 / 2r outside."""
    corners = drawn(pp.Column(at=(0.0, 0.0), diameter=2.0)).corners[0] @ [1, 1j]
    found = field_of_a_polygon(corners, radius * np.exp(1j * np.linspace(0.001, 0.4, 200)))
    assert np.abs(found) == approx(min(radius, 1 / radius) / 2, rel=limit)
