"""A first mesh graded further, for what only a nonlinear solution tells: by cheap trial solutions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from plate_plugin.analyses.discretisation import Discretisation
from plate_plugin.analyses.grading import first_order, with_rows
from plate_plugin.analyses.nonlinear import TRIAL_ORDER
from plate_plugin.mesh.refinement import halved
from plate_plugin.mesh.subdivision import Subdivision
from plate_plugin.post.contact import ends_of_contact
from plate_plugin.post.evaluator import Evaluator
from plate_plugin.post.landmarks import disc_radii
from plate_plugin.post.response import Response
from plate_plugin.sections.law import mean_rigidity

_ROUNDS, _PLENTY = 4, 3_000  # trials, and cells
_AT_AN_END = 1 / 3  # a cell where contact ends, over the disc round that point


def regraded(first: Discretisation, trial: Callable[[Discretisation], Evaluator]) -> Discretisation:
    """With rows of cells in a taut sheet's bending layers, and small ones where it leaves a wall."""
    assert first.order is not None
    cells, order = first.cells, min(first.order, TRIAL_ORDER)
    for round_ in range(_ROUNDS):
        found = trial(replace(first, cells=cells, order=order))
        lined = cells if round_ else _lined(cells, found)
        if (finer := _fine_at_ends(lined, found)) is cells:
            break
        if len((cells := finer).mesh.cells) > _PLENTY:
            break
    return replace(first, cells=cells, order=first_order(cells, found.problem))


def _lined(cells: Subdivision, found: Evaluator) -> Subdivision:
    """Under a tension N, bending dies away from a clamp, a wall or a rib over the length √(D / N)."""
    problem = found.problem
    if not problem.model.large_deflection:
        return cells
    is_bent = found.jumps.is_barrier | problem.held_edges("w", "slope")
    rigidity = min(mean_rigidity(law.neutral_bending) for law in problem.plate.laws)
    tensions = []
    for state in found.states.values():
        nodal, areas = Response(found, state).nodal, found.sheet.areas
        tensions.append(np.average(np.maximum(nodal["Nx"], nodal["Ny"]), weights=areas))
    if not (is_bent.any() and max(tensions) > 0):
        return cells
    return with_rows(cells, [(cells.mesh.edges[is_bent], np.sqrt(rigidity / max(tensions)))])


def _fine_at_ends(cells: Subdivision, found: Evaluator) -> Subdivision:
    """Twice halved at most, as the next trial may find the ends elsewhere."""
    problem = found.problem
    ends = np.vstack([ends_of_contact(problem, state) for state in found.states.values()])
    size = _AT_AN_END * disc_radii(problem.plate.depths.min(), problem.mesh.span)
    for _ in range(2 * bool(len(ends))):
        mesh = cells.mesh
        near = mesh.cell_tree.near(ends, ends, size)[1]
        if not len(large := near[mesh.side_lengths[near].max(axis=1) > size]):
            break
        cells = halved(cells, np.isin(np.arange(len(mesh.cells)), large).astype(int))
    return cells
