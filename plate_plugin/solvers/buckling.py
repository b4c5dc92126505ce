"""Linear buckling under the membrane forces of one load case."""

from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_results import FewBucklingShapes
from plate_plugin.errors import InputError
from plate_plugin.fem.assembly import Symmetric
from plate_plugin.problem.problem import Problem
from plate_plugin.sections.law import rows_of
from plate_plugin.solvers.eigen import largest, normalised, require_shapes
from plate_plugin.solvers.linear import linear_states
from plate_plugin.solvers.shift import Pencil
from plate_plugin.solvers.state import State
from plate_plugin.solvers.system import LinearSystem

_NEGLIGIBLE = 1e-4  # of the largest force in the plate


class Bifurcation(NamedTuple):
    shapes: Floats  # (dof, shape)
    factors: Floats
    warnings: tuple[Diagnostic, ...]


def bifurcation(problem: Problem, count: int, case: str) -> Bifurcation:
    """The lowest `count` positive roots of (K + λ K_G) x = 0."""
    require_shapes(problem, count)
    system = LinearSystem(problem)
    geometric = _geometric_stiffness(problem, linear_states(system)[case])
    roots, vectors = largest(system, Pencil(system, Symmetric(-geometric.half)), count)
    buckles = roots > 1e-9 * np.abs(roots).max(initial=0)
    if not buckles.any():
        raise InputError(
            f"nothing is in compression widely enough in case {case!r} to buckle the plate on this "
            "mesh; if a small part is squeezed, refine the mesh there"
        )
    warnings = problem.warnings(is_loaded=True)
    if buckles.sum() < count:
        warnings += (FewBucklingShapes(int(buckles.sum())),)
    shapes = normalised(problem, system.dofs(vectors[:, buckles]))
    return Bifurcation(shapes, 1 / roots[buckles], warnings)


def _geometric_stiffness(problem: Problem, state: State) -> Symmetric:
    """K_G = ∫ ∇wᵀ N ∇w dA, and the same along the ribs."""
    plate, space, name = problem.plate, problem.space, state.name
    degree = space.element.degrees.mass
    forces: dict[int, Floats] = {}  # by each batch's first cell
    least, scale = 0.0, 0.0
    if space.has_membrane:
        for batch in space.sampled_strains(lambda shape: shape.rule(degree).points, state.dofs):
            law = plate.section_matrices[batch.section][rows_of(["strain"])]
            thermal = plate.thermal(state.temperatures, batch.cells, batch.section)[:, :, :3, 0]
            strains = batch.values[..., 0]
            membrane = strains @ law.T - thermal
            forces[batch.cells[0]] = membrane[..., [[0, 2], [2, 1]]]
            # The cells' means: within a cell, an offset leaves forces that are only mesh error.
            areas = batch.at.jacobian * batch.at.shape.rule(degree).weights
            x, y, xy = np.sum(membrane.T * areas.T, axis=1) / areas.sum(axis=1)
            least = min(least, np.min((x + y) / 2 - np.hypot((x - y) / 2, xy)))
            scale = max(scale, np.max(np.abs(strains) @ np.abs(law.T) + np.abs(thermal)))
    axial = [rib.axial_forces(state.dofs, state.temperatures)[..., 0] for rib in problem.ribs]
    least = min([least, *(force.min() / plate.mesh.span for force in axial if forces)])
    if least >= -_NEGLIGIBLE * scale:
        raise InputError(
            f"nothing is in compression in case {name!r}, so the plate cannot buckle; give it "
            "in-plane loads (fx, fy), or a temperature with supports that hold it in its plane"
        )
    matrix = space.integral(["slope"], lambda batch, _: forces[batch.cells[0]], degree)
    ribs = zip(problem.ribs, axial, strict=True)
    return matrix + problem.over_ribs(rib.geometric_stiffness(force) for rib, force in ribs)
