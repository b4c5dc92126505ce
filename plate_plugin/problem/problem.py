"""A plate with its ribs and supports: the stiffness that statics, modes and buckling share."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats
from plate_plugin.elements.space import scatter
from plate_plugin.errors import InputError, blaming
from plate_plugin.fem.assembly import Symmetric, assembled
from plate_plugin.fem.batches import Batch
from plate_plugin.fem.constraints import Constraints, eliminate
from plate_plugin.fem.factor import Factor
from plate_plugin.fem.ordering import dissection_keys
from plate_plugin.mesh.plate_mesh import Group
from plate_plugin.model.model import Model, labelled
from plate_plugin.model.supports import Foundation
from plate_plugin.problem.dirichlet import holds, support_edges
from plate_plugin.problem.elastic import Springs, Winkler, beds, springs
from plate_plugin.problem.plate import Plate, discretise
from plate_plugin.problem.ribs import RibLine, rib_lines
from plate_plugin.problem.rigid import FreeMotion, free_motions, rigid_motions
from plate_plugin.problem.simple_edges import simple_edge_warnings


@dataclass(frozen=True, eq=False)
class Structure:
    plate: Plate
    ribs: list[RibLine]
    held_groups: list[list[Group]]  # for each support, what it holds rigidly
    constraints: Constraints
    springs: Springs
    beds: list[Winkler]

    @property
    def unknowns(self) -> int:
        return len(self.constraints.free)

    def held_edges(self, *conditions: str) -> Bools:
        """Which edges of the mesh have any of these conditions held."""
        is_held = np.zeros(len(self.plate.mesh.edges), dtype=bool)
        for support, groups in zip(self.plate.model.supports, self.held_groups, strict=True):
            if support.conditions.intersection(conditions):
                for group in groups:
                    is_held[support_edges(self.plate, group)] = True
        return is_held

    def warnings(self) -> tuple[str, ...]:
        """What the user should know of the plate, and of all that has been placed on it so far."""
        is_simple = self.held_edges("w") & ~self.held_edges("slope", "normal_slip")
        of_edges = simple_edge_warnings(self.plate, is_simple, self.held_edges("tangent_slip"))
        of_ribs = (warning for rib in self.ribs for warning in rib.warnings())
        return tuple(dict.fromkeys([*self.plate.finder.warnings, *of_edges, *of_ribs]))

    @cached_property
    def centre(self) -> Floats:
        """The point that forces are summed about, which keeps far-off coordinates harmless."""
        centre: Floats = self.plate.mesh.points.mean(axis=0)
        return centre

    @cached_property
    def motions(self) -> sparse.csr_array:
        """The six rigid motions about `centre` (dof, motion)."""
        return rigid_motions(self.plate.space, self.centre)

    @cached_property
    def free_motions(self) -> list[FreeMotion]:
        space = self.plate.space
        restraints = [self.constraints.holds.matrix, self.springs.matrix]
        for bed in self.beds:
            nodes = np.unique(space.mesh.cells[bed.moduli > 0])
            restraints.append(sparse.eye_array(space.size, format="csr")[space.number("w", nodes)])
        return free_motions(space, sparse.vstack(restraints, format="csr"))

    def require_stable(self) -> None:
        loose = [motion for motion in self.free_motions if not motion.is_in_plane]
        if loose and not self.plate.model.supports:
            raise InputError("the plate has no support, so it can move as a rigid body; add one")
        if loose:
            others = f" (and has {len(loose) - 1} more free motions)" if len(loose) > 1 else ""
            raise InputError(
                f"the supports leave a mechanism: {loose[0].description} as a rigid body{others}; "
                "add a support that stops this, or clamp an edge"
            )

    @cached_property
    def _stiffnesses(self) -> tuple[Symmetric, Symmetric]:
        """The two parts that are needed; the whole is let go, to leave room for the factor."""
        ribs = self.over_ribs(rib.stiffness() for rib in self.ribs)
        whole = self.plate.space.stiffness(self.plate.section_matrices) + ribs + self.elastic
        constraints = self.constraints
        return whole.projected(constraints.basis), whole.touching(constraints.holds.matrix.indices)

    @property
    def held_stiffness(self) -> Symmetric:
        """The stiffness in the rows and columns of the dofs that supports act on."""
        return self._stiffnesses[1]

    @cached_property
    def elastic(self) -> Symmetric:
        return sum((bed.stiffness for bed in self.beds), self.springs.stiffness())

    def over_ribs(self, matrices: Iterable[Floats]) -> Symmetric:
        """The sum of the matrices of each rib's segments."""
        return assembled([rib.dofs for rib in self.ribs], matrices, self.plate.space.size)

    @cached_property
    def pinned_stiffness(self) -> Symmetric:
        """The stiffness on the unknowns, with one spring against each free motion.

        Loads that do no work on those motions leave the springs unstretched.
        """
        matrix = self._stiffnesses[0]
        if not self.free_motions:
            return matrix
        diagonal, pins = matrix.diagonal(), np.zeros(self.unknowns)
        motions = np.array([motion.values[self.constraints.free] for motion in self.free_motions])
        for index, motion in enumerate(motions):
            pivot = np.argmax(np.abs(motion) * np.sqrt(diagonal))
            pins[pivot] = diagonal[pivot]
            motions[index + 1 :] -= np.outer(motions[index + 1 :, pivot] / motion[pivot], motion)
        return matrix + Symmetric(sparse.diags_array(pins / 2, format="csr"))

    @cached_property
    def factor(self) -> Factor:
        sites = self.plate.space.site_of_dof[self.constraints.free]
        order = np.argsort(dissection_keys(self.plate.mesh)[sites], kind="stable")
        return Factor(self.pinned_stiffness, order)

    def internal_forces(self, values: Floats) -> Floats:
        """The stiffness times `values`, less the thermal forces, with little round-off."""
        plate = self.plate
        matrices = plate.section_matrices

        def resultants(batch: Batch, strains: Floats) -> Floats:
            return matrices[batch.section] @ strains - plate.thermal(batch.cells, batch.section)

        forces = plate.space.internal_forces(resultants, values)
        for rib in self.ribs:
            scatter(forces, rib.dofs, rib.internal_forces(values))
        forces += self.elastic @ values
        return forces


def build_structure(model: Model) -> Structure:
    plate = discretise(model)
    held_groups: list[list[Group]] = []
    for label, support in labelled("support", model.supports):
        with blaming(label):
            if not support.conditions:
                held_groups.append([])
            elif isinstance(support, Foundation):
                held_groups.append([Group(2, plate.finder.cells(support, label))])
            else:
                held_groups.append(plate.finder.groups(support))
    constraints = eliminate(holds(plate, held_groups), plate.space.site_of_dof)
    return Structure(plate, rib_lines(plate), held_groups, constraints, springs(plate), beds(plate))
