"""How much of an in-plane load goes into the supports, and so buckles nothing."""

from collections.abc import Iterator

import numpy as np

from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_stability import AbsorbedLoad
from plate_plugin.elements.protocol import MEMBRANE
from plate_plugin.errors import InputError
from plate_plugin.problem.loads import consistent_forces
from plate_plugin.problem.problem import Problem
from plate_plugin.solvers.state import State

_REAL_SHARE = 0.1
_ALL = 0.999


def absorption_warnings(problem: Problem, state: State) -> Iterator[Diagnostic]:
    """Supports must balance the loads' resultant. What counts is all that they take besides."""
    if not state.loads.concentrated.actions[:, 3:].any():
        return
    space, rows = problem.space, problem.constraints.rows.matrix
    forces = consistent_forces(problem.plate, [state.loads])
    applied, held = (
        space.at_nodes(MEMBRANE, own)[..., 0]
        for own in (forces, rows.T @ state.multipliers[:, None])
    )
    size = np.abs(applied).sum()
    share = np.clip(-held * np.sign(applied), 0, np.abs(applied)).sum() / size
    # Heat and settlement are meant to be resisted.
    heat, moved = state.temperatures, problem.settlements.values
    is_imposed = (heat is not None and heat.any()) or (
        moved is not None and (moved @ problem.model.weights(state.name)).any()
    )
    if not is_imposed:
        if share > _ALL and np.abs(held + applied).sum() < (1 - _ALL) * size:
            raise InputError(
                f"the in-plane loads of case {state.name!r} go straight into supports that hold "
                'the plate in its plane, so they strain nothing; give those inplane = "free"'
            )
        share = max(share, (np.abs(held).sum() - np.abs(held.sum(axis=0)).sum()) / size)
    if share > _REAL_SHARE:
        taken = np.abs(state.multipliers) * abs(rows @ problem.motions[:, :2]).sum(axis=1)
        by_support = np.bincount(problem.constraint_owners, taken)
        yield AbsorbedLoad(share, problem.model.support_names[by_support.argmax()], state.name)
