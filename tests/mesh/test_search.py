import numpy as np
import pytest
import shapely

from meshes import fan, grid, irregular, together, turned
from plate_plugin.arrays import cross, length
from plate_plugin.errors import InputError
from plate_plugin.mesh.clip import clip_line, clip_lines, clip_polygon, edges_along
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.locate import gaps_between, locate, nearest_nodes

GRID = from_meshio(grid(range(4), range(3)))
SKEW_ANGLE = 0.4


def skew_grid():
    source = grid(range(4), range(3))
    source.points = turned(source.points, SKEW_ANGLE)
    return from_meshio(source)


def typed(points):
    return np.array([[float(f"{value:.6g}") for value in point] for point in points])


@pytest.mark.parametrize("seed", range(3))
def test_points_are_found_in_their_cells_and_by_their_nearest_nodes(seed):
    mesh = from_meshio(irregular(seed))
    points = np.random.default_rng(seed).uniform(-0.5, 1.5, (5000, 2))
    cells = locate(mesh, points)
    beyond = abs(points - 0.5).max(axis=1) - 0.5
    assert np.all(cells[beyond > mesh.slack] == -1)
    inside = beyond < 0
    assert shapely.intersects_xy(
        shapely.polygons(mesh.corners[cells[inside]]), points[inside]
    ).all()
    distances = length(points[:, None] - mesh.points)
    nodes, nearest = nearest_nodes(mesh, points)
    assert np.array_equal(nodes, distances.argmin(axis=1))
    assert nearest == pytest.approx(distances.min(axis=1))


def test_cells_of_every_size_are_told_apart():
    mesh = from_meshio(grid(*[np.append(0, np.geomspace(1e-7, 1, 40))] * 2))
    assert np.array_equal(locate(mesh, mesh.centres), np.arange(len(mesh.cells)))


def test_a_point_on_an_edge_goes_towards_x_then_y():
    points = [[1, 0.5], [0.5, 1], [1, 1], [3, 1], [1, 2], [3, 2], [0, 0], [np.nan, 0]]
    assert locate(GRID, points).tolist() == [1, 3, 4, 5, 4, 5, 0, -1]
    assert locate(GRID, np.zeros((0, 2))).tolist() == []


def test_the_rim_takes_typed_points():
    on_rim = turned(np.column_stack([np.linspace(0, 3, 50), np.zeros(50)]), SKEW_ANGLE)
    assert locate(skew_grid(), typed(on_rim)).min() >= 0
    assert locate(GRID, [[1.5, -0.01], [3.01, 2.01]]).tolist() == [-1, -1]


@pytest.mark.parametrize(("facets", "too_far"), [(7, 1.1), (12, 1.05), (60, 1.002)])
def test_the_rim_takes_the_true_curve(facets, too_far):
    disc = from_meshio(fan(facets))
    angles = np.linspace(0.01, 6.2, 100)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    assert np.array_equal(locate(disc, circle), angles // (2 * np.pi / facets))
    assert locate(disc, too_far * circle).max() == -1


@pytest.mark.parametrize("seed", range(5))
def test_the_pieces_of_a_line_lie_in_their_cells_and_add_up(seed):
    mesh = from_meshio(irregular(seed))
    rng = np.random.default_rng(seed)
    polyline = np.vstack([rng.uniform(-0.3, 1.3, (4, 2)), mesh.points[rng.choice(100, 4, False)]])
    pieces = clip_line(mesh, polyline)
    legs = shapely.linestrings(np.stack([polyline[:-1], polyline[1:]], axis=1))
    expected = shapely.length(shapely.intersection(legs, shapely.box(0, 0, 1, 1))).sum()
    assert length(pieces.end - pieces.start).sum() == pytest.approx(expected, rel=1e-12)
    middles = shapely.points((pieces.start + pieces.end) / 2)
    assert (
        shapely.distance(shapely.polygons(mesh.corners[pieces.cells]), middles).max() < mesh.slack
    )
    starts = shapely.line_interpolate_point(shapely.LineString(polyline), pieces.station)
    assert shapely.get_coordinates(starts) == pytest.approx(pieces.start)
    assert np.all(np.diff(pieces.station) > 0)


@pytest.mark.parametrize("seed", range(3))
def test_lines_that_are_clipped_together_do_not_hide_each_other(seed):
    mesh, rng = from_meshio(irregular(seed)), np.random.default_rng(seed)
    lines = [rng.uniform(-0.3, 1.3, (count, 2)) for count in (5, 2, 3, 2)]
    lines += [lines[-1], lines[-1] + 9, np.zeros((2, 2)), lines[-1][::-1]]
    owners, pieces = clip_lines(mesh, lines)
    for number, line in enumerate(lines):
        start, end, station = (own[owners == number] for own in pieces[1:])
        shape = shapely.LineString(line)
        expected = shapely.intersection(shape, shapely.box(0, 0, 1, 1)).length
        assert length(end - start).sum() == pytest.approx(expected, rel=1e-12)
        starts = shapely.get_coordinates(shapely.line_interpolate_point(shape, station))
        assert starts == pytest.approx(start)


@pytest.mark.parametrize(
    ("polyline", "cells"),
    [
        ([[-1, 1], [9, 1]], [3, 4, 5]),
        ([[3, 1], [0, 1]], [2, 1, 0]),
        ([[3, 0], [0, 0]], [2, 1, 0]),
        ([[0, 0], [0, 0], [2, 2]], [0, 4]),
        ([[5, 5], [6, 6]], []),
        ([[1, 1], [1, 1]], []),
    ],
)
def test_a_piece_on_an_edge_is_given_once_to_the_left(polyline, cells):
    assert clip_line(GRID, polyline).cells.tolist() == cells


def test_a_line_along_an_open_joint_is_not_doubled():
    mesh = from_meshio(together(grid([0, 1], [0, 1]), grid([1, 2], [0, 1])), join=False)
    assert clip_line(mesh, [[1, 0], [1, 1]]).cells.tolist() == [0]
    assert clip_line(mesh, [[1, 1], [1, 0]]).cells.tolist() == [1]


def test_a_typed_line_follows_a_skew_rim():
    mesh, line = skew_grid(), typed(turned([[3, 2], [0, 2]], SKEW_ANGLE))
    pieces = clip_line(mesh, line)
    assert length(pieces.end - pieces.start) == pytest.approx([1, 1, 1], rel=1e-4)
    assert edges_along(mesh, line).tolist() == [[11, 10], [10, 9], [9, 8]]


def test_edges_along_a_line_are_whole_directed_and_in_order():
    path = [[3, 1], [1.5, 1], [0, 1], [0, 0], [1.5, 0]]
    assert edges_along(GRID, path).tolist() == [[7, 6], [6, 5], [5, 4], [4, 0], [0, 1]]
    assert edges_along(GRID, [[0, 0], [2, 2]]).shape == (0, 2)


@pytest.mark.parametrize("seed", range(5))
def test_a_concave_polygon_is_tiled_exactly(seed):
    mesh = from_meshio(irregular(seed))
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False) * (-1) ** seed
    star = 0.5 + rng.uniform(0.1, 0.8, (12, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    cover = clip_polygon(mesh, star)
    a, b, c = cover.triangles.transpose(1, 0, 2)
    tiles = cross(b - a, c - a) / 2
    assert tiles.min() > 0
    covered = np.bincount(cover.cells, tiles, len(mesh.cells))
    covered[cover.whole] += mesh.areas[cover.whole]
    exact = shapely.intersection(shapely.polygons(mesh.corners), shapely.Polygon(star))
    assert covered == pytest.approx(shapely.area(exact), abs=1e-14)


def test_polygons_along_edges_inside_one_cell_and_off_the_plate():
    along = clip_polygon(GRID, [[1, 0], [3, 0], [3, 1], [1, 1], [1, 0]])
    assert (along.whole.tolist(), along.cells.tolist()) == ([1, 2], [])
    within = clip_polygon(GRID, [[1.2, 1.2], [1.8, 1.2], [1.5, 1.9]])
    assert (within.whole.tolist(), within.cells.tolist()) == ([], [4])
    off = clip_polygon(GRID, [[5, 5], [6, 5], [6, 6]])
    assert (len(off.whole), off.triangles.shape) == (0, (0, 3, 2))


def test_a_polygon_must_be_simple():
    with pytest.raises(InputError, match=r"itself at \(1, 1\)"):
        clip_polygon(GRID, [[0, 0], [2, 2], [2, 0], [0, 2]])
    with pytest.raises(InputError, match="three different"):
        clip_polygon(GRID, [[0, 0], [2, 2], [0, 0]])


@pytest.mark.parametrize("count", [2, 3, 400])
def test_the_gaps_between_points_are_those_of_all_pairs(count):
    random = np.random.default_rng(count)
    points = random.normal(size=(count, 2)) * 10 ** random.uniform(-6, 0, (count, 1))
    every = length(points[:, None] - points) + np.diag(np.full(count, np.inf))
    assert gaps_between(points) == pytest.approx(every.min(axis=1), rel=1e-12)


def test_every_piece_of_a_line_far_from_the_origin_has_a_direction():
    source, origin = grid(range(0, 9000, 1000), range(0, 9000, 1000)), np.array([5.1e8, 5.6e9])
    source.points = turned(source.points, SKEW_ANGLE)
    source.points[:, :2] += origin
    mesh = from_meshio(source)
    for first, last in np.random.default_rng(0).choice(mesh.points, (40, 2), replace=False):
        first[0] = np.nextafter(first[0], 0)
        _, start, end, _ = clip_line(mesh, np.array([first, (first + last) / 2, last]))
        assert length(end - start).min() > np.spacing(origin[1])
        assert length(end - start).sum() == pytest.approx(length(last - first), rel=1e-6)
