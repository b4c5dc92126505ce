"""A script gets the mesh and the groups that gmsh alone gives it."""

import gmsh
import numpy as np
import pytest
from meshing.mesh_measures import STRIP, group_length, written

from plate_plugin.meshing import CellLimitError, GmshModel, build_mesh

PLATE = "a = 2; Mesh.MeshSizeMax = 0.25;" + STRIP
BUMP = "Transfinite Curve{1:4} = n Using Bump 0.5; Transfinite Surface{1}; Recombine Surface{1};"
COMPOUND = """Point(5) = {3, 0, 0}; Point(6) = {3, 1, 0};
Line(5) = {2, 5}; Line(6) = {5, 6}; Line(7) = {6, 3};
Curve Loop(2) = {5, 6, 7, -2}; Plane Surface(2) = {2};
Physical Surface("slab") = {1, 2}; Physical Curve("south") = {1, 5}; Physical Curve("part") = {-5};
Compound Surface{1, 2}; Compound Curve{1, 5};
"""


@pytest.fixture
def running():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


def contents():
    model = gmsh.model
    return (
        list(gmsh.view.getTags()),
        list(model.mesh.field.list()),
        [(e, list(model.getPhysicalGroupsForEntity(*e))) for e in model.getEntities()],
        [model.getPhysicalName(*group) for group in model.getPhysicalGroups()],
    )


@pytest.mark.parametrize(
    "script",
    [
        "Mesh.Algorithm = 9;",
        'Mesh.Algorithm = 11; Field[1] = MathEval; Field[1].F = "0.1 + x/9"; Background Field = 1;',
        "n = 9;" + BUMP,
    ],
)
def test_the_estimate_leaves_no_mark(tmp_path, running, script):
    path = written(tmp_path, PLATE + script + "\n")
    gmsh.open(str(path))
    before = contents()
    counts = {len(build_mesh(source).cells) for source in (path, GmshModel())}
    assert contents() == before
    gmsh.model.mesh.generate(2)
    assert counts == {sum(map(len, gmsh.model.mesh.getElements(2)[1]))}


def test_a_graded_grid_past_the_limit_is_refused(tmp_path):
    with pytest.raises(CellLimitError, match="25,000,000"):
        build_mesh(written(tmp_path, PLATE + "n = 5001;" + BUMP))


def test_compounds_keep_their_groups(tmp_path, running):
    path = written(tmp_path, PLATE + COMPOUND)
    gmsh.open(str(path))
    before = contents()
    for source in (path, GmshModel()):
        mesh = build_mesh(source)
        assert mesh.areas.sum() == pytest.approx(3)
        assert group_length(mesh, "south") == pytest.approx(3)
        # The compound has no node of its own where the part ends.
        assert group_length(mesh, "part") == pytest.approx(1, abs=0.25 / 2)
        assert np.all(np.diff(mesh.points[mesh.group("part", [1]).members, 0]) < 0)
    assert contents() == before
    gmsh.model.mesh.generate(2)
    assert group_length(build_mesh(GmshModel()), "south") == pytest.approx(3)


@pytest.mark.parametrize("factory", ["Built-in", "OpenCASCADE"])
def test_a_minus_turns_a_curve_in_that_group_alone(tmp_path, factory):
    groups = 'Physical Surface(1) = {1}; Physical Curve("a") = {1, -3}; Physical Curve("b") = {3};'
    mesh = build_mesh(written(tmp_path, f'SetFactory("{factory}");' + PLATE + groups), level=1)
    runs = [np.diff(mesh.points[mesh.group(name, [1]).members, 0]).sum() for name in "ab"]
    assert runs == pytest.approx([4, -2])
