"""The boundary layers of transverse shear, which are about as wide as the plate is thick."""

import numpy as np

from plate_plugin.arrays import Ints, length
from plate_plugin.post.jumps import Jumps
from plate_plugin.problem.problem import Problem
from plate_plugin.sections.law import SectionLaw, mean_rigidity

_SEEN = 6  # widths of a layer that a cell takes in for each order


def boundary_layers(problem: Problem, jumps: Jumps) -> list[tuple[Ints, float]]:
    """The lines that transverse shear puts a boundary layer along, with its width.

    Cells much wider than a layer cannot see it, and then every order agrees on the wrong answer.
    """
    mesh, laws = problem.mesh, [law for law in problem.plate.laws if law.flexibility is not None]
    flexibilities = [law.flexibility for law in laws if law.flexibility is not None]
    if not laws:
        return []
    (left, right), section = mesh.edge_cells.T, problem.space.section_of_cell
    is_wall, is_turned = problem.held_edges("w"), problem.held_edges("slope", "normal_slip")
    is_hard = is_wall & problem.held_edges("tangent_slip") & ~is_turned & (mesh.curve_of_edge < 0)
    # Where the twisting moment must end or jump; a hard simple edge or a mirror lets it be.
    is_twisted = np.where(
        right < 0, ~is_hard & ~(is_turned & ~is_wall), section[left] != section[right]
    )
    layers = [
        (is_twisted, min(np.sqrt(D[2, 2] * np.linalg.eigvalsh(F)[0]) for D, F in flexibilities))
    ]
    if problem.space.has_core:
        # Where the shear force jumps, the faces bend on their own.
        is_kinked = jumps.is_barrier | problem.held_edges("slope") & is_wall
        widths = [
            mean_rigidity(law.neutral_bending) * np.trace(F) / 2
            for law, (_, F) in zip(laws, flexibilities, strict=True)
        ]
        layers.append((is_kinked, np.sqrt(min(widths))))
    return [(mesh.edges[is_on], float(width)) for is_on, width in layers if is_on.any()]


def unseen_layer(problem: Problem) -> float:
    """The share of the plate's flexibility that lies in boundary layers too thin for the mesh.

    A free or soft edge sheds its twisting moment in such a layer. While the cells are much wider,
    the levels converge to the thin plate's answer, and only later move on.
    """
    width, mesh = max(map(_layer_width, problem.plate.laws)), problem.mesh
    if not width:
        return 0.0
    is_held = problem.held_edges("tangent_slip", "normal_slip", "rx", "ry")
    edges = mesh.boundary_edges[~is_held[mesh.boundary_edges]]
    lengths = length(np.diff(mesh.points[mesh.edges[edges]], axis=1)[:, 0])
    areas = mesh.areas[mesh.edge_cells[edges, 0]]
    if problem.space.is_high_order:
        # The change with the order shows a layer of which a cell has caught part.
        is_hidden = 2 * areas / lengths > _SEEN * problem.space.element.order * width
        return float(width * lengths[is_hidden].sum() / mesh.areas.sum())
    depths = np.sqrt(areas) / width
    # Squared, as the levels themselves show what is left of a layer that is nearly resolved.
    missed = (1 - 1 / np.sqrt(1 + depths**2 / 12)) ** 2
    return float(width * (lengths @ missed) / mesh.areas.sum())


def _layer_width(law: SectionLaw) -> float:
    if law.flexibility is None:
        return 0.0
    bending, compliance = law.flexibility
    return float(np.sqrt(bending[2, 2] * compliance.max()))
