"""What transverse shear does over lengths like the thickness, which coarser meshes do not show."""

import numpy as np

from plate_plugin.arrays import length
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.model.model import Model
from plate_plugin.post.case import CaseResult
from plate_plugin.post.extremes import Singularity
from plate_plugin.problem.places import Finder
from plate_plugin.sections.law import SectionLaw


def unseen_layer(model: Model, mesh: PlateMesh) -> float:
    """The share of the plate's flexibility that lies in boundary layers too thin for the mesh.

    A free or soft edge sheds its twisting moment in such a layer. While the cells are much wider,
    the levels converge to the thin plate's answer, and only later move on.
    """
    width = max(_layer_width(SectionLaw(s, model.chosen_theory, 0, "")) for s in model.sections)
    if not width:
        return 0.0
    finder, edges = Finder(mesh), mesh.boundary_edges
    for support in model.supports:
        if support.conditions & {"tangent_slip", "normal_slip", "rx", "ry"}:
            for group in finder.groups(support):
                if group.dim == 1:
                    edges = np.setdiff1d(edges, finder.edges(group.members))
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
    solution = case.response.solution
    if solution.model.chosen_theory != "mindlin":
        return None
    lines = [rib.pairs for rib in solution.ribs] + [found.pairs for found in solution.supports]
    carried = np.concatenate(lines, axis=None)
    largest = max(abs(reaction.fz) for reaction in case.reactions.values())
    for support in solution.supports:
        is_loaded = np.abs(case.response.combined(support.nodal)[:, 2]) > 1e-6 * largest
        for node in np.setdiff1d(support.nodes[is_loaded], carried)[:1]:
            x, y = solution.mesh.points[node].tolist()
            cause = "a point support, which sinks without limit into a Mindlin plate"
            return Singularity((x, y), cause, 'give it its real area, or use theory = "kirchhoff"')
    return None
