"""A plan from a drawing, built in OpenCASCADE."""

import gmsh
import numpy as np

from plate_plugin.meshing.jobs import Plan
from plate_plugin.meshing.kernel import session, sizing

model, occ = gmsh.model, gmsh.model.occ
MOST_WELL_PAIRED = 20_000  # quads


def draw(plan: Plan) -> None:
    # Mending would replace curves that surfaces share by copies.
    session.set_options({"Geometry.OCCAutoFix": 0})
    for tag, (x, y) in plan.points.items():
        occ.addPoint(x, y, 0, tag=tag)
    control_points: list[int] = []
    for tag, (start, end, inner, weights) in plan.curves.items():
        if len(inner):
            own = [occ.addPoint(x, y, 0) for x, y in inner]
            count = len(weights)
            occ.addBSpline([start, *own, end], tag, count - 1, weights, [0, 1], [count, count])
            control_points += own
        else:
            occ.addLine(start, end, tag)
    occ.remove([(0, tag) for tag in control_points])
    for tag, loops in enumerate(plan.surfaces, 1):
        occ.addPlaneSurface([occ.addCurveLoop(loop) for loop in loops], tag)
    occ.synchronize()
    for dim, hosts in enumerate(plan.hosts):
        for surface in np.unique(hosts[hosts > 0]):
            model.mesh.embed(dim, np.flatnonzero(hosts == surface) + 1, 2, surface)


def most_squares(plan: Plan) -> float:
    """A rough bound on the number of quads, with those of the graded patch round each point."""
    ratios = plan.point_sizes / plan.size
    graded = 2 * np.pi / sizing.GROWTH**2 * np.sum(ratios - 1 - np.log(ratios))
    return plan.area / plan.size**2 + float(graded)


def set_sizes(plan: Plan) -> None:
    """Cells of the plan's size, which shrink toward short lines, narrow gaps and tight curves."""
    sizing.follow(sizing.grading_fields(plan.point_sizes, plan.size, plan.is_coarse))
    session.set_options(
        {
            "Mesh.MeshSizeMax": plan.size,
            "Mesh.MeshSizeFromCurvature": plan.edges_per_circle,
            # A spline's curvature is infinite where control points coincide.
            "Mesh.MeshSizeMin": plan.point_sizes.min() / 4,
            # The simple pairing leaves more triangles, but takes seconds and not minutes.
            "Mesh.RecombinationAlgorithm": most_squares(plan) < MOST_WELL_PAIRED,
        }
    )
