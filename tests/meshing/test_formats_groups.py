"""The groups of decks and other mesh files: no node lost, and none gained."""

import meshio
import numpy as np
import pytest

import plate_plugin as pp
from meshes import grid
from plate_plugin.errors import InputError
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.groups import with_traced_parts
from plate_plugin.mesh.split import split
from plate_plugin.meshing.formats import read_mesh

# A strip whose node n lies at x = n - 1, with nodes 101... above them.
STRIP = "".join(f"GRID,{n},,{n - 1}.,0.\nGRID,{n + 100},,{n - 1}.,1.\n" for n in range(1, 21))
STRIP += "".join(f"CQUAD4,{n},1,{n},{n + 1},{n + 101},{n + 100}\n" for n in range(1, 20))
SQUARE = (
    "*Node\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n*Element, type=S4R, elset=skin\n1, 1, 2, 3, 4\n"
)


@pytest.fixture
def load(tmp_path):
    def load(name, text):
        (tmp_path / name).write_text(text)
        return from_meshio(read_mesh(tmp_path / name))

    return load


def places(mesh, name):
    return sorted(mesh.points[mesh.group(name, [0]).members].round(12).tolist())


def columns(*fields, width=8):
    return "".join(f"{field:<{width}}" for field in fields) + "\n"


@pytest.mark.parametrize(
    "cards",
    [
        "SPC1,1,3,1,2,3,4,5,6,7\n",
        "SPC1,1,3,1,2,3,4,5,6,+\n+,7\n",
        "SPC1,1,3,1,2,3,4,5,6,+11\n+11,7\n",
        "SPC1,1,3,1,2,3,4,5,6,MORE\nMORE,7\n",
        "SPC1,1,3,1,2,3,4,5,6,\n,7\n",
        "SPC1,1,3,1,2,3,+A\n+A,4,5,6,7\n",
        "SPC1,1,3,1,2,3,\n4,5,6,7\n",
        "SPC1,1,3,1,2,3,4,5,6,+A\nSPC1,2,3,9\n+A,7\n",
        "SPC1 1 3 1 2 3 4 5 6 7\n",
        "SPC1    1 3 1 2 3 4\n        5 6 7\n",
        "SPC1\t1\t3\t1\t2\t3\t4\t5\t6\n\t7\n",
        "SPC1, 1, 3, 1 2 3 4, 5 6 7\n",
        columns("SPC1", 1, 3, 1, 2, 3, 4, 5, 6, "+C") + columns("+C", 7),
        "SPC1*   " + columns(1, 3, 1, 2, width=16) + "*       " + columns(3, 4, 5, 6, width=16)
        + "*       7\n",
        "SPC1,1,3,1,THRU,5,6,7\n",
        "SPC1,1,3,1,THRU,7,BY,2\nSPC1,1,3,2,4,6\nSPC1,1,3,30,THRU,99\n",
        "SET,9,GRID,LIST\n+,1,THRU,6,7\nSPC,1,9,3,0.\n+,GSET\n",
        "SPC1,5,3,1,THRU,5\nSPC,6,6,3,,7,3\nSPCADD,1,5,6\nSPC,1,999,0\n",
    ],
)  # fmt: skip
def test_every_way_to_list_nastran_nodes(load, cards):
    assert places(load("a.bdf", STRIP + cards), "SPC1") == [[x, 0] for x in range(7)]


@pytest.mark.parametrize(
    "card",
    [
        "GRID 3 1.23456789 1.5 0.",
        "GRID    3               1.23456789 1.5     0.",
        "GRID    3               1.23456789      1.5     0.",
        "GRID           3        1.23456789E+00 1.50000E+00      0.",
        "GRID\t3\t\t1.234568\t1.5\t0.",
        "GRID    3               1.2345681.500000      0.",
        "GRID*   3                               1.23456789000000E+00 1.5\n*       0.",
        "GRID,3,7,1.9427192,90.,50.544074\nCORD2S,7,,0.,0.,0.,0.,0.,1.\n,1.",
        "GRID,3,7,1.5,-1.23456789\nGRID,9,,0.,0.,1.\nGRID,8,,0.,1.\nCORD1R,7,1,9,8",
    ],
)
def test_a_nastran_node_is_where_it_is_meant(load, card):
    mesh = load("a.bdf", f"GRID,1\nGRID,2,,1.\n{card}\nCTRIA3 1 1 1 2 3\nENDDATA\n")
    assert mesh.points[2] == pytest.approx([1.23456789, 1.5], rel=1e-6)


@pytest.mark.parametrize(
    ("cards", "message"),
    [
        ("+A,7\nSPC1,1,3,1,2,3,4,5,6,+A\n", "stands before"),
        ("SPC,1,9,3,0.\n+,GSET\n", "set 9"),
        ("SPC1,1,3,1,77\n", "node 77"),
        ("CTRIA3 30 1 1        2 101\n", "check the card's columns"),
        ("GRID 77 1. 2.\n", "three coordinates"),
    ],
)
def test_doubtful_nastran_lists_are_refused(load, cards, message):
    with pytest.raises(InputError, match=message):
        load("a.bdf", STRIP + cards)


def test_a_constraint_set_is_split_by_its_components(load):
    mesh = load("a.bdf", STRIP + "SPC1,1,3,1,101\nSPC1,1,651,20,120\nSPC1,2,3,1\nSPC,2,2,3\n")
    assert places(mesh, "SPC1.3") == [[0, 0], [0, 1]]
    assert places(mesh, "SPC1.156") == [[19, 0], [19, 1]]
    assert not any(group.label.startswith("SPC2.") for group in mesh.groups)
    for name, count in ("SPC1", 1), ("SPC1.3", 0):
        model = pp.Model(
            mesh=mesh,
            sections=[pp.Solid(pp.Material(E=1e9, nu=0), 0.1)],
            supports=[pp.Clamped(on=name)],
            element="dkm",
        )
        assert sum("different components" in text for text in pp.solve(model).warnings) == count


def test_the_bare_name_is_the_assemblys(load):
    mesh = load(
        "a.inp",
        f"*Part, name=P\n{SQUARE}*Nset, nset=Set-1, generate\n1, 4\n*End Part\n"
        "*Assembly\n*Instance, name=P-1, part=P\n*End Instance\n"
        "*Nset, nset=SET-1, instance=P-1\n1, 4\n*Nset, nset=all, elset=P-1.skin\n*End Assembly\n",
    )
    assert places(mesh, "SET-1") == [[0, 0], [0, 1]]
    assert len(places(mesh, "P-1.Set-1")) == len(places(mesh, "all")) == 4
    assert "Set-1" not in [group.name for group in mesh.groups]


def test_a_beams_orientation_node_is_not_an_end(load):
    beams = "*Node\n9, 0, 0, 1\n*Element, type=B31, elset=rib\n2, 1, 2, 9\n3, 2, 3\n4, 3, 4, 9\n"
    mesh = load("a.inp", SQUARE + beams)
    assert mesh.group("rib", [1]).members.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert not mesh.warnings


@pytest.mark.parametrize(
    ("system", "corner"),
    [
        ("5., 6., 0.", [6, 7]),
        ("5., 6., 0., 5., 9., 4.", [4, 7]),
        ("5., 6., 0., 5., 9., 0.\n8., 7., 0.", [6, 7]),
        ("5., 6., 0.\n*System", [1, 1]),
    ],
)
def test_abaqus_nodes_follow_their_system(load, system, corner):
    assert load("a.inp", f"*System\n{system}\n{SQUARE}").points[2] == pytest.approx(corner)


def test_nodes_that_abaqus_holds_by_number_are_a_group(load):
    mesh = load("a.inp", SQUARE + "*Boundary\n1, 1, 6\n4, ENCASTRE\n")
    assert places(mesh, "Boundary") == [[0, 0], [0, 1]]


def test_a_mass_in_a_universal_file_is_left_out_of_its_group(load):
    nodes = "".join(f"{n} 1 1 11\n{x} {y} 0\n" for n, x, y in [(1, 0, 0), (2, 1, 0), (3, 0, 1)])
    sets = {
        2411: nodes,
        2412: "1 161 1 1 7 1\n3\n2 91 1 1 7 3\n1 2 3\n",
        2467: "1 0 0 0 0 0 0 2\nall\n8 1 0 0 8 2 0 0\n",
    }
    mesh = load("a.unv", "".join(f"    -1\n{n}\n{body}    -1\n" for n, body in sets.items()))
    assert mesh.group("all", [2]).members.tolist() == [0]
    assert "masses" in mesh.warnings[0]


def test_xdmf_tags_of_any_name_are_regions(tmp_path):
    meshio.write(tmp_path / "a.xdmf", grid([0, 1, 3], [0, 1], cell_data={"f": [[4, 5]]}))
    mesh = from_meshio(read_mesh(tmp_path / "a.xdmf"))
    assert mesh.areas[mesh.group(5, [2]).members].tolist() == [2]


def test_exodus_sets_go_by_number_where_they_have_no_name(tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    variables = {
        "coordx": [0.0, 1, 3, 0, 1, 3],
        "coordy": [0.0, 0, 0, 1, 1, 1],
        "connect1": [[1, 2, 5, 4]],
        "connect2": [[2, 3, 6, 5]],
        "eb_prop1": [7, 8],
        "node_ns1": [1, 4],
        "node_ns2": [6],
        "ns_prop1": [10, 20],
        "elem_ss1": [2],
        "side_ss1": [4],
        "ss_prop1": [30],
    }
    with netcdf.Dataset(tmp_path / "a.exo", "w") as file:
        file.createDimension("num_nodes", 6)
        for name, values in variables.items():
            values = np.array(values)
            sizes = [file.createDimension(f"{name}_{n}", k) for n, k in enumerate(values.shape)]
            file.createVariable(name, values.dtype, sizes)[:] = values
        file["connect1"].elem_type = file["connect2"].elem_type = "SHELL4"
    mesh = from_meshio(read_mesh(tmp_path / "a.exo"))
    assert (places(mesh, 10), places(mesh, 20)) == ([[0, 0], [0, 1]], [[3, 1]])
    assert mesh.areas[mesh.group(8, [2]).members].tolist() == [2]
    assert mesh.points[mesh.group(30, [1]).members].tolist() == [[[3, 0], [3, 1]]]


@pytest.mark.parametrize("shape", ["quad", "triangle"])
def test_a_node_set_holds_its_areas_lines_and_lone_nodes(shape):
    source = grid(range(9), range(9))
    (x, y), cells = source.points.T[:2], source.cells[0].data
    if shape == "triangle":
        cells = np.vstack([cells[:, :3], cells[:, [0, 2, 3]]])
    walls = (x == 0) | ((y == 4) & (x <= 3))
    core, column = (x >= 6) & (y >= 7), (x == 6) & (y == 2)
    sets = {"all": np.flatnonzero(walls | core | column), "walls": np.flatnonzero(walls)}
    coarse = from_meshio(meshio.Mesh(source.points, [(shape, cells)], point_sets=sets))
    for mesh in coarse, split(coarse):
        lines, areas, lone = with_traced_parts(mesh, mesh.group("all", [1, 0, 2]))
        assert np.linalg.norm(np.diff(mesh.points[lines.members], axis=1), axis=2).sum() == 8 + 3
        assert mesh.areas[areas.members].sum() == 2
        assert mesh.points[lone.members].tolist() == [[6, 2]]
        assert mesh.group("walls", [1, 0]).members.tolist() == lines.members.tolist()
