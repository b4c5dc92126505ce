"""The points at which plate theory gives no finite moment or shear force."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.diagnostics.singular import Cause, SingularPoints
from plate_plugin.mesh.locate import nearest_nodes
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.topology import boundary_turns
from plate_plugin.mesh.turns import chain_turns, is_smooth
from plate_plugin.problem.problem import Problem

_FREE, _SIMPLE, _SLIDING = range(3)  # kinds of edge; the fourth, clamped, is both of the last two
# For each pair of kinds, the inner angles in degrees beyond which moments, and shear forces, are
# unbounded in a thin isotropic plate (Williams).
_MOMENT_ANGLES = np.array(
    [[180, 90, 90, 95], [90, 90, 45, 129], [90, 45, 90, 90], [95, 129, 90, 180]]
)
_SHEAR_ANGLES = np.array([[78, 51, 39, 52], [51, 60, 30, 90], [39, 30, 60, 63], [52, 90, 63, 126]])
# The angle at which two kinds of edge mirror into a smooth plate, whatever the tables say.
_SMOOTH_ANGLES = np.array([[180, 0, 90, 0], [0, 180, 90, 0], [90, 90, 180, 90], [0, 0, 90, 180]])


class _Boundary(NamedTuple):
    """Each edge of the rim, the inner angle at its end, and the kinds that meet there."""

    arriving: Ints
    angles: Floats
    kinds: Ints  # (edge, 2): its own, and the next edge's


def singular_points(problem: Problem) -> tuple[SingularPoints, ...]:
    rim = _rim(problem)
    found = [
        *_corners(problem.plate.mesh, rim),
        *_line_ends(problem),
        *_point_forces(problem, rim),
        *_heated_corners(problem, rim),
    ]
    return tuple(points for points in found if len(points.points))


def _rim(problem: Problem) -> _Boundary:
    mesh = problem.plate.mesh
    arriving = mesh.boundary_edges
    turns, following = boundary_turns(mesh)
    every = np.arange(len(turns))
    both_ways = np.concatenate([every, following]), np.concatenate([following, every])
    turns[is_smooth(np.abs(turns), *both_ways)] = 0
    holds_w, holds_slope = problem.held_edges("w"), problem.held_edges("slope", "normal_slip")
    kinds = (_SIMPLE * holds_w + _SLIDING * holds_slope)[arriving]
    return _Boundary(arriving, 180 - np.degrees(turns), np.column_stack([kinds, kinds[following]]))


def _corners(mesh: PlateMesh, rim: _Boundary) -> Iterator[SingularPoints]:
    arriving, angles, kinds = rim
    pair = kinds[:, 0], kinds[:, 1]
    is_right = np.abs(angles - 90) < 0.5
    # Simple and sliding edges at right angles mirror too.
    mirrors = is_right & (pair[0] == pair[1]) & np.isin(pair[0], (_SIMPLE, _SLIDING))
    is_regular = mirrors | (np.abs(angles - _SMOOTH_ANGLES[pair]) < 0.5)
    in_moment = ~is_regular & (angles > _MOMENT_ANGLES[pair] + 0.5)
    in_shear = ~is_regular & ~in_moment & (angles > _SHEAR_ANGLES[pair] + 0.5)
    in_shear &= ~(is_right & (pair[0] + pair[1] == _FREE + _SIMPLE))  # Lévy's plate
    points = mesh.points[mesh.edges[arriving, 1]]
    yield SingularPoints(points[in_moment & (angles > 180.5)], Cause.REENTRANT_CORNER)
    yield SingularPoints(points[in_moment & (angles < 179.5)], Cause.OBTUSE_CORNER)
    straight = in_moment & (np.abs(angles - 180) <= 0.5)
    yield SingularPoints(points[straight], Cause.CHANGE_OF_SUPPORT)
    yield SingularPoints(points[in_shear], Cause.CORNER, only_shear=True)


def _line_ends(problem: Problem) -> Iterator[SingularPoints]:
    plate, mesh = problem.plate, problem.plate.mesh
    left, right = mesh.edge_cells.T
    is_inner = right >= 0
    section = plate.space.section_of_cell
    is_rib = np.zeros(len(left), dtype=bool)
    for rib in problem.ribs:
        is_rib[rib.edges] = True
    lines = {
        Cause.WALL_END: problem.held_edges("w") & is_inner,
        Cause.RIB_END: is_rib & is_inner,
        Cause.SECTION_CORNER: (section[left] != section[right]) & is_inner,
    }
    for cause, is_on in lines.items():
        nodes = np.setdiff1d(_ends_and_corners(mesh, is_on), mesh.edges[mesh.boundary_edges])
        yield SingularPoints(mesh.points[nodes], cause)


def _ends_and_corners(mesh: PlateMesh, is_on: Bools) -> Ints:
    nodes, turns, neighbours = chain_turns(mesh.points, mesh.edges[is_on])
    return nodes[~is_smooth(turns, *neighbours)]


def _heated_corners(problem: Problem, rim: _Boundary) -> Iterator[SingularPoints]:
    """Heat curves a plate both ways, which a simple edge's corner or a cold neighbour forbids."""
    plate, mesh = problem.plate, problem.plate.mesh
    if plate.temperatures is None:
        return
    arriving, angles, pairs = rim
    left, right = mesh.edge_cells.T
    is_held = ~np.isin(pairs, (_FREE, _SLIDING)).any(axis=1)
    is_simple = is_held & (pairs == _SIMPLE).any(axis=1) & (np.abs(angles - 180) > 0.5)
    for case, changes in zip(plate.model.cases, np.moveaxis(plate.temperatures, 2, 0), strict=True):
        top, bottom = changes[left[arriving]].T
        corners = mesh.edges[arriving[is_simple & (top != bottom)], 1]
        yield SingularPoints(mesh.points[corners], Cause.HEATED_CORNER, case=case)
        borders = (changes[left] != changes[right]).any(axis=1) & (right >= 0)
        corners = _ends_and_corners(mesh, borders)
        yield SingularPoints(mesh.points[corners], Cause.HEATED_AREA_CORNER, case=case)


def _point_forces(problem: Problem, rim: _Boundary) -> Iterator[SingularPoints]:
    plate, mesh = problem.plate, problem.plate.mesh
    arriving, angles, kinds = rim
    # A free corner takes a force by twisting, and a wall takes one directly.
    is_free_corner = np.all(kinds == _FREE, axis=1) & (angles < 179.5)
    harmless = np.concatenate(
        [mesh.edges[arriving[is_free_corner], 1], mesh.edges[problem.held_edges("w")].ravel()]
    )

    def harmful(points: Floats) -> Bools:
        nodes, distances = nearest_nodes(mesh, points)
        return ~np.isin(nodes, harmless) | (distances > 1e-6 * mesh.span)

    columns = list(problem.springs.points.values())
    for support, groups in zip(plate.model.supports, problem.held_groups, strict=True):
        if "w" in support.conditions:
            columns += [mesh.points[group.members] for group in groups if group.dim == 0]
    if columns:
        points = np.concatenate(columns)
        yield SingularPoints(points[harmful(points)], Cause.POINT_SUPPORT)
    for case, points in problem.loading.point_loads.items():
        if len(points):
            yield SingularPoints(points[harmful(points)], Cause.POINT_LOAD, case=case)
