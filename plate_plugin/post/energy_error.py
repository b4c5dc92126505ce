"""The discretisation error, estimated from the gap between raw and recovered strains."""

from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.post.recovery import blending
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
    solution, sheet = response.solution, response.smoothing.sheet
    interpolation = solution.interpolation
    squares, norm, thermal_norm = np.empty(len(sheet.cells)), 0.0, 0.0
    for batch in interpolation.strain_batches(lambda shape: shape.rule(4).points, response.values):
        at, raw, law = batch.at, batch.strains[..., 0], solution.laws[batch.section]
        matrix = law.matrix(interpolation.strains)
        areas = at.jacobian * at.shape.rule(4).weights
        factors = blending(at).reshape(*areas.shape, -1)
        around = response.strains[sheet.cells[batch.cells, : at.shape.sides]]
        gap = raw - factors @ around.reshape(len(raw), -1, raw.shape[2])
        squares[batch.cells] = _twice_energy(gap, matrix, areas)
        if solution.temperatures is not None:
            changes = response.combined(solution.temperatures[batch.cells])[:, None]
            free = law.thermal(changes, interpolation.strains) @ _compliance(matrix)
            thermal_norm += _twice_energy(free, matrix, areas).sum()
            raw = raw - free
        norm += _twice_energy(raw, matrix, areas).sum()

    # A plate that moves rigidly or expands freely has no stress but round-off, and so no error.
    stiffest = max(np.abs(law.stiffness.D).max() for law in solution.laws)
    deflection = np.abs(interpolation.at_nodes(["w"], response.values)).max()
    noise = 1e-14 * (stiffest * (deflection / solution.mesh.span) ** 2 + thermal_norm)
    shares = np.maximum(squares, 0) / (norm + squares.sum()) if norm > noise else 0 * squares
    return ErrorEstimate(float(np.sqrt(shares.sum())), np.sqrt(shares), float(norm) / 2)


def _twice_energy(strains: Floats, matrix: Floats, areas: Floats) -> Floats:
    stresses = (strains.reshape(-1, len(matrix)) @ matrix).reshape(strains.shape)
    energies: Floats = np.einsum("cp,cp->c", areas, np.einsum("cpr,cpr->cp", stresses, strains))
    return energies


def _compliance(matrix: Floats) -> Floats:
    """The inverse on the strains that the section resists; a solid has no core's."""
    return np.linalg.inv(matrix + np.diag(matrix.diagonal() == 0))
