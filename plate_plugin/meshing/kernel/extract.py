"""Reads the current model's mesh, groups and curves. Nothing here changes the model."""

from functools import cache

import gmsh
import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, position
from plate_plugin.meshing.jobs import ARC_STEPS, RawGroup, RawMesh
from plate_plugin.meshing.kernel.compounds import return_edges
from plate_plugin.meshing.kernel.groups import all_surfaces, default_groups, plate_surfaces

model = gmsh.model


def read_model(splits: int, groups: list[RawGroup]) -> RawMesh:
    """The plate's mesh with its groups, and with what following its curves takes.

    `groups` are the physical ones from before meshing, which takes them off a compound's curves.
    """
    surfaces = plate_surfaces()
    for surface in surfaces:
        if not has_elements(2, surface):
            raise InputError(
                f"surface {surface}, near {position(centre(2, surface))}, has no cells; "
                "check that its outline is closed and does not cross itself"
            )
    mesh = read_elements(surfaces)
    return_edges(mesh)
    mesh.groups = groups or default_groups()
    if left_out := sorted(set(all_surfaces()) - set(surfaces)):
        mesh.warnings.append(
            f"surfaces in no physical group are not part of the plate: {str(left_out[:10])[1:-1]}"
        )
    mesh.splits = splits
    curves = [tag for _, tag in model.getEntities(1) if is_curved(tag) and has_elements(1, tag)]
    if curves:
        mesh.arcs = np.concatenate([_arcs(curve, ARC_STEPS * 2**splits) for curve in curves])
    return mesh


def read_elements(surfaces: list[int] | None = None) -> RawMesh:
    """The nodes and the corners of the elements, of all surfaces or of these."""
    tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
    row_of = np.zeros(int(tags.max()) + 1, np.int64)
    row_of[tags] = np.arange(len(tags))
    mesh = RawMesh(coordinates.reshape(-1, 3))
    for dim, width in enumerate((1, 2, 4)):
        entities = [tag for _, tag in model.getEntities(dim)]
        entities = surfaces if dim == 2 and surfaces else entities
        parts = [_corners(dim, entity, width) for entity in entities]
        mesh.elements.append(row_of[np.concatenate([np.zeros((0, width), np.int64), *parts])])
        mesh.entities.append(np.repeat(np.array(entities, int), [len(part) for part in parts]))
    return mesh


def has_elements(dim: int, tag: int = -1) -> bool:
    return len(model.mesh.getElementTypes(dim, tag)) > 0


def count_elements(dim: int, tag: int = -1) -> int:
    return sum(map(len, model.mesh.getElements(dim, tag)[1]))


def is_curved(curve: int) -> bool:
    return model.getType(1, curve) not in ("Line", "Discrete curve")


def has_drawn_surfaces() -> bool:
    """Whether there is geometry behind the mesh."""
    return any(model.getType(*entity) != "Discrete surface" for entity in model.getEntities(2))


def centre(dim: int, tag: int) -> Floats:
    middle: Floats = np.reshape(model.getBoundingBox(dim, tag), (2, 3)).mean(axis=0)
    return middle


def diagonal() -> float:
    """The diagonal of the model's bounding box."""
    low, high = np.reshape(model.getBoundingBox(-1, -1), (2, 3))
    return float(np.linalg.norm(high - low))


def curve_points(curve: int, parameters: Floats) -> Floats:
    return np.reshape(model.getValue(1, curve, parameters.ravel()), (*parameters.shape, 3))


def _corners(dim: int, entity: int, width: int) -> Ints:
    parts = [np.zeros((0, width), np.int64)]
    kinds, _, nodes = model.mesh.getElements(dim, entity)
    for kind, flat in zip(kinds, nodes, strict=True):
        count, corners = _node_counts(int(kind))
        parts.append(flat.astype(np.int64).reshape(-1, count)[:, np.arange(width) % corners])
    return np.concatenate(parts)


@cache
def _node_counts(kind: int) -> tuple[int, int]:
    """How many nodes one of gmsh's element types has, and how many of them are corners."""
    _, _, _, count, _, corners = model.mesh.getElementProperties(kind)
    return count, max(corners, 1)


def _arcs(curve: int, pieces: int) -> Floats:
    """Points on the curve that divide each of its edges (e, pieces + 1, 3)."""
    tags, coordinates, parameters = model.mesh.getNodes(1, curve)
    bounds = np.ravel(model.getParametrizationBounds(1, curve))
    # Nodes that were copied or read from a file do not know their place along the curve.
    reach = 1e-9 * np.ptp(np.reshape(model.getBoundingBox(1, curve), (2, 3)), axis=0).max()
    if len(parameters) != len(tags) or not np.allclose(
        curve_points(curve, parameters).ravel(), coordinates, rtol=0, atol=reach
    ):
        parameters = model.getParametrization(1, curve, coordinates)
    ends = np.sort(np.concatenate([bounds, parameters[np.isin(tags, _corners(1, curve, 2))]]))
    return curve_points(curve, np.linspace(ends[:-1], ends[1:], pieces + 1, axis=1))
