"""The groups of the current model: its own, or else ones that name its parts."""

import gmsh
import numpy as np

from plate_plugin.meshing.jobs import RawGroup
from plate_plugin.meshing.kernel.compounds import is_stand_in, stand_ins

model = gmsh.model


def physical_groups() -> list[RawGroup]:
    return [
        RawGroup(dim, number, _name(dim, number), _members(dim, number))
        for dim, number in model.getPhysicalGroups()
        if dim < 3
    ]


def plate_surfaces() -> list[int]:
    """The surfaces that gmsh would save: those in physical groups, if any are."""
    grouped = {tag for group in model.getPhysicalGroups(2) for tag in _members(*group)}
    if grouped and not gmsh.option.getNumber("Mesh.SaveAll"):
        return [tag for tag in all_surfaces() if tag in grouped]
    return all_surfaces()


def all_surfaces() -> list[int]:
    """The model's surfaces, but for the empty ones that a `Compound` leaves behind."""
    empty = [tag for tag in stand_ins(2) if not len(model.mesh.getElementTypes(2, tag))]
    return [tag for _, tag in model.getEntities(2) if tag not in empty]


def default_groups() -> list[RawGroup]:
    """plate, edges and opening1... as for an outline, and each entity by its number in gmsh."""
    loops = _rim_loops()
    boxes = np.array([_box(loop) for loop in loops]).reshape(-1, 2, 3)
    slack = 1e-6 * np.ptp(boxes, axis=1).max(initial=0)
    holds = (boxes[:, None, 0] <= boxes[:, 0] + slack) & (boxes[:, None, 1] >= boxes[:, 1] - slack)
    is_opening = holds.all(axis=2).sum(axis=0) > 1
    outer = [curve for k in np.flatnonzero(~is_opening) for curve in loops[k]]
    groups = [RawGroup(2, None, "plate", plate_surfaces())]
    groups += [RawGroup(1, None, "edges", outer)] if outer else []
    for number, k in enumerate(np.flatnonzero(is_opening), 1):
        groups.append(RawGroup(1, None, f"opening{number}", loops[k]))
    curves = [tag for _, tag in model.getEntities(1) if _surfaces_beside(tag)]
    groups += [RawGroup(1, None, f"curve{tag}", [tag]) for tag in curves]
    return groups + [RawGroup(2, None, f"surface{tag}", [tag]) for tag in all_surfaces()]


def _name(dim: int, number: int) -> str | None:
    return model.getPhysicalName(dim, number) or None


def _members(dim: int, number: int) -> list[int]:
    """A group's entities; a curve that the group takes backwards is negative."""
    tags = [abs(int(tag)) for tag in model.getEntitiesForPhysicalGroup(dim, number)]
    if dim != 1:
        return tags
    return [tag if number in model.getPhysicalGroupsForEntity(1, tag) else -tag for tag in tags]


def _surfaces_beside(curve: int) -> set[int]:
    return {tag for tag in model.getAdjacencies(1, curve)[0].tolist() if not is_stand_in(2, tag)}


def _rim_loops() -> list[list[int]]:
    """The curves that bound just one surface, gathered into connected loops."""
    loops: list[tuple[set[int], list[int]]] = []
    for _, curve in model.getEntities(1):
        if len(_surfaces_beside(curve)) == 1:
            points, curves = set(model.getAdjacencies(1, curve)[1].tolist()), [curve]
            for joined in [loop for loop in loops if loop[0] & points]:
                loops.remove(joined)
                points, curves = points | joined[0], joined[1] + curves
            loops.append((points, curves))
    return sorted(sorted(curves) for _, curves in loops)


def _box(curves: list[int]) -> list[float]:
    boxes = np.array([model.getBoundingBox(1, curve) for curve in curves])
    return [*boxes[:, :3].min(axis=0), *boxes[:, 3:].max(axis=0)]
