"""Lines and polygons cut into the parts that lie in each cell."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from plate_plugin.arrays import (
    Bools,
    Floats,
    Ints,
    cross,
    dot,
    length,
    run_ends,
    triangle_areas,
    unit,
)
from plate_plugin.errors import InputError, position
from plate_plugin.mesh.facets import facets_of
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.topology import components

_PARALLEL = 0.005  # radians

LineKind = Literal["exact", "typed", "section"]


class ClippedLine(NamedTuple):
    """Pieces of a line in its order: their cells, their ends, and the arc length at each start."""

    cells: Ints
    start: Floats
    end: Floats
    station: Floats


class Cover(NamedTuple):
    """The cells wholly in a polygon, and triangles (t, 3, 2) that tile its part of `cells` (t,)."""

    whole: Ints
    cells: Ints
    triangles: Floats


class _Survey:
    """The cells near each leg of some polylines, with their corners measured from that leg.

    A node's offset depends on the node and the leg alone, so neighbouring cells always agree on
    which side of the line it lies, and their pieces meet without gap or overlap.
    """

    def __init__(self, mesh: PlateMesh, polylines: Sequence[Floats], kind: LineKind) -> None:
        vertices = np.concatenate(polylines, dtype=float)
        lines = np.arange(len(polylines)).repeat([len(own) for own in polylines])
        sizes, typed = length(np.diff(vertices, axis=0)), kind != "exact"
        legs = np.flatnonzero((sizes > 0) & (lines[1:] == lines[:-1]))
        start, end, sizes, lines = vertices[legs], vertices[legs + 1], sizes[legs], lines[legs]
        leg, self.cells = mesh.cell_tree.near(start, end, mesh.slack if typed else mesh.round_off)
        self.line, self.origin, self.size = lines[leg], start[leg], sizes[leg]
        self.direction = (end - start)[leg] / self.size[:, None]
        before = np.cumsum(sizes) - sizes
        self.station = before[leg] - before[lines.searchsorted(self.line)]
        corners = mesh.corners[self.cells] - self.origin[:, None]
        self.along = dot(self.direction[:, None], corners)
        offset = cross(self.direction[:, None], corners)
        tolerance = mesh.node_slack[mesh.cells[self.cells]] if typed else mesh.round_off
        is_near = abs(offset) <= tolerance
        if kind == "section":
            is_near[is_near] = self._is_meant(mesh, leg, offset, is_near)
        self.offset = np.where(is_near, 0.0, offset)
        self.has_left, self.has_right = (self.offset > 0).any(1), (self.offset < 0).any(1)
        is_on = self.offset == 0
        self.side_is_on = is_on & np.roll(is_on, -1, axis=1) & (mesh.side_lengths[self.cells] > 0)

    def _is_meant(self, mesh: PlateMesh, leg: Ints, offset: Floats, is_near: Bools) -> Bools:
        """For the corners that are near: whether on the rim, or on edges that run along the leg."""
        keys = leg[:, None] * len(mesh.points) + mesh.cells[self.cells]
        distinct, own = np.unique(keys[is_near], return_inverse=True)
        sides = np.stack([keys, np.roll(keys, -1, axis=1)], axis=2)
        pairs = np.searchsorted(distinct, sides[is_near & np.roll(is_near, -1, axis=1)])
        run, places = components(len(distinct), pairs)[own], np.stack([self.along, offset], axis=2)
        low, high = np.full((len(own), 2), np.inf), np.full((len(own), 2), -np.inf)
        np.minimum.at(low, run, places[is_near])
        np.maximum.at(high, run, places[is_near])
        lengths, drifts = (high[run] - low[run]).T
        slopes = parallel_slope(mesh, self.size[is_near.nonzero()[0]])
        is_on_rim = np.isin(mesh.cells[self.cells][is_near], mesh.edges[mesh.boundary_edges])
        is_meant: Bools = (drifts < slopes * lengths) | (abs(offset[is_near]) <= mesh.round_off)
        return is_meant | is_on_rim

    def intervals(self) -> tuple[Floats, Floats]:
        """Where each leg enters and leaves its cell; it leaves no later if it misses."""
        along, offset = self.along, self.offset
        next_along, next_offset = np.roll(along, -1, axis=1), np.roll(offset, -1, axis=1)
        crosses = offset * next_offset < 0
        rise = np.where(crosses, next_offset - offset, 1)
        meeting = np.where(crosses, (along * next_offset - next_along * offset) / rise, along)
        meets = crosses | (offset == 0)
        enter = np.where(meets, meeting, np.inf).min(axis=1)
        leave = np.where(meets, meeting, -np.inf).max(axis=1)
        return np.clip(enter, 0, self.size), np.clip(leave, 0, self.size)


def parallel_slope(mesh: PlateMesh, lengths: Floats) -> Floats:
    """The most by which typed legs of these lengths turn from what they are meant to follow."""
    return _PARALLEL + 2 * mesh.slack / lengths


def clip_line(mesh: PlateMesh, polyline: Floats, kind: LineKind = "typed") -> ClippedLine:
    """The pieces of a polyline (k, 2) in cells. Along an edge, the cell on its left has it.

    A typed line is taken through any node that it nearly meets, and an exact one through none. A
    section, whose shear force is to be summed, is so only where it follows edges: across a line
    load at a slight angle, that would move the jump in the shear force by many times the miss.
    """
    return clip_lines(mesh, [polyline], kind)[1]


def clip_lines(
    mesh: PlateMesh, polylines: Sequence[Floats], kind: LineKind = "typed"
) -> tuple[Ints, ClippedLine]:
    """The same for many in one search: which line each piece is of, and all the pieces."""
    if mesh.curves is not None:
        facets = facets_of(mesh)
        lines, found = clip_lines(facets.mesh, polylines, kind)
        cells, start, end = facets.cells[found.cells], found.start, found.end
        along, goes_on = unit(end - start), (np.diff(cells) == 0) & (np.diff(lines) == 0)
        goes_on &= length(start[1:] - end[:-1]) < mesh.round_off
        goes_on &= dot(along[1:], along[:-1]) > 1 - 1e-9
        first, last = run_ends(goes_on, len(cells))
        joined = ClippedLine(cells[first], start[first], end[last], found.station[first])
        return lines[first], joined
    survey = _Survey(mesh, polylines, kind)
    enter, leave = survey.intervals()
    rows = np.flatnonzero(leave > enter)
    # Both cells beside an edge offer its piece; the first in this order keeps it.
    handicap = np.where(survey.has_left, 0, (leave - enter) / 2)
    rows = rows[np.lexsort([(survey.station + enter + handicap)[rows], survey.line[rows]])]
    lines, station = survey.line[rows], survey.station[rows]
    # Complex numbers compare by their real parts first, so each line starts afresh.
    furthest = np.maximum.accumulate(np.append(0, lines + 1j * (station + leave[rows])))[:-1]
    reached = furthest.imag * (furthest.real == lines)
    enter, leave = np.maximum(enter[rows], reached - station), leave[rows]
    # Far from the origin, the ends of a shorter piece would be the same point.
    largest = np.abs(survey.origin[rows]).max(axis=1) + leave
    is_new = leave - enter > np.maximum(1e-3 * mesh.round_off, 16 * np.spacing(largest))
    rows, enter, leave = rows[is_new], enter[is_new], leave[is_new]
    origin, direction = survey.origin[rows], survey.direction[rows]
    return survey.line[rows], ClippedLine(
        survey.cells[rows],
        origin + enter[:, None] * direction,
        origin + leave[:, None] * direction,
        survey.station[rows] + enter,
    )


def edges_along(mesh: PlateMesh, polyline: Floats) -> Ints:
    """The edges that lie wholly on a polyline, as node pairs (k, 2) in its order and direction."""
    survey = _Survey(mesh, [polyline], "typed")
    row, side = np.nonzero(survey.side_is_on)
    ends = np.column_stack([side, (side + 1) % 4])
    along = survey.along[row[:, None], ends]
    nodes = mesh.cells[survey.cells[row, None], ends]
    is_forward = along[:, 0] < along[:, 1]
    nodes = np.where(is_forward[:, None], nodes, nodes[:, ::-1])
    enter, leave = np.sort(np.clip(along, 0, survey.size[row, None]), axis=1).T
    # An edge may be covered by several legs, and an inner edge is seen from both its cells.
    edge = mesh.cell_edges[survey.cells[row], side]
    share = np.where(mesh.edge_sides[edge, 1] < 0, 1, 0.5) * (leave - enter)
    directed = 2 * edge + (nodes[:, 0] < nodes[:, 1])
    _, first, inverse = np.unique(directed, return_index=True, return_inverse=True)
    station = np.full(len(first), np.inf)
    np.minimum.at(station, inverse[share > 0], (survey.station[row] + enter)[share > 0])
    nodes = nodes[first]
    needed = mesh.side_lengths[survey.cells[row], side][first] - mesh.node_slack[nodes].sum(axis=1)
    covered = np.flatnonzero(np.bincount(inverse, share, len(first)) >= needed)
    pairs: Ints = nodes[covered[np.argsort(station[covered], kind="stable")]]
    return pairs


def _cover_of_curved(mesh: PlateMesh, polygon: Floats) -> Cover:
    fine, parents, _ = facets_of(mesh)
    whole, cut, triangles = clip_polygon(fine, polygon)
    is_whole = np.bincount(parents[whole], minlength=len(mesh.cells)) == np.bincount(parents)
    rest = whole[~is_whole[parents[whole]]]
    triangles = np.vstack([triangles, fine.corners[rest, :3]])
    return Cover(np.flatnonzero(is_whole), parents[np.append(cut, rest)], triangles)


def clip_polygon(mesh: PlateMesh, polygon: Floats) -> Cover:
    """The part of the plate inside a simple polygon (k, 2) of either winding."""
    import shapely

    if mesh.curves is not None:
        return _cover_of_curved(mesh, polygon)
    vertices = np.asarray(polygon, dtype=float).reshape(-1, 2)
    shape = _simple(vertices)
    survey = _Survey(mesh, [np.vstack([vertices, vertices[:1]])], "exact")
    enter, leave = survey.intervals()
    cut = np.unique(survey.cells[survey.has_left & survey.has_right & (leave > enter)])

    x, y = mesh.centres.T
    left, bottom, right, top = shape.bounds
    is_candidate = (x > left) & (x < right) & (y > bottom) & (y < top)
    is_candidate[cut] = False
    candidates = np.flatnonzero(is_candidate)
    shapely.prepare(shape)
    whole = candidates[shapely.contains_xy(shape, x[candidates], y[candidates])]

    overlaps = shapely.intersection(shapely.polygons(mesh.corners[cut]), shape)
    owners, triangles = _tiles(overlaps)
    return Cover(whole, cut[owners], triangles)


def clip_copies(
    mesh: PlateMesh, polygon: Floats, shifts: Floats, borders: Sequence[Any] = ()
) -> tuple[Ints, Ints, Floats]:
    """Triangles that tile the shifted copies of a polygon on the plate: copy, cell and corners.

    None of them crosses the outline of one of the shapes in `borders`.
    """
    import shapely

    _simple(polygon)
    fine, parents, _ = facets_of(mesh)
    copies, cells = (
        np.asarray(shapely.polygons(own)) for own in (polygon + shifts[:, None], fine.corners)
    )
    numbers, copies = _parted(copies, borders)
    copy, cell = shapely.STRtree(cells).query(copies, "intersects")
    owners, triangles = _tiles(shapely.intersection(copies[copy], cells[cell]))
    return numbers[copy[owners]], parents[cell[owners]], triangles


def parted_cover(
    mesh: PlateMesh, cover: Cover, borders: Sequence[Any], *, with_whole: bool
) -> Cover:
    """The same, with no triangle that crosses a border; and if asked no straight whole cell."""
    if not borders:
        return cover
    import shapely

    cells, shapes, whole = cover.cells, np.asarray(shapely.polygons(cover.triangles)), cover.whole
    if with_whole:
        outlines = np.asarray(shapely.polygons(mesh.corners[whole]))
        met = np.unique(shapely.STRtree(outlines).query(shapely.boundary(borders), "intersects")[1])
        met = met[~mesh.is_curved[whole[met]]]
        cells, shapes = np.append(cells, whole[met]), np.append(shapes, outlines[met])
        whole = np.delete(whole, met)
    numbers, parts = _parted(shapes, borders)
    owners, triangles = _tiles(parts)
    return Cover(whole, cells[numbers[owners]], triangles)


def _parted(shapes: Any, borders: Sequence[Any]) -> tuple[Ints, Any]:
    """Polygons cut along the outlines of the borders, after the index of each part's polygon."""
    import shapely

    numbers, shapes = np.arange(len(shapes)), shapes.copy()
    near = np.unique(shapely.STRtree(borders).query(shapes)[1])
    for border in (borders[index] for index in near):
        met = np.flatnonzero(shapely.intersects(shapes, border))
        inside = shapely.intersection(shapes[met], border)
        shapes[met] = shapely.difference(shapes[met], border)
        shapes, numbers = np.append(shapes, inside), np.append(numbers, numbers[met])
    return numbers, shapes


def _tiles(overlaps: Any) -> tuple[Ints, Floats]:
    """Anticlockwise triangles (t, 3, 2), and which of the shapes each belongs to."""
    import shapely

    parts, owners = shapely.get_parts(overlaps, return_index=True)
    has_area = shapely.area(parts) > 0
    tilings = shapely.constrained_delaunay_triangles(parts[has_area])
    tiles, tile_part = shapely.get_parts(tilings, return_index=True)
    triangles = shapely.get_coordinates(tiles).reshape(-1, 4, 2)[:, :3]
    is_clockwise = triangle_areas(triangles) < 0
    triangles[is_clockwise] = triangles[is_clockwise, ::-1]
    return owners[has_area][tile_part], triangles


def _simple(vertices: Floats) -> Any:
    import shapely

    if len(np.unique(vertices, axis=0)) < 3:
        raise InputError("a polygon needs at least three different corners")
    shape = shapely.Polygon(vertices)
    if not shape.is_valid:
        place = shapely.is_valid_reason(shape).partition("[")[2].rstrip("]").split()
        raise InputError(
            f"the polygon crosses or touches itself at {position(map(float, place))}; "
            "list its corners in order round the outline"
        )
    return shape
