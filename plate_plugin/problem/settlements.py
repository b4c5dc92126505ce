"""Prescribed movements of held dofs."""

import numpy as np

from plate_plugin.arrays import Floats, dot, length
from plate_plugin.errors import InputError, blaming, position
from plate_plugin.model.loads import Displacement
from plate_plugin.model.model import labelled
from plate_plugin.problem.problem import Structure

_DOF_AND_SIGN = {
    "w": ("w", 1),
    "rx": ("tilt_y", -1),
    "ry": ("tilt_x", 1),
    "u": ("u", 1),
    "v": ("v", 1),
}


def prescribed_values(structure: Structure) -> Floats | None:
    """Values (dof, case) that meet the displacement loads, if there are any."""
    plate = structure.plate
    model, space, mesh = plate.model, plate.space, plate.mesh
    loads = [item for item in labelled("load", model.loads) if isinstance(item[1], Displacement)]
    if not loads:
        return None
    movements = np.full((space.size, len(model.cases)), np.nan)
    is_held = structure.constraints.is_held
    for label, load in loads:
        assert isinstance(load, Displacement)
        moved = movements[:, model.cases.index(load.case)]
        with blaming(label):
            groups = plate.finder.groups(load)
            members = [mesh.cells[g.members] if g.dim == 2 else g.members for g in groups]
            nodes = np.unique(np.concatenate(members, axis=None))
            for key, value in load.values.items():
                name, sign = _DOF_AND_SIGN[key]
                dofs = space.number(name, nodes)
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
    values = structure.constraints.prescribed(np.nan_to_num(movements))
    _warn_of_steps(structure, values)
    return values


def _warn_of_steps(structure: Structure, values: Floats) -> None:
    """A wall that sinks at one node and not at the next tears the plate within one cell."""
    plate = structure.plate
    ends = plate.mesh.edges[structure.held_edges("w")]
    sides = np.diff(plate.mesh.points[ends], axis=1)
    dofs = [plate.space.number(name, ends) for name in ("w", "tilt_x", "tilt_y")]
    w, *tilts = (values[numbers] for numbers in dofs)
    rise = -dot(np.stack(tilts, axis=-1).mean(axis=1), sides)
    steps = np.abs(w[:, 1] - w[:, 0] - rise).max(axis=1)
    # Where the slope along the wall is free, the plate follows a gradual settlement.
    is_held = structure.constraints.is_held
    is_gradual = np.all(~is_held[dofs[1]] & ~is_held[dofs[2]], axis=1)
    allowed = np.where(is_gradual, 0.9, 0.1 * length(sides[:, 0]) / plate.mesh.span)
    limit = np.abs(w).max(initial=0) * allowed
    if np.any(steps > limit):
        where = position(plate.mesh.points[ends[np.argmax(steps - limit)]].mean(axis=0))
        plate.finder.warnings.append(
            f"The prescribed w jumps along a supported edge near {where}, so the forces there grow "
            "without limit as the mesh is refined. Move the adjoining support too, or make it "
            "a spring."
        )
