"""Prescribed movements of held dofs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Bools, Floats, dot, length
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_model import SettlementStep
from plate_plugin.errors import InputError, as_point, blaming, position
from plate_plugin.fem.constraints import AffineConstraints
from plate_plugin.mesh.plate_mesh import Group
from plate_plugin.model.loads import Displacement
from plate_plugin.model.model import labelled
from plate_plugin.problem.places import Finder
from plate_plugin.problem.plate import Plate

_DOF_AND_SIGN = {
    "w": ("w", 1),
    "rx": ("tilt_y", -1),
    "ry": ("tilt_x", 1),
    "u": ("u", 1),
    "v": ("v", 1),
}


class Settlements(NamedTuple):
    values: Floats | None  # (dof, load case) that meet the displacement loads, if there are any
    groups: Mapping[int, Sequence[Group]]  # where each lies, by its index among the loads
    warnings: tuple[Diagnostic, ...]


def settlements(plate: Plate, constraints: AffineConstraints, is_wall: Bools) -> Settlements:
    model, space, mesh = plate.model, plate.space, plate.mesh
    if not any(isinstance(load, Displacement) for load in model.loads):
        return Settlements(None, {}, ())
    places = {}
    warnings: tuple[Diagnostic, ...] = ()
    movements = np.full((space.size, len(model.cases)), np.nan)
    is_held = constraints.is_held
    for index, (label, load) in enumerate(labelled("load", model.loads)):
        if not isinstance(load, Displacement):
            continue
        moved = movements[:, model.cases.index(load.case)]
        with blaming(label):
            groups, own = Finder(mesh).groups(load)
            places[index], warnings = groups, warnings + own
            members = [mesh.cells[g.members] if g.dim == 2 else g.members for g in groups]
            nodes = np.unique(np.concatenate(members, axis=None))
            for key, value in load.values.items():
                name, sign = _DOF_AND_SIGN[key]
                dofs = space.dof_map.number(name, nodes)
                if not np.all(is_held[dofs]):
                    where = position(mesh.points[nodes[np.argmin(is_held[dofs])]])
                    raise InputError(f"no support holds {key} at {where}; add one that does")
                clashes = ~np.isnan(moved[dofs]) & (moved[dofs] != sign * value)
                if clashes.any():
                    where = position(mesh.points[nodes[np.argmax(clashes)]])
                    raise InputError(
                        f"its case already gives {key} another value at {where}; keep one"
                    )
                moved[dofs] = sign * value
    values = constraints.prescribed(np.nan_to_num(movements))
    return Settlements(values, places, (*warnings, *_steps(plate, is_held, is_wall, values)))


def _steps(plate: Plate, is_held: Bools, is_wall: Bools, values: Floats) -> Iterator[Diagnostic]:
    """A wall that sinks at one node and not at the next tears the plate within one cell."""
    ends = plate.mesh.edges[is_wall]
    sides = np.diff(plate.mesh.points[ends], axis=1)
    dofs = [plate.space.dof_map.number(name, ends) for name in ("w", "tilt_x", "tilt_y")]
    w, *tilts = (values[numbers] for numbers in dofs)
    rise = -dot(np.stack(tilts, axis=-1).mean(axis=1), sides)
    steps = np.abs(w[:, 1] - w[:, 0] - rise).max(axis=1)
    # Where the slope along the wall is free, the plate follows a gradual settlement.
    is_gradual = np.all(~is_held[dofs[1]] & ~is_held[dofs[2]], axis=1)
    allowed = np.where(is_gradual, 0.9, 0.1 * length(sides[:, 0]) / plate.mesh.span)
    limit = np.abs(w).max(initial=0) * allowed
    if np.any(steps > limit):
        yield SettlementStep(
            as_point(plate.mesh.points[ends[np.argmax(steps - limit)]].mean(axis=0))
        )
