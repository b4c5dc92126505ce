"""Columns that stand close to a curved edge, at the defaults, against statics."""

import numpy as np
import pytest
from plates import Q, slab
from pytest import approx

import plate_plugin as pp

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
