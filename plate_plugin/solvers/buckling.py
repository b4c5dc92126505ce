"""Linear buckling under the membrane forces of one load case."""

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.fem.assembly import Symmetric
from plate_plugin.model.model import Model
from plate_plugin.post.mode_shapes import Buckling
from plate_plugin.problem.loads import Loading
from plate_plugin.problem.problem import Structure, build_structure
from plate_plugin.sections.law import model_sections, rows_of
from plate_plugin.solvers.eigen import largest, normalised, require_elements
from plate_plugin.solvers.linear import equilibrium
from plate_plugin.threads import one_thread

_DEGREE = 6
_NEGLIGIBLE = 1e-4  # of the largest force in the plate


@one_thread
def buckle(model: Model, count: int = 3, *, case: str | None = None) -> Buckling:
    """The lowest `count` factors on `case`, which may be left out where there is only one."""
    name = model.only_case() if case is None else case
    weights = model.weights(name)
    structure = build_structure(model)
    require_elements(structure, count)
    plate = structure.plate
    values, _, _ = equilibrium(structure, Loading(plate, structure.ribs).forces())

    basis = structure.constraints.basis
    geometric = _geometric_stiffness(structure, values, weights, name).projected(basis)
    roots, vectors = largest(structure, lambda x: -(geometric @ x), count)
    buckles = roots > 1e-9 * np.abs(roots).max(initial=0)
    if not buckles.any():
        raise InputError(
            f"nothing is in compression widely enough in case {name!r} to buckle the plate on this "
            "mesh; if a small part is squeezed, refine the mesh there"
        )
    warnings = list(structure.warnings())
    if buckles.sum() < count:
        warnings.append(
            f"Only {buckles.sum()} buckling shapes were found; refine the mesh for more."
        )
    return Buckling(
        model,
        plate.mesh,
        plate.element,
        structure.unknowns,
        tuple(warnings),
        model_sections(plate.laws, plate.space.section_of_cell),
        plate.space,
        normalised(structure, basis @ vectors[:, buckles]),
        factors=1 / roots[buckles],
        case=name,
    )


def _geometric_stiffness(
    structure: Structure, values: Floats, weights: Floats, name: str
) -> Symmetric:
    plate, space = structure.plate, structure.plate.space
    forces: dict[int, Floats] = {}  # by each batch's first cell
    least, scale = 0.0, 0.0
    if plate.has_membrane:
        combined = values @ weights[:, None]
        for batch in space.strain_batches(lambda shape: shape.rule(_DEGREE).points, combined):
            law = plate.section_matrices[batch.section][rows_of(["strain"])]
            thermal = plate.thermal(batch.cells, batch.section)[:, :, :3] @ weights
            strains = batch.strains[..., 0]
            membrane = strains @ law.T - thermal
            forces[batch.cells[0]] = membrane[..., [[0, 2], [2, 1]]]
            # The cells' means: within a cell, an offset leaves forces that are only mesh error.
            areas = batch.at.jacobian * batch.at.shape.rule(_DEGREE).weights
            x, y, xy = np.sum(membrane.T * areas.T, axis=1) / areas.sum(axis=1)
            least = min(least, np.min((x + y) / 2 - np.hypot((x - y) / 2, xy)))
            scale = max(scale, np.max(np.abs(strains) @ np.abs(law.T) + np.abs(thermal)))
    axial = [rib.axial_forces(values) @ weights for rib in structure.ribs]
    least = min([least, *(force.min() / plate.mesh.span for force in axial if forces)])
    if least >= -_NEGLIGIBLE * scale:
        raise InputError(
            f"nothing is in compression in case {name!r}, so the plate cannot buckle; give it "
            "in-plane loads (fx, fy), or a temperature with supports that hold it in its plane"
        )
    matrix = space.integral(["slope"], lambda batch, _: forces[batch.cells[0]], _DEGREE)
    ribs = zip(structure.ribs, axial, strict=True)
    return matrix + structure.over_ribs(rib.geometric_stiffness(force) for rib, force in ribs)
