"""The stiffness of a problem on its unknowns, and its factorisation."""

from copy import copy
from functools import cached_property
from operator import call

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.elements.protocol import MEMBRANE
from plate_plugin.fem.assembly import Symmetric, sparse_rows
from plate_plugin.fem.factor import Factor, SymbolicFactor, unsolvable
from plate_plugin.fem.ordering import first_leaves
from plate_plugin.problem.problem import Problem
from plate_plugin.threads import share_out

_WORTH_A_THREAD = 50_000  # unknowns


class LinearSystem:
    """K = Zᵀ Tᵀ (plate + foundations + ribs + springs) T Z, for x = T Z unknowns.

    Z is the constraints' basis and T the static condensation. Results keep the problem and let
    this go, with all its memory.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # The dissection needs only the mesh, so another thread can make it meanwhile.
        steps = self._assemble, self._dissect
        share_out(call, steps, is_worth_it=problem.unknowns > _WORTH_A_THREAD)

    def _dissect(self) -> None:
        self.symbolic = symbolic_factor(self.problem, self.problem.constraints.free)

    def _assemble(self) -> None:
        problem, constraints = self.problem, self.problem.constraints
        is_constrained = np.zeros(problem.space.size, dtype=bool)
        is_constrained[constraints.rows.matrix.indices] = True
        laws = problem.plate.elasticities
        # Condensing would spread a footprint's dense block over all the dofs of its cells.
        is_kept = is_constrained.copy()
        is_kept[problem.bearings.matrix.indices] = True
        try:
            whole, self.condensation = problem.space.stiffness(laws, problem.moduli, is_kept)
        except ArithmeticError:
            raise unsolvable() from None
        ribs = problem.over_ribs(rib.stiffness() for rib in problem.ribs)
        springs = self.condensation.rows(problem.springs.matrix), problem.springs.stiffnesses
        whole += self.condensation.projected(ribs) + Symmetric.of_rows(*springs)
        # Only two parts are kept, to leave room for the factor.
        self.held_stiffness = whole.touching(is_constrained)
        self.stiffness = pinned(whole.projected(constraints.basis), problem, constraints.free)

    @cached_property
    def factor(self) -> Factor:
        return Factor(self.stiffness, self.symbolic)

    def plus(self, matrix: Symmetric) -> "LinearSystem":
        """The system with a matrix on the dofs added, for eigenvalues: it has no reactions."""
        other = copy(self)
        other.stiffness = self.stiffness + self.reduced(matrix)
        vars(other).pop("factor", None)
        return other

    def reduced(self, matrix: Symmetric) -> Symmetric:
        """Zᵀ Tᵀ A T Z"""
        return self.condensation.projected(matrix).projected(self.problem.constraints.basis)

    def dofs(self, unknowns: Floats) -> Floats:
        """T Z y"""
        return self.condensation.expanded(self.problem.constraints.basis @ unknowns)

    def on_unknowns(self, forces: Floats) -> Floats:
        """Zᵀ Tᵀ f"""
        reduced: Floats = self.problem.constraints.basis.T @ self.condensation.condensed(forces)
        return reduced


def symbolic_factor(problem: Problem, free: Ints) -> SymbolicFactor:
    """For matrices on the dofs `free`."""
    space = problem.space
    leaves = first_leaves(problem.mesh, len(free))[space.dof_map.entity_of_dof[free]]
    is_in_plane = space.dof_map.are_named(*MEMBRANE)[free] if space.has_membrane else None
    return SymbolicFactor(leaves, is_in_plane, lambda: problem.plate.is_jointed)


def pinned(matrix: Symmetric, problem: Problem, free: Ints) -> Symmetric:
    """With one spring against each free motion, which balanced loads leave slack."""
    if not problem.free_motions:
        return matrix
    diagonal, pins = matrix.diagonal(), []
    motions = np.array([motion.values[free] for motion in problem.free_motions])
    for index, motion in enumerate(motions):
        pivot = np.argmax(np.abs(motion) * np.sqrt(np.abs(diagonal)))
        pins.append(pivot)
        motions[index + 1 :] -= np.outer(motions[index + 1 :, pivot] / motion[pivot], motion)
    rows = sparse_rows(np.array(pins)[:, None], np.ones(1), matrix.size)
    return matrix + Symmetric.of_rows(rows, diagonal[pins])
