"""Levels and size fields."""

from dataclasses import replace

import numpy as np
import pytest
from meshing.mesh_measures import (
    DISC,
    ELL,
    SQUARE,
    STAIR,
    distance_to_nodes,
    edge_lengths,
    group_length,
    is_rectangles,
    written,
)

from plate_plugin.errors import InputError
from plate_plugin.mesh.convert import to_meshio
from plate_plugin.meshing import (
    CellLimitError,
    Guides,
    MeshFile,
    Outline,
    Rectangle,
    SizeField,
    build_mesh,
    has_geometry,
)


def graded(mesh, point, least):
    return SizeField(mesh, least + 0.3 * np.linalg.norm(mesh.points - point, axis=1))


@pytest.mark.parametrize("cells", ["rectangles", "quads", "triangles"])
def test_levels_are_nested(cells):
    source, guides = Outline(ELL, [STAIR], size=2, cells=cells), Guides(points=((3.3, 7.1),))
    coarse, fine = (build_mesh(source, guides, level=level) for level in (0, 2))
    assert len(fine.cells) == 16 * len(coarse.cells)
    quarters = coarse.points[coarse.edges].transpose(0, 2, 1) @ [0.25, 0.75]
    assert max(distance_to_nodes(fine, point) for point in quarters) < 1e-12
    assert group_length(fine, "opening1") == pytest.approx(5)
    assert is_rectangles(fine) == (cells == "rectangles")


@pytest.mark.parametrize("cells", ["quads", "triangles"])
def test_new_nodes_lie_on_the_true_curve(tmp_path, cells):
    upright = DISC + "Rotate {{1, 0, 0}, {0, 0, 0}, 1} { Surface{1}; }"
    source = MeshFile(written(tmp_path, upright), size=1.5, cells=cells)
    mesh = build_mesh(source, level=2)
    rim = mesh.group("rim", [1]).members
    assert np.linalg.norm(mesh.frame.to_space(mesh.points[rim[:, 0]]), axis=1) == pytest.approx(3)
    assert mesh.areas.sum() == pytest.approx(9 * np.pi)
    chords = replace(mesh, curves=None).areas.sum()
    assert chords == pytest.approx(len(rim) * 4.5 * np.sin(2 * np.pi / len(rim)))


def test_flat_cells_on_a_curve_stay_convex(tmp_path):
    ring = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0};
    Circle(1) = {2, 1, 3}; Transfinite Curve{1} = 3;
    Point(4) = {1.02, 0, 0}; Point(5) = {0, 1.02, 0}; Circle(2) = {4, 1, 5};
    Line(3) = {2, 4}; Line(4) = {3, 5}; Curve Loop(1) = {3, 2, -4, -1}; Plane Surface(1) = {1};
    Transfinite Curve{2} = 3; Transfinite Curve{3, 4} = 2;
    Transfinite Surface{1}; Recombine Surface{1};"""
    mesh = replace(build_mesh(written(tmp_path, ring), level=3), curves=None)
    assert mesh.areas.sum() == pytest.approx(8 * np.sin(np.pi / 32) * (1.02**2 - 1))
    assert mesh.areas.min() > mesh.areas.mean() / 2


def test_a_graded_grid_stays_rectangles(tmp_path):
    grid = "Transfinite Curve{1, -3, 2, -4} = 5 Using Progression 1.5;"
    script = SQUARE + grid + "Transfinite Surface{1}; Recombine Surface{1};"
    mesh = build_mesh(written(tmp_path, script), level=1)
    assert is_rectangles(mesh)
    assert edge_lengths(mesh).min() == pytest.approx(0.5 / (1.5**4 - 1) / 2)


def test_a_bare_mesh_is_split_and_takes_no_size_field():
    mesh = build_mesh(Rectangle(2, 1, size=1))
    assert build_mesh(mesh) is mesh
    assert len(build_mesh(to_meshio(mesh), level=2).cells) == 32
    assert [has_geometry(source) for source in (mesh, "a.msh", "a.geo")] == [False, False, True]
    with pytest.raises(InputError, match="finished mesh"):
        build_mesh(mesh, sizes=graded(mesh, (0, 0), 0.1))
    with pytest.raises(CellLimitError):
        build_mesh(mesh, level=10)


@pytest.mark.parametrize("cells", [None, "quads"])
def test_a_size_field_reaches_a_ten_millionth_of_the_span(cells):
    source, corner = Outline(ELL, cells=cells, size=1), (6, 4.5)
    mesh = build_mesh(source)
    for least in (1e-2, 1e-4, 1.5e-6):
        mesh = build_mesh(source, Guides(((2, 2),)), sizes=graded(mesh, corner, least))
    wanted = 1.5e-6 + 0.3 * np.linalg.norm(mesh.points[mesh.edges].mean(axis=1) - corner, axis=1)
    assert np.median(edge_lengths(mesh) / wanted) == pytest.approx(1, abs=0.25)
    assert edge_lengths(mesh).min() < 3e-6
    assert mesh.is_triangle.all() if cells is None else mesh.is_triangle.mean() < 0.1
    assert mesh.areas.sum() == pytest.approx(81)
    assert distance_to_nodes(mesh, (2, 2)) == 0
    assert not mesh.warnings


def test_a_size_field_replaces_a_script_s_sizes_and_keeps_what_it_embeds(tmp_path):
    column = 'Point(5) = {0.31, 0.42, 0}; Point{5} In Surface{1}; Physical Point("c") = {5};'
    script = SQUARE + column + "Transfinite Curve{1:4} = 21; Recombine Surface{1};"
    path = written(tmp_path, script)
    mesh = build_mesh(path)
    for least in (1e-3, 1e-7):
        mesh = build_mesh(path, sizes=graded(mesh, (0, 0), least))
    assert mesh.is_triangle.all()
    assert edge_lengths(mesh).min() < 2e-7
    assert edge_lengths(mesh).max() > 0.2
    assert mesh.points[mesh.group("c", [0]).members[0]] == pytest.approx([0.31, 0.42])


def test_size_fields_that_cannot_be_followed_are_refused():
    mesh = build_mesh(Rectangle(1, 1))
    with pytest.raises(CellLimitError):
        build_mesh(Rectangle(1, 1), sizes=SizeField(mesh, np.full(len(mesh.points), 1e-5)))
    with pytest.raises(InputError, match="rectangles"):
        build_mesh(Rectangle(1, 1, cells="rectangles"), sizes=graded(mesh, (0, 0), 0.1))
    with pytest.raises(InputError, match="positive"):
        graded(mesh, (0, 0), 0)
