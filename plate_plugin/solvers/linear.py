"""Linear statics: all load cases from one factorisation."""

from collections.abc import Callable

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.model.model import Model
from plate_plugin.post.jumps import jumps
from plate_plugin.post.reactions import support_forces
from plate_plugin.post.result import Result
from plate_plugin.problem.loads import Loading
from plate_plugin.problem.problem import Structure, build_structure
from plate_plugin.problem.rigid import moved
from plate_plugin.problem.settlements import prescribed_values
from plate_plugin.problem.singularities import singular_points
from plate_plugin.solvers.state import Solution
from plate_plugin.threads import one_thread

_BALANCED = 1e-9
_UNBALANCED = 1e-4
_MOST_CORRECTIONS = 8


@one_thread
def solve(model: Model) -> Result:
    """Solve every load case and combination of the model."""
    structure = build_structure(model)
    plate = structure.plate
    loading = Loading(plate, structure.ribs)
    forces = loading.forces()
    values, reactions, balance = equilibrium(structure, forces)
    solution = Solution(
        model=model,
        mesh=plate.mesh,
        element=plate.element,
        unknowns=structure.unknowns,
        interpolation=plate.space,
        laws=plate.laws,
        values=values,
        temperatures=plate.temperatures,
        bedding=sum((bed.moduli for bed in structure.beds), np.zeros(len(plate.mesh.cells))),
        pressures=loading.pressures,
        concentrated=loading.concentrated(),
        jumps=jumps(structure, loading),
        load=moved(structure.motions.T @ forces, -structure.centre),
        balance=balance,
        supports=support_forces(structure, values, reactions),
        ribs=tuple(rib.forces(values) for rib in structure.ribs),
        singular_points=singular_points(structure, loading),
        warnings=(*structure.warnings(), *model.warnings()),
    )
    return Result(solution)


def equilibrium(structure: Structure, forces: Floats) -> tuple[Floats, Floats, Floats]:
    """The dofs' values, the rigid supports' forces on those they hold, and each case's balance.

    The balance is the resultant of loads and reactions, relative to their size. Round-off in the
    stiffness spoils it first, so it decides whether the solution needs correcting.
    """
    structure.require_stable()
    plate, basis = structure.plate, structure.constraints.basis
    loads = forces
    if plate.temperatures is not None:
        loads = forces - structure.internal_forces(np.zeros(forces.shape))
    values = prescribed_values(structure)
    driving = loads if values is None else loads - structure.held_stiffness @ values
    _require_undriven(structure, loads)

    step = basis @ structure.factor.solve(basis.T @ driving)
    values = step if values is None else values + step
    reactions = structure.held_stiffness @ values - loads
    imbalance = _imbalance_meter(structure, forces, driving)
    balance = imbalance(values, reactions)
    for _ in range(_MOST_CORRECTIONS):
        if balance.max() < _BALANCED:
            break
        reactions = structure.internal_forces(values) - forces
        step = basis @ structure.factor.solve(basis.T @ reactions)
        values, reactions = values - step, reactions - structure.held_stiffness @ step
        before, balance = balance.max(), imbalance(values, reactions)
        if balance.max() > before / 2:
            break
    if not balance.max() < _UNBALANCED:
        raise InputError(
            f"round-off leaves loads and reactions out of balance by {balance.max():.1e} of their "
            "size; the plate is nearly a mechanism, or its stiffnesses or cell sizes differ by too "
            "many orders of magnitude. Check the supports and the units"
        )
    return _without_free_motions(structure, values), reactions, balance


def _imbalance_meter(
    structure: Structure, forces: Floats, driving: Floats
) -> Callable[[Floats, Floats], Floats]:
    mesh, constraints = structure.plate.mesh, structure.constraints
    motions = structure.motions.T
    per_span = np.repeat([1, 1 / mesh.span], 3)[:, None]
    # Settlement and heat may cause no reaction at all; then only their driving forces give a scale.
    applied, size = motions @ forces, abs(motions) @ (np.abs(forces) + 1e-4 * np.abs(driving))

    def imbalance(values: Floats, reactions: Floats) -> Floats:
        held = constraints.holds.matrix.T @ constraints.multipliers(reactions)
        if structure.elastic.half.nnz:
            held -= structure.elastic @ values
        left_over = np.max(np.abs(applied + motions @ held) * per_span, axis=0)
        scale = np.max((size + abs(motions) @ np.abs(held)) * per_span, axis=0)
        balance: Floats = left_over / np.maximum(scale, np.finfo(float).tiny)
        return balance

    return imbalance


def _require_undriven(structure: Structure, loads: Floats) -> None:
    for motion in structure.free_motions:
        work = np.abs(motion.values @ loads)
        is_driven = work > 1e-6 * (np.abs(motion.values) @ np.abs(loads))
        # Thermal forces that cancel on each dof leave nothing but round-off to compare with.
        is_driven &= work > 1e-12 * np.abs(loads).sum(axis=0)
        if is_driven.any():
            case = structure.plate.model.cases[np.argmax(is_driven)]
            raise InputError(
                f"the in-plane loads of case {case!r} drive a mechanism: {motion.description} as a "
                'rigid body; balance them, or give a support inplane = "fixed"'
            )


def _without_free_motions(structure: Structure, values: Floats) -> Floats:
    """The solution that moves the nodes least in their plane."""
    if not structure.free_motions:
        return values
    motions = np.column_stack([motion.values for motion in structure.free_motions])
    moving, found = (
        structure.plate.space.at_nodes(["u", "v"], array).reshape(-1, array.shape[1])
        for array in (motions, values)
    )
    return values - motions @ np.linalg.lstsq(moving, found)[0]
