"""Files as gmsh writes them: a 3 x 1 plate of triangles (x < 2) and quads."""

import codecs
import re

import gmsh
import meshio
import numpy as np
import pytest

from plate_plugin.errors import InputError
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.meshing.formats import read_mesh

VERSIONS = {
    f"{version}-{'binary' if binary else 'text'}{'-parametric' * parametric}.msh": {
        "MshFileVersion": version,
        "Binary": binary,
        "SaveParametric": parametric,
    }
    for version, binary in [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)]
    for parametric in (0, 1)
} | {"4.1-all.msh": {"SaveAll": 1}}
OTHERS = {
    "1.msh": {"MshFileVersion": 1},
    "2.2-all.msh": {"MshFileVersion": 2.2, "SaveAll": 1},
    **{f"plate.{suffix}": {} for suffix in ("inp", "bdf", "med", "unv", "vtk", "cgns", "off")},
    "free.bdf": {"BdfFieldFormat": 0},
    "large.bdf": {"BdfFieldFormat": 2},
}
SECOND_ORDER = [f"second.{suffix}" for suffix in ("msh", "inp", "bdf", "med", "unv")]


def save(path, options=None):
    before = {name: gmsh.option.getNumber(f"Mesh.{name}") for name in options or {}}
    for name, value in (options or {}).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.write(str(path))
    for name, value in before.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meshes")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", 0.5)
        model = gmsh.model
        model.occ.addRectangle(0, 0, 0, 2, 1)
        model.occ.addRectangle(2, 0, 0, 1, 1)
        model.occ.removeAllDuplicates()
        model.occ.synchronize()
        model.addPhysicalGroup(2, [1, 2], 1, "slab")
        model.addPhysicalGroup(2, [2], 2, "Küche")
        model.addPhysicalGroup(1, [1, -4], 1, "slab")
        model.addPhysicalGroup(1, [1], 7)
        model.addPhysicalGroup(0, [1], 3, "column A")
        model.mesh.setRecombine(2, 2)
        model.mesh.generate(2)
        for name, options in (VERSIONS | OTHERS).items():
            save(folder / name, options)
        model.mesh.setOrder(2)
        for name in SECOND_ORDER:
            save(folder / name)
        model.mesh.setOrder(3)
        save(folder / "third.msh")
        model.mesh.setOrder(1)
        model.mesh.partition(3)
        save(folder / "partitioned.msh")
        model.mesh.unpartition()
        model.removePhysicalGroups([(2, 1)])
        save(folder / "part.msh")
    finally:
        gmsh.finalize()
    return folder


def load(path):
    return from_meshio(read_mesh(path))


def area(mesh, key):
    return mesh.areas[mesh.group(key, [2]).members].sum()


def travel(mesh, key):
    """The sum of a curve's directed edges."""
    start, end = mesh.points[mesh.group(key, [1]).members.T]
    return (end - start).sum(axis=0)


def assert_whole(mesh):
    assert [mesh.areas.sum(), area(mesh, "slab"), area(mesh, "Küche")] == pytest.approx([3, 3, 1])
    assert travel(mesh, "slab") == pytest.approx([2, 1])
    assert travel(mesh, 7) == pytest.approx([2, 0])
    assert mesh.points[mesh.group("column A", [0]).members].tolist() == [[0, 0]]


@pytest.mark.parametrize("name", [*VERSIONS, "partitioned.msh", "second.msh", "third.msh"])
def test_every_form_of_msh_keeps_every_group(folder, name):
    mesh = load(folder / name)
    assert_whole(mesh)
    assert not mesh.warnings


@pytest.mark.parametrize("name", ["2.2-text.msh", "4.1-text.msh"])
@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("latin-1"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \n\n").rstrip().encode("utf-16"),
        lambda text: f"$Comments\nsee $Nodes\n$EndComments\n{text}".encode(),
    ],
)
def test_text_saved_by_any_editor(folder, tmp_path, name, encode):
    (tmp_path / "PLATE.MSH").write_bytes(encode((folder / name).read_text("utf-8")))
    assert_whole(load(tmp_path / "PLATE.MSH"))


@pytest.mark.parametrize("name", [*OTHERS, *SECOND_ORDER])
def test_other_formats_give_the_same_plate(folder, name):
    mesh = load(folder / name)
    assert len(mesh.cells) == len(load(folder / "4.1-text.msh").cells)
    assert mesh.areas.sum() == pytest.approx(3)
    if name.endswith(("inp", "med", "unv", "cgns")):
        assert area(mesh, "Küche") == pytest.approx(1)
    if name.endswith("bdf") or name == "1.msh":
        assert area(mesh, 2) == pytest.approx(1)


@pytest.mark.parametrize("name", ["2.2-text.msh", "plate.med"])
def test_groups_as_meshio_itself_reads_them(folder, tmp_path, name):
    source = meshio.read(folder / "2.2-text.msh", "gmsh")
    if name.endswith("med"):
        source = meshio.Mesh(source.points, source.cells)
        tags = meshio.read(folder / "2.2-text.msh", "gmsh").cell_data["gmsh:geometrical"]
        source.cell_data["cell_tags"] = [-tag for tag in tags]
        source.cell_tags = {-2: ["Küche", "other"]}
    assert area(from_meshio(source), "Küche") == pytest.approx(1)


def test_what_gmsh_left_out_of_the_file_is_explained(folder):
    with pytest.raises(InputError, match="SaveAll"):
        load(folder / "2.2-all.msh").group("slab", [1])
    assert "no cells for surface 1" in load(folder / "part.msh").warnings[0]
    assert "reversed members" in load(folder / "plate.med").warnings[0]


@pytest.mark.parametrize("name", [*VERSIONS, "plate.med", "plate.unv"])
def test_a_file_cut_anywhere_is_refused(folder, tmp_path, name):
    data = (folder / name).read_bytes()
    for size in np.linspace(20, len(data) - 12, 25).astype(int):
        (tmp_path / name).write_bytes(data[:size])
        with pytest.raises(InputError, match=f"{name}.*truncated"):
            read_mesh(tmp_path / name)


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"\n2 2 0 0\n", "\n2 2,0 0 0\n", r"'2,0' on line \d+"),
        (r"\n2 2 0 0\n", "\n999 2 0 0\n", "node 2, which the file does not define"),
        (r"\n2 2 0 0\n", "\n1 2 0 0\n", "node 1 is given twice"),
        (r"\$Elements\n\d+", "$Elements\n5", "more than it announces"),
        (r"\$Elements\n\d+", "$Elements\n999", "truncated"),
        (r"\n1 15 ", "\n1 140 ", "type 140"),
        (r"2\.2 0 8", "3 0 8", "version 3"),
    ],
)
def test_damage_is_named(folder, tmp_path, pattern, replacement, message):
    text = (folder / "2.2-text.msh").read_text("utf-8")
    (tmp_path / "bad.msh").write_text(re.sub(pattern, replacement, text, count=1), "utf-8")
    with pytest.raises(InputError, match=message):
        read_mesh(tmp_path / "bad.msh")


@pytest.mark.parametrize("suffix", ["msh", "inp", "bdf", "med", "unv", "cgns", "off", "p3d", "txt"])
def test_a_script_under_another_name_is_never_run(tmp_path, suffix):
    mark = tmp_path / "ran"
    (tmp_path / f"a.{suffix}").write_text(f'Printf("ran") > "{mark.as_posix()}";\n')
    with pytest.raises(InputError):
        read_mesh(tmp_path / f"a.{suffix}")
    assert not mark.exists()


@pytest.mark.parametrize("name", ["4.1-text.msh", "plate.off"])
def test_an_option_file_beside_a_mesh_is_never_run(folder, tmp_path, name):
    mark = tmp_path / "ran"
    (tmp_path / name).write_bytes((folder / name).read_bytes())
    (tmp_path / f"{name}.opt").write_text(f'Printf("ran") > "{mark.as_posix()}";\n')
    assert load(tmp_path / name).areas.sum() == pytest.approx(3)
    assert not mark.exists()
