"""Telling gmsh how large the cells are to be."""

import gmsh
import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.meshing.kernel import session

FREE_TRIANGLES = {"Mesh.Algorithm": 6, "Mesh.RecombineAll": 0, "Mesh.SubdivisionAlgorithm": 0}
FREE_QUADS = {"Mesh.Algorithm": 6, "Mesh.RecombineAll": 1, "Mesh.Smoothing": 5}
# How fast cells grow with the distance from a small feature.
GROWTH, _STEEP = 0.4, 1.0  # the second for a high-order element

field = gmsh.model.mesh.field


def cap(size: float) -> None:
    """Make `size` the largest cell size, and the size wherever the geometry sets none."""
    size /= gmsh.option.getNumber("Mesh.MeshSizeFactor")
    smallest = min(size, gmsh.option.getNumber("Mesh.MeshSizeMin"))
    session.set_options({"Mesh.MeshSizeMax": size, "Mesh.MeshSizeMin": smallest})
    points = gmsh.model.getEntities(0)
    sizes = gmsh.model.mesh.getSizes(points)
    gmsh.model.mesh.setSize([p for p, own in zip(points, sizes, strict=True) if not own], size)


def follow(fields: list[int]) -> None:
    """Take the sizes from the least of these fields, and from nothing else."""
    session.set_options(
        {
            "Mesh.MeshSizeFromPoints": 0,
            "Mesh.MeshSizeExtendFromBoundary": 0,
            "Mesh.MeshSizeFactor": 1,
            "Mesh.MeshSizeMin": 0,
            "Mesh.MeshSizeMax": 1e22,
            # The default of 1e-9 makes the curves take longer than the surface.
            "Mesh.LcIntegrationPrecision": 1e-5,
        }
    )
    if fields:
        least = field.add("Min")
        field.setNumbers(least, "FieldsList", fields)
        field.setAsBackgroundMesh(least)


def grading_fields(point_sizes: Floats, size: float, is_coarse: bool) -> list[int]:
    """Fields that grow from the sizes at points 1, 2, ... up to `size`; one for each halving."""
    halvings = np.floor(np.log2(size / point_sizes))
    fields = []
    for halving in np.unique(halvings[halvings > 0]):
        distance, graded = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", np.flatnonzero(halvings == halving) + 1)
        least = size / 2**halving
        settings = {"SizeMin": least, "SizeMax": size, "DistMin": 0, "InField": distance}
        for name, value in (
            settings | {"DistMax": (size - least) / (_STEEP if is_coarse else GROWTH)}
        ).items():
            field.setNumber(graded, name, value)
        fields.append(graded)
    return fields


def sampled_field(triangles: Floats) -> int:
    """A field that is linear on triangles (t, 3 corners, 4): x, y, z and the size."""
    view = gmsh.view.add("sizes")
    gmsh.view.addListData(view, "ST", len(triangles), triangles.transpose(0, 2, 1).ravel())
    sampled: int = field.add("PostView")
    field.setNumber(sampled, "ViewTag", view)
    # gmsh shakes the boundary nodes before it joins them, by more than the least cells allow.
    shake = 1e-5 * triangles[..., 3].min() / np.ptp(triangles[..., :3], axis=(0, 1)).max()
    session.set_options({"Mesh.RandomFactor": float(np.clip(shake, 1e-13, 1e-9))})
    return sampled
