"""What transverse shear does over lengths like the thickness, which coarser meshes do not show."""

import numpy as np

from plate_plugin.arrays import length
from plate_plugin.diagnostics.singular import Cause, Singularity
from plate_plugin.post.case import CaseResult
from plate_plugin.problem.problem import Problem
from plate_plugin.sections.law import SectionLaw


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
    depths = np.sqrt(mesh.areas[mesh.edge_cells[edges, 0]]) / width
    # Squared, as the levels themselves show what is left of a layer that is nearly resolved.
    missed = (1 - 1 / np.sqrt(1 + depths**2 / 12)) ** 2
    return float(width * (lengths @ missed) / mesh.areas.sum())


def _layer_width(law: SectionLaw) -> float:
    if law.flexibility is None:
        return 0.0
    bending, compliance = law.flexibility
    return float(np.sqrt(bending[2, 2] * compliance.max()))


def punching_column(case: CaseResult) -> Singularity | None:
    """A loaded point support, which pushes through a Mindlin plate further with every level."""
    if case.model.chosen_theory != "mindlin":
        return None
    lines = [rib.pairs for rib in case.problem.ribs] + [found.pairs for found in case.supports]
    carried = np.concatenate(lines, axis=None)
    largest = max(abs(reaction.fz) for reaction in case.reactions.values())
    for support in case.reactions.values():
        is_loaded = np.abs(support.nodal[:, 2]) > 1e-6 * largest
        for node in np.setdiff1d(support.nodes[is_loaded], carried)[:1]:
            return Singularity.of(case.mesh.points[node], Cause.PUNCHING_SUPPORT)
    return None
