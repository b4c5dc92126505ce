"""Decks as preprocessors and people write them, and the formats that meshio writes."""

import re

import meshio
import numpy as np
import pytest

from meshes import fan, grid
from plate_plugin.errors import InputError
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.meshing.formats import foreign, read_mesh

PART = """*Heading
** Two panels of one part
*Part, name=Panel
*Node
 10, 0., 0.
 20, 2.D0, 0.
 30, 2., 1., 0.
 40, , 1.
*Element, type=S4R,
 elset=Skin
 7, 10, 20,
 30, 40
*Nset, nset=Base, generate
 10, 20, 10
*End Part
"""
ASSEMBLY = """*Assembly, name=Floor
*Instance, name=A, part=PANEL
*End Instance
*Instance, name=B, part=Panel
 0., 1., 0.
 0., 1., 0., 0., 1., 1., 90.
*End Instance
*Elset, elset="Büro, west", instance=B
 skin,
*Nset, nset=Tip
 B.20
*End Assembly
"""
BULK = """SOL 101
CEND
BEGIN BULK
$HMNAME PROP       5"deck"
GRID           1              0.      0.      0.
grid,2,,2.+0,0.,0.
GRID*                  3                          20.0-1             1.0*A
*A                    0.
GRID\t4\t9\t0.\t0.\t0.
GRID,5,,3.,.5
CORD2R         9              0.      1.      0.      0.      1.      1.+
+             1.      1.      0.
CQUAD4         1       5       1       2       3       4 $ the slab
CTRIA6,2,6,2,5,3
SPC1,1,123,1,THRU,2
ENDDATA
"""


def load(folder, name, text):
    (folder / name).write_text(text, "cp1252", newline="\r\n")
    return from_meshio(read_mesh(folder / name))


def test_abaqus_instances_are_placed_with_their_sets(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "panel.inp").write_text(PART)
    mesh = load(tmp_path, "floor.inp", f"*INCLUDE, INPUT=parts\\panel.inp\n{ASSEMBLY}")
    assert mesh.areas.tolist() == pytest.approx([2, 2])
    assert mesh.centres[mesh.group("Büro, west", [2]).members[0]] == pytest.approx([-0.5, 2])
    assert mesh.points[mesh.group("Tip", [0]).members[0]] == pytest.approx([0, 3])
    assert len(mesh.group("Skin", [2]).members) == 2
    assert len(mesh.group("Base", [0]).members) == 4


def test_nastran_fields_of_every_width(tmp_path):
    mesh = load(tmp_path, "deck.dat", BULK)
    assert mesh.points.tolist() == [[0, 0], [2, 0], [2, 1], [0, 1], [3, 0.5]]
    assert mesh.areas[mesh.group("deck", [2]).members].tolist() == [2]
    assert mesh.areas[mesh.group(6, [2]).members].tolist() == [0.5]
    assert mesh.group("SPC1", [1]).members.tolist() == [[0, 1]]
    assert not mesh.warnings


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.inp", PART.replace("S4R", "U7"), "type 'U7' is not read"),
        ("a.inp", PART.replace("S4R", "C3D4"), "volume"),
        ("a.inp", PART.replace(" 30, 40\n", " 30\n"), "truncated"),
        ("a.inp", PART.replace("*End Part", ""), "truncated"),
        ("a.inp", PART.replace("2.D0", "two"), "'two' is not a number"),
        ("a.inp", PART + "*ELGEN\n7, 4\n", "ELGEN.*not read"),
        ("a.inp", "*Include, input=a.inp\n", "includes itself"),
        ("a.inp", "*Include, input=b.inp\n", r"cannot read .*b\.inp"),
        ("a.bdf", BULK.replace("CTRIA6", "CTRIAX"), "CTRIAX.*not read"),
        ("a.bdf", BULK.replace("CTRIA6,2,6,2,5,3", "CTRIA3 2 6 2 5 x"), "columns"),
        ("a.bdf", BULK.replace("CTRIA6,2,6,2,5,3", "CTETRA,2,6,2,5,3,1"), "volume"),
        ("a.bdf", BULK.replace("CORD2R", "CORD3R"), "coordinate system 9"),
        ("a.msh", "\n", "empty"),
        ("a.dwg", "x", "not a known mesh"),
    ],
)
def test_what_cannot_be_read_in_full_is_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, name, text)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.inp", PART + "*Tie, name=t\na, b\n", "TIE is not read"),
        ("a.inp", PART + "*Element, type=MASS, elset=m\n9, 10\n", "MASS elements"),
        ("a.inp", PART + "*Node\n50, 3., 0.\n", "1 nodes are in no element"),
        ("a.inp", PART + "*Nset, nset=cut\n10, 20", "cut short"),
        ("a.bdf", BULK.replace("ENDDATA", "RBE2,1,1,123,2\nENDDATA"), "RBE2"),
        ("a.bdf", BULK.replace("ENDDATA", "CMASS2,9,1.,2,3\nENDDATA"), "masses"),
        ("a.bdf", BULK.replace("ENDDATA", ""), "no ENDDATA"),
        ("a.inp", PART + "*Nonstructural Mass, elset=Skin\n1.\n", "nonstructural mass"),
    ],
)
def test_what_is_left_out_is_said(tmp_path, name, text, message):
    [warning] = load(tmp_path, name, text).warnings
    assert message in warning


@pytest.mark.parametrize("suffix", ["inp", "bdf", "med", "msh", "xdmf", "stl", "off"])
def test_formats_that_meshio_writes(tmp_path, suffix):
    disc = fan(8)
    meshio.write(
        tmp_path / f"disc.{suffix}",
        meshio.Mesh(np.pad(disc.points, ((0, 0), (0, 1))).round(9), disc.cells),
    )
    mesh = from_meshio(read_mesh(tmp_path / f"disc.{suffix}"))
    assert mesh.areas.sum() == pytest.approx(np.sqrt(8))


@pytest.fixture
def vtu(tmp_path):
    source = grid([0, 1, 3], [0, 1], cell_data={"MaterialIds": [[4, 5]]})
    source.points = np.pad(source.points, ((0, 0), (0, 1)))
    meshio.write(tmp_path / "a.vtu", source, binary=False)
    return tmp_path / "a.vtu"


def test_numbered_regions_of_a_vtu_are_groups(vtu):
    mesh = from_meshio(read_mesh(vtu))
    assert mesh.areas[mesh.group(5, [2]).members].tolist() == [2]


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"9\s+9\s", "9 6 ", "cannot handle"),
        (r"(?s)<Piece.*</Piece>", r"\g<0>\g<0>", "only 2 of the file's 4 cells|in full"),
        (r"<Points>", "<Pints>", "damaged"),
        (r"(?s)<Cells>.*", "", "truncated"),
    ],
)
def test_a_failing_reader_is_quiet_and_drops_no_cell(vtu, capfd, pattern, replacement, message):
    vtu.write_text(re.sub(pattern, replacement, vtu.read_text()))
    capfd.readouterr()
    with pytest.raises(InputError, match=message):
        read_mesh(vtu)
    assert capfd.readouterr() == ("", "")


def test_a_reader_that_never_ends_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(foreign, "SECONDS", 0.5)
    zone = 'VARIABLES = "X", "Y"\nZONE NODES = 3, ELEMENTS = 1,\n'
    zone += "DATAPACKING = BLOCK, ZONETYPE = FETRIANGLE\n0 1\n"
    (tmp_path / "a.tec").write_text(zone)
    with pytest.raises(InputError, match="had not finished"):
        read_mesh(tmp_path / "a.tec")


def test_vtk_polygons(tmp_path):
    header = "# vtk DataFile Version 2.0\nplate\nASCII\nDATASET POLYDATA\n"
    body = "POINTS 4 float\n0 0 0 2 0 0 2 1 0 0 1 0\nPOLYGONS 1 5\n4 0 1 2 3\n"
    assert load(tmp_path, "a.vtk", header + body).areas.tolist() == [2]
