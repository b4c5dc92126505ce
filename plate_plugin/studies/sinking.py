"""The point supports that sink into a Mindlin plate, which coarser meshes do not show."""

import numpy as np

from plate_plugin.diagnostics.singular import Cause, Singularity
from plate_plugin.post.case import CaseResult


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
