import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from rich.console import Console

from plate_plugin.model.model import Model
from plate_plugin.sections import Abd, Laminate, Material, Ply, Profile, Solid, Voided, shapes
from plate_plugin.view.section_tables import print_sections, section_json

CONCRETE = Material(E=30e9, nu=0.2, density=2500, conductivity=1.7)


def printed(model, width=80):
    console = Console(file=io.StringIO(), width=width)
    print_sections(model, console)
    return console.file.getvalue()


def rows(text, labels):
    words = [line.split() for line in text.splitlines()]
    return np.array([row[1:] for row in words if row and row[0] in labels.split()], dtype=float)


def test_json_has_null_for_what_is_unknown():
    model = Model(
        sections=[
            Solid(CONCRETE, 0.2, name="slab", Rsi=0.13, Rse=0.04),
            Abd(np.eye(3)),
            Voided(CONCRETE, 10, 5, 4, 15, method="handbook"),
        ],
        profiles={"bar": Profile([shapes.Circle(1, at=(0, 2))])},
    )
    data = json.loads(json.dumps(section_json(model), allow_nan=False))
    slab, abd, _ = data["sections"]
    assert (slab["name"], abd["name"]) == ("slab", "section2")
    assert_allclose([slab["mass"], slab["U"]], [500, 1 / (0.17 + 0.2 / 1.7)])
    assert [abd[key] for key in ("A", "S", "mass", "thermal_resistance", "U")] == [None] * 5
    assert data["profiles"]["bar"]["centroid"] == [0, 2]
    assert data["profiles"]["bar"]["J"] == pytest.approx(np.pi / 2)
    assert data["warnings"][0].startswith("section 'section3': method = \"handbook\"")
    assert "does not give A or S" in printed(model)


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
@pytest.mark.parametrize("width", [80, 120])
def test_a_full_matrix_fits_and_reads_back(unit, width):
    ply = Material(E1=140 * unit, E2=9 * unit, nu12=0.3, G12=5 * unit, G13=5 * unit, G23=3 * unit)
    section = Laminate([Ply(ply, 0.7, angle) for angle in (10, -35, 70)], offset=-0.4)
    text, k = printed(Model(sections=[section]), width), section.stiffness()
    assert max(map(len, text.splitlines())) <= width
    assert_allclose(
        rows(text, "Nx Ny Nxy Mx My Mxy")[:, :6], np.block([[k.A, k.B], [k.B, k.D]]), 5e-5
    )
    assert_allclose(rows(text, "Qx Qy")[:, -2:], k.S, 5e-5)
    assert width == 80 or rows(text, "Qx").shape == (1, 8)


def test_names_stay_text_and_many_profiles_fit():
    names = ["[/bold]\x1b[2J", "a very long name for a beam", *"abcdef"]
    profile = Profile([shapes.Triangle(1e-3, 7e-3)])
    text = printed(
        Model(sections=[Solid(CONCRETE, 1, name=names[0])], profiles=dict.fromkeys(names, profile))
    )
    assert "\x1b" not in text
    assert text.count("[/bold]?[2J") == 2
    assert "(2) a very long name for a beam" in text
    assert text.count("3.5e-6") == len(names)
    assert max(map(len, text.splitlines())) <= 80
