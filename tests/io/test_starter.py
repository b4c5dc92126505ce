import tomllib

import jsonschema
import meshio
import numpy as np
import pytest

from plate_plugin import solve
from plate_plugin.errors import InputError
from plate_plugin.io.model_file import load
from plate_plugin.io.model_file.starter import write_starter
from plate_plugin.io.schema import model_schema

GEO = """\
DefineConstant[ span = {{{span}, Name "span"}} ];
Point(1) = {{0, 0, 0, span/4}}; Point(2) = {{span, 0, 0, span/4}};
Point(3) = {{span, span, 0, span/4}}; Point(4) = {{0, span, 0, span/4}};
Line(1) = {{1, 2}}; Line(2) = {{2, 3}}; Line(3) = {{3, 4}}; Line(4) = {{4, 1}};
Curve Loop(1) = {{1:4}}; Plane Surface(1) = {{1}};
Physical Surface("slab") = {{1}};
{groups}
"""


def started(folder, geometry=None):
    path = folder / "models" / "floor.toml"
    write_starter(path, geometry)
    text = path.read_text(encoding="utf-8")
    jsonschema.Draft7Validator(model_schema()).validate(tomllib.loads(text))
    return text, solve(load(path))


def test_the_starter_carries_its_factored_load(tmp_path):
    _, result = started(tmp_path)
    load = (1.35 * 2500 * 0.2 * 9.81 + 1.5 * 3e3) * 6 * 4.5
    assert result["uls"].reactions["total"].fz == pytest.approx(load)
    assert not result.warnings


@pytest.mark.parametrize(
    ("span", "groups", "kind", "on", "unit"),
    [
        (6, "Physical Curve('Wand \"Süd\"') = {1}; Physical Curve(7) = {2:4};", "Simple", 2, "m"),
        (6000, 'Physical Curve("a") = {1}; Physical Point("b") = {3};', "Clamped", 1, "mm"),
    ],
)
def test_a_geometry_is_held_on_its_own_groups(tmp_path, span, groups, kind, on, unit):
    geometry = tmp_path / "my {floor}.geo"
    geometry.write_text(GEO.format(span=span, groups=groups), encoding="utf-8")
    text, result = started(tmp_path, geometry)
    (support,) = result.model.supports
    assert (type(support).__name__, len(support.on)) == (kind, on)
    assert 'file = "../my {floor}.geo"' in text and f"span = {span:.1f}" in text
    assert result.model.units.length == unit
    assert result["live"].reactions["walls"].fz == pytest.approx(3e3 * 36)


def test_a_mesh_without_groups_is_held_on_its_edges(tmp_path):
    points = np.array([(0, 0, 0), (2, 0, 0), (2, 1, 0), (0, 1, 0)], float)
    meshio.Mesh(points, [("quad", [[0, 1, 2, 3]])]).write(tmp_path / "bare.vtu")
    _, result = started(tmp_path, tmp_path / "bare.vtu")
    assert result["live"].reactions["walls"].fz == pytest.approx(3e3 * 2)
    assert result.model.supports[0].on == ("edges",)


def test_the_workbook_is_the_clamped_slab(tmp_path):
    write_starter(tmp_path / "book.xlsx")
    result = solve(load(tmp_path / "book.xlsx"))
    assert np.unique(result.mesh.points[:, 0]).tolist() == [0, 1.2, 2.4, 3.6, 4.8, 6]
    assert np.unique(result.mesh.points[:, 1]).tolist() == [0, 1, 2.5, 4.5]
    # Timoshenko and Woinowsky-Krieger's clamped plates: 0.00191 at b/a = 1.3, 0.00207 at 1.4.
    D = 30e9 * 0.2**3 / (12 * (1 - 0.2**2))
    assert 0.00191 < result.at(3, 2.25)["w"] / (-5000 * 4.5**4 / D) < 0.00207


@pytest.mark.parametrize(
    ("name", "geometry", "message"),
    [
        ("mine.toml", None, "exists already"),
        ("mine.XLSX", None, "exists already"),
        ("new.txt", None, "end its name with .toml"),
        ("new.xlsx", "a.geo", "lists its own nodes"),
        ("new.toml", "a.geo", "a.geo"),
    ],
)
def test_a_refused_starter_changes_nothing(tmp_path, name, geometry, message):
    before = {"mine.toml": "mine", "mine.XLSX": "mine"}
    for existing, text in before.items():
        (tmp_path / existing).write_text(text)
    with pytest.raises(InputError, match=message):
        write_starter(tmp_path / name, geometry and tmp_path / geometry)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == before
