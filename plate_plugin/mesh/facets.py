"""A curved mesh as one of many straight triangles, on which points and lines are searched."""

from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Ints, ranks
from plate_plugin.mesh.plate_mesh import PlateMesh

_GAP = 2e-7  # between a facet and its curve, as a share of the span
_MOST = 64  # facets to an edge


class Facets(NamedTuple):
    """The mesh keeps its nodes. Each curved cell is a fan of triangles about its centre."""

    mesh: PlateMesh
    cells: Ints  # that each of its cells lies in
    edges: Ints  # that each of its edges lies along, or -1


def facets_of(mesh: PlateMesh) -> Facets:
    """Made once for each mesh. One with straight cells is its own."""
    if mesh.curves is None:
        return Facets(mesh, np.arange(len(mesh.cells)), np.arange(len(mesh.edges)))
    if "facets" not in vars(mesh):
        vars(mesh)["facets"] = _facets(mesh)
    facets: Facets = vars(mesh)["facets"]
    return facets


def _facets(mesh: PlateMesh) -> Facets:
    curved, counts = np.flatnonzero(mesh.curve_of_edge >= 0), np.ones(len(mesh.edges), dtype=int)
    heights = np.abs(mesh.bulges_along(mesh.edges[curved])).sum(axis=(1, 2)) / 2
    counts[curved] = np.ceil(np.sqrt(heights / (_GAP * mesh.span))).clip(1, _MOST)
    edge: Ints = np.arange(len(counts)).repeat(counts - 1)
    fractions = (ranks(counts - 1) + 1) / counts[edge]
    between = mesh.points_along(mesh.edges[edge], fractions[:, None])[:, 0]
    first = len(mesh.points) + np.cumsum(counts - 1) - (counts - 1)

    fans = np.flatnonzero(mesh.is_curved)
    fan, side = np.nonzero(mesh.cell_edges[fans] >= 0)
    sides = mesh.cell_edges[fans[fan], side]
    fan, edge, step = fan.repeat(counts[sides]), sides.repeat(counts[sides]), ranks(counts[sides])
    start = np.where(step == 0, mesh.edges[edge, 0], first[edge] + step - 1)
    end = np.where(step == counts[edge] - 1, mesh.edges[edge, 1], first[edge] + step)
    is_forward = mesh.edge_cells[edge, 0] == fans[fan]
    start, end = np.where(is_forward, start, end), np.where(is_forward, end, start)
    centre = len(mesh.points) + len(between) + fan

    straight = np.flatnonzero(~mesh.is_curved)
    cells = np.vstack([mesh.cells[straight], np.column_stack([start, end, centre, start])])
    fine = PlateMesh(np.vstack([mesh.points, between, mesh.middles[fans]]), cells, frame=mesh.frame)
    edges = np.full(len(fine.edges), -1)
    has_edge = mesh.cell_edges[straight] >= 0
    edges[fine.cell_edges[: len(straight)][has_edge]] = mesh.cell_edges[straight][has_edge]
    edges[fine.cell_edges[len(straight) :, 0]] = edge
    return Facets(fine, np.append(straight, fans[fan]), edges)
