"""The Zienkiewicz-Zhu error estimate, from the gap between raw and recovered strains."""

from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.post.recovery import RecoveredFields, blending
from plate_plugin.post.response import Response
from plate_plugin.threads import one_thread


@dataclass(frozen=True, eq=False)
class ErrorEstimate:
    """The error of the unsmoothed strains in the energy norm, as a fraction of the whole norm.

    The squares of the cells' errors sum to the square of the overall one.
    """

    overall: float
    cells: Floats
    energy: float  # the plate's strain energy


@one_thread
def estimate_error(response: Response) -> ErrorEstimate:
    """η² = ∫ (ε - ε*)ᵀ C (ε - ε*) dA, with ε* recovered."""
    space, sheet, state, source = (
        response.problem.space,
        response.sheet,
        response.state,
        response.source,
    )
    laws = response.problem.plate.laws
    assert isinstance(source, RecoveredFields)
    squares, norm, thermal_norm = np.empty(len(sheet.cells)), 0.0, 0.0
    for batch in space.sampled_strains(lambda shape: shape.rule(4).points, state.dofs):
        at, raw, law = batch.at, batch.values[..., 0], laws[batch.section]
        matrix = law.matrix(space.strains)
        areas = at.jacobian * at.shape.rule(4).weights
        factors = blending(at).reshape(*areas.shape, -1)
        around = source.strains[sheet.cells[batch.cells, : at.shape.sides]]
        gap = raw - factors @ around.reshape(len(raw), -1, raw.shape[2])
        squares[batch.cells] = _twice_energy(gap, matrix, areas)
        if state.loads.temperatures is not None:
            changes = state.loads.temperatures[batch.cells, None]
            free = law.thermal(changes, space.strains) @ _compliance(matrix)
            thermal_norm += _twice_energy(free, matrix, areas).sum()
            raw = raw - free
        norm += _twice_energy(raw, matrix, areas).sum()

    # A plate that moves rigidly or expands freely has no stress but round-off, and so no error.
    stiffest = max(np.abs(law.stiffness.D).max() for law in laws)
    deflection = np.abs(space.at_nodes(["w"], state.dofs)).max()
    noise = 1e-14 * (stiffest * (deflection / space.mesh.span) ** 2 + thermal_norm)
    shares = np.maximum(squares, 0) / (norm + squares.sum()) if norm > noise else 0 * squares
    return ErrorEstimate(float(np.sqrt(shares.sum())), np.sqrt(shares), float(norm) / 2)


def _twice_energy(strains: Floats, matrix: Floats, areas: Floats) -> Floats:
    stresses = (strains.reshape(-1, len(matrix)) @ matrix).reshape(strains.shape)
    energies: Floats = np.einsum("cp,cp->c", areas, np.einsum("cpr,cpr->cp", stresses, strains))
    return energies


def _compliance(matrix: Floats) -> Floats:
    """The inverse on the strains that the section resists; a solid has no core's."""
    return np.linalg.inv(matrix + np.diag(matrix.diagonal() == 0))
