"""The plate's outer boundary, which every mesh has a group for."""

import numpy as np

from plate_plugin.arrays import Bools, Ints, cross
from plate_plugin.mesh.chains import aligned
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.repair import first_of_coincident
from plate_plugin.mesh.topology import components


def outer_edges(mesh: PlateMesh, is_joint: Bools) -> Ints:
    """The edges (k, 2) that run round the plate, and not round an opening or along a joint."""
    count = len(mesh.points)
    edges = mesh.boundary_edges[~is_joint[mesh.boundary_edges]]
    # With its joints shut, an opening that they cross is a ring again.
    pairs = first_of_coincident(mesh, np.zeros(count, bool))[mesh.edges[edges]]
    is_lip = np.isin(pairs @ [count, 1], pairs @ [1, count])
    edges, pairs = edges[~is_lip], pairs[~is_lip]
    line = components(count, pairs)[pairs[:, 0]]
    is_last = ~np.isin(pairs[:, 1], pairs[:, 0])
    start, end = mesh.points[pairs.T] - mesh.points[0]
    # A ring round an opening runs clockwise, and a slit encloses no area but for round-off.
    is_ring = np.bincount(line, is_last) == 0
    is_opening = is_ring & (np.bincount(line, cross(start, end)) < mesh.areas.min())
    return aligned(mesh.points, mesh.edges[edges[~is_opening[line]]])
