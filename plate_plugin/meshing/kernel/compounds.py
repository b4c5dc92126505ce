"""The entities that gmsh adds for itself when it meshes a `Compound`."""

import gmsh
import numpy as np

from plate_plugin.meshing.jobs import RawMesh

model = gmsh.model
# gmsh numbers a compound's stand-in this far above its first member.
OFFSET = 100_000


def stand_ins(dim: int) -> list[int]:
    """The discrete curves or surfaces on which gmsh has meshed compounds."""
    return [tag for _, tag in model.getEntities(dim) if is_stand_in(dim, tag)]


def is_stand_in(dim: int, tag: int) -> bool:
    return (
        tag > OFFSET
        and model.getType(dim, tag).startswith("Discrete")
        and (dim, tag - OFFSET) in model.getEntities(dim)
    )


def return_edges(mesh: RawMesh) -> None:
    """Give each edge of a compound curve to the member that it lies along.

    gmsh does that for surfaces, but leaves the members of a curve with edges that no cell has.
    """
    lines, curves = mesh.elements[1], mesh.entities[1]
    is_compound = np.isin(curves, stand_ins(1))
    is_unused = ~is_compound & ~np.isin(lines, mesh.elements[2]).all(axis=1)
    if not (is_compound.any() and is_unused.any()):
        return
    from scipy.spatial import KDTree

    ends = mesh.points[lines]
    middles, vectors = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    nearest = np.flatnonzero(is_unused)[KDTree(middles[is_unused]).query(middles[is_compound])[1]]
    is_against = np.sum(vectors[is_compound] * vectors[nearest], axis=1) < 0
    real = np.where(is_against[:, None], lines[is_compound, ::-1], lines[is_compound])
    stays = ~np.isin(curves, curves[nearest])
    mesh.elements[1] = np.concatenate([lines[stays], real])
    mesh.entities[1] = np.concatenate([curves[stays], curves[nearest]])
