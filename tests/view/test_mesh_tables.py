import json

import meshio
import numpy as np
import pytest
from rich.console import Console

from meshes import grid, together
from plate_plugin.errors import InputError
from plate_plugin.meshing import MeshFile
from plate_plugin.view.mesh_tables import mesh_json, print_mesh


def saved(folder, mesh):
    mesh.points = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1])))
    meshio.write(folder / "plate.inp", mesh)
    return folder / "plate.inp"


def printed(report):
    json.dumps(report, allow_nan=False)
    console = Console(width=100)
    with console.capture() as capture:
        print_mesh(report, console)
    return capture.get()


def test_a_grid_is_measured_and_its_names_stay_text(tmp_path):
    sets = {"cell_sets": {"[red]a\x1b": [[1]]}, "point_sets": {"base": [0, 1, 2]}}
    report = mesh_json(saved(tmp_path, grid([0, 1, 5], [0, 2], **sets)))
    expected = {"nodes": 6, "quads": 2, "area": 10, "pieces": 1, "element": "bfs", "faults": []}
    assert {key: report[key] for key in expected} == expected
    assert (report["quality"]["max_edge"], report["quality"]["max_aspect"]) == (4, 2)
    sizes = [group.get("area", group.get("length")) for group in report["groups"]]
    assert sizes == [8, None, 5, 14]
    assert "[red]a?" in printed(report)


def test_a_joint_is_honoured(tmp_path):
    path = saved(tmp_path, together(grid([0, 1], [0, 1]), grid([1, 2], [0, 1])))
    assert "coincident" in printed(mesh_json(path))
    assert "2 separate pieces" in printed(mesh_json(MeshFile(path, join=False)))


@pytest.mark.parametrize(
    ("mesh", "fault"),
    [
        (together(grid([0, 2], [0, 2]), grid([1, 3], [1, 3])), "overlap"),
        (meshio.Mesh([[0.0, 0], [1, 0], [2, 0]], [("triangle", [[0, 1, 2]])]), "degenerate"),
        (meshio.Mesh(np.eye(4, 3), [("tetra", [[0, 1, 2, 3]])]), "volume"),
    ],
)
def test_faults_are_listed_and_not_raised(tmp_path, mesh, fault):
    report = mesh_json(saved(tmp_path, mesh))
    assert report["element"] is None
    assert fault in printed(report).partition("Fault: ")[2]


def test_a_script_is_meshed_first(tmp_path):
    (tmp_path / "disc.geo").write_text(
        'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Point(9) = {5, 5, 0};\n'
        'Physical Surface("slab") = {1}; Physical Point("far") = {9}; Mesh.MeshSizeMax = 0.3;\n'
    )
    report = mesh_json(tmp_path / "disc.geo")
    assert (report["element"], report["area"]) == ("dkm", pytest.approx(np.pi, rel=0.05))
    assert "touches no cell" in printed(report)


def test_a_missing_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"none\.msh"):
        mesh_json(tmp_path / "none.msh")
