"""How a mesh hangs together, and whether it is a grid of rectangles."""

import numpy as np

from plate_plugin.arrays import Floats, Ints, cross, dot
from plate_plugin.mesh.plate_mesh import PlateMesh


def components(count: int, pairs: Ints) -> Ints:
    """The connected component of each of `count` vertices, numbered by lowest member.

    SciPy's csgraph gives the same, but importing it adds a third to the start-up.
    """
    root = np.arange(count)
    a, b = np.asarray(pairs, dtype=int).reshape(-1, 2).T
    while len(a):
        # Hook each root on its lowest neighbour, then flatten the trees.
        np.minimum.at(root, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(above := root[root], root):
            root = above
        a, b = root[a], root[b]
        is_open = a != b
        a, b = a[is_open], b[is_open]
    labels: Ints = (np.cumsum(root == np.arange(count)) - 1)[root]
    return labels


def boundary_turns(mesh: PlateMesh) -> tuple[Floats, Ints]:
    """For each of the boundary edges: the turn at its end, and which of them comes next.

    A turn is in radians, and negative where the rim is concave, as round a hole.
    """
    start, end = mesh.edges[mesh.boundary_edges].T
    order = np.argsort(start)
    following = order[np.searchsorted(start[order], end)]
    tangents = mesh.tangents_along(mesh.edges[mesh.boundary_edges], np.array([0.0, 1.0]))
    arriving, leaving = tangents[:, 1], tangents[following, 0]
    turns = np.arctan2(cross(arriving, leaving), dot(arriving, leaving))
    turns[turns > np.pi - 1e-9] = -np.pi  # the tip of a slit
    return turns, following


def hollow_curves(mesh: PlateMesh, edges_per_circle: int) -> Ints:
    """The nodes on concave curves of the rim that have fewer edges to a full circle than this."""
    turns, following = boundary_turns(mesh)
    is_tight = (-turns > 2 * np.pi / edges_per_circle) & (-turns < np.radians(61))
    # A lone turn is a corner.
    is_tight &= is_tight[following] | np.isin(np.arange(len(turns)), following[is_tight])
    nodes: Ints = mesh.edges[mesh.boundary_edges[is_tight], 1]
    return nodes


def rectangle_angle(mesh: PlateMesh) -> float | None:
    """The grid's angle in (-pi/4, pi/4] if all cells are rectangles with common axes."""
    if mesh.is_triangle.any():
        return None
    sides, lengths = mesh.side_vectors.reshape(-1, 2), mesh.side_lengths.ravel()
    tolerance = 3e-8 * lengths + mesh.round_off

    def fits(angle: float) -> bool:
        cos, sin = np.cos(angle), np.sin(angle)
        off_axis = np.minimum(abs(sides @ [cos, sin]), abs(sides @ [-sin, cos]))
        return bool(np.all(off_axis <= tolerance))

    if fits(0.0):
        return 0.0
    # The fourth power of a direction is the same for all four sides of a rectangle.
    directions = (sides[:, 0] + 1j * sides[:, 1]) / mesh.span
    angle = float(np.angle(np.sum(np.square(np.square(directions))))) / 4
    if angle < 1e-9 - np.pi / 4:
        angle += np.pi / 2
    return angle if fits(angle) else None
