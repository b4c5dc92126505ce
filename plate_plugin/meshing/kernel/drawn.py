"""Geometry that we draw in gmsh ourselves."""

import gmsh
import numpy as np

from plate_plugin.meshing.jobs import BlockJob, PolygonJob, RawMesh
from plate_plugin.meshing.kernel import session, sizing
from plate_plugin.meshing.kernel.extract import read_elements

geo = gmsh.model.geo


def mesh_blocks(job: BlockJob) -> RawMesh:
    for left, bottom, right, top in job.blocks.tolist():
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        points = [geo.addPoint(x, y, 0) for x, y in corners]
        sides = [geo.addLine(points[k], points[(k + 1) % 4]) for k in range(4)]
        for side, count in zip(sides, 2 * [right - left, top - bottom], strict=True):
            geo.mesh.setTransfiniteCurve(side, count + 1)
        geo.mesh.setTransfiniteSurface(geo.addPlaneSurface([geo.addCurveLoop(sides)]))
    geo.synchronize()
    session.set_options({"Mesh.RecombineAll": 1, "Mesh.Smoothing": 0, "Mesh.Renumber": 0})
    session.generate()
    return read_elements()


def mesh_polygon(job: PolygonJob) -> RawMesh:
    """The mesh, with curves numbered from 1 in the order of the job's lines."""
    for tag, (x, y) in enumerate(job.points.tolist(), 1):
        geo.addPoint(x, y, 0, tag=tag)
    for tag, (start, end) in enumerate((job.lines + 1).tolist(), 1):
        geo.addLine(start, end, tag)
    surface = geo.addPlaneSurface([geo.addCurveLoop((loop + 1).tolist()) for loop in job.loops])
    if job.divisions is not None:
        for tag, count in enumerate(job.divisions.tolist(), 1):
            geo.mesh.setTransfiniteCurve(tag, count + 1)
    geo.synchronize()
    inner_lines = np.arange(sum(map(len, job.loops)), len(job.lines))
    gmsh.model.mesh.embed(1, inner_lines + 1, 2, surface)
    lone_points = np.setdiff1d(np.arange(len(job.points)), job.lines)
    gmsh.model.mesh.embed(0, lone_points + 1, 2, surface)

    fields = sizing.grading_fields(job.point_sizes, job.size, job.is_coarse)
    if job.size_field is not None:
        fields.append(sizing.sampled_field(job.size_field))
    sizing.follow(fields)
    session.set_options(
        {"Mesh.MeshSizeMax": job.size, "Mesh.MeshSizeExtendFromBoundary": job.divisions is not None}
    )
    if job.quads:
        session.set_options(sizing.FREE_QUADS)
    session.generate()
    return read_elements()
