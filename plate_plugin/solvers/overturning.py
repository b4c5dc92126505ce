"""Whether supports that only push can hold the loads at all."""

import numpy as np

from plate_plugin.errors import InputError, position
from plate_plugin.solvers.potential import Potential


def require_upright(potential: Potential) -> None:
    """Refuse loads that do work on a rigid motion which presses on no support.

    By Farkas's lemma, what forces of one sign leave unbalanced is such a motion.
    """
    contacts, problem = potential.tangent.contacts, potential.problem
    if not (contacts.lifts.any() and contacts.loose_motions):
        return
    from scipy.optimize import nnls

    motions = np.column_stack([motion.values for motion in contacts.loose_motions])
    rises, works = contacts.points.matrix[contacts.lifts] @ motions, motions.T @ potential.forces
    size, model = np.max(np.abs(motions).T @ np.abs(potential.forces)), problem.model
    loads = f"the loads of {'combination' if model.combinations else 'case'} {potential.name!r}"
    if np.abs(works).max() <= 1e-9 * size:
        is_bent = size or potential.thermal_energy or potential.settlements.any()
        if is_bent and nnls(rises.T, -rises.mean(axis=0))[1] > 1e-9 * np.abs(rises).max():
            raise InputError(
                f"{loads} do not press the plate on its supports, so it lifts off to no definite "
                "place; combine them with its weight"
            )
        return
    pushes, left_over = nnls(rises.T, -works[:, 0] / size)
    if left_over < 1e-9:
        return
    motion = motions @ (works / size + rises.T @ pushes[:, None])
    heights = problem.space.at_nodes(["w"], motion).ravel()
    force = float((problem.motions.T @ potential.forces)[2, 0])
    if force > 1e-9 * size and (len(contacts.loose_motions) == 3 or heights.min() > 0):
        cause = f"the plate lifts off its supports: {loads} add up to {force:.4g} upwards"
    else:
        rising = position(problem.mesh.points[np.argmax(heights)])
        cause = f"{loads} overturn the plate: it tips off its supports, and rises most at {rising}"
    raise InputError(
        f"{cause}. Add the weight that holds it down"
        f"{'' if model.combinations or len(model.cases) == 1 else ' in a combination'}, "
        "widen its base, or leave lift_off out where it is anchored"
    )
