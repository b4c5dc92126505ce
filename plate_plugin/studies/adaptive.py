"""The cell sizes of the next adaptive mesh, from the error of each cell in the last."""

from collections.abc import Collection, Iterable

import numpy as np

from plate_plugin.arrays import Floats, length
from plate_plugin.errors import InputError, position
from plate_plugin.mesh.locate import nearest_nodes
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing import SizeField
from plate_plugin.post.result import Result
from plate_plugin.spec import Point

# A step has about four times the cells and a quarter of the error, like a uniform one. Every cell
# shrinks, for the error of a part that stood still would not show in the differences of levels.
_MOST, _LEAST = 0.25, 0.7
# At the obtuse corners of Morley's rhombus, a quarter of the error takes cells this much smaller.
_AT_SINGULARITY = 1 / 32


def next_sizes(result: Result, cases: Collection[str], watched: Iterable[Point]) -> SizeField:
    """Sizes that even out the error of `cases`, and are at least halved round `watched` points."""
    mesh = result.mesh
    errors = np.max([result[case].error.cells for case in cases], axis=0)
    errors = np.maximum(errors, 1e-12)
    excess = errors / errors.mean()
    # A cell's error goes as the square of its size.
    factors = np.clip(0.5 / np.sqrt(excess), _MOST, _LEAST)
    sides = np.sqrt(mesh.areas * np.where(mesh.is_triangle, 4 / np.sqrt(3), 1))
    sizes, shrink = _at_nodes(mesh, sides), _at_nodes(mesh, factors)

    for point in watched:
        is_near = length(mesh.points - point) < 3 * sizes
        shrink[is_near] = np.minimum(shrink[is_near], 0.5)
    for found in (found for case in cases for found in result[case].singular_points("Mx")):
        nodes, _ = nearest_nodes(mesh, found.points)
        needed = (4 * _at_nodes(mesh, excess)[nodes]) ** -2.5
        shrink[nodes] = np.clip(needed, _AT_SINGULARITY, shrink[nodes])
    sizes *= shrink
    if sizes.min() < 100 * mesh.round_off:
        raise InputError(
            f"the cells at {position(mesh.points[np.argmin(sizes)])} are as small as round-off in "
            "the coordinates allows"
        )
    return SizeField(mesh, sizes)


def _at_nodes(mesh: PlateMesh, values: Floats) -> Floats:
    """The geometric mean of the cells round each node."""
    is_corner = np.arange(4) < np.where(mesh.is_triangle, 3, 4)[:, None]
    nodes, logs = mesh.cells[is_corner], np.log(values).repeat(is_corner.sum(axis=1))
    means: Floats = np.exp(np.bincount(nodes, logs) / np.bincount(nodes))
    return means
