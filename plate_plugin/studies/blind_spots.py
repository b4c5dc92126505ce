"""Warnings of what a study's error bars leave out."""

from collections.abc import Iterator

import numpy as np

from plate_plugin.errors import position
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.turns import chain_turns, is_smooth
from plate_plugin.meshing import has_geometry
from plate_plugin.model.model import Model
from plate_plugin.post.result import Result
from plate_plugin.problem.places import Finder
from plate_plugin.studies.readings import Readings
from plate_plugin.studies.shear_effects import punching_column

_STRAIGHT = np.radians(1)


def caveats(model: Model, first: PlateMesh, finest: Readings) -> Iterator[str]:
    if _is_curved(first) and not has_geometry(model.mesh):
        yield (
            "The mesh has no geometry, so its curved edges stay polygons as it is split, and the "
            "errors leave out the difference. Give the .geo or the CAD file."
        )
    yield from _kinks(model, finest.analyses[0].mesh)
    cases = (c for r in finest.analyses if isinstance(r, Result) for c in r.cases.values())
    if column := next(filter(None, map(punching_column, cases)), None):
        yield (
            f"At {position(column.at)} is {column.cause}. It sheds load as the cells shrink, and "
            f"the errors leave that drift out: {column.remedy}."
        )


def _is_curved(mesh: PlateMesh) -> bool:
    _, turns, neighbours = chain_turns(mesh.points, mesh.edges[mesh.boundary_edges])
    return int(np.sum(is_smooth(turns, *neighbours) & (turns > _STRAIGHT / 10))) > 2


def _kinks(model: Model, mesh: PlateMesh) -> Iterator[str]:
    """Corners of simple edges so slight that the solver takes them for part of a curve."""
    finder = Finder(mesh)
    hinged = (s for s in model.supports if "w" in s.conditions and "slope" not in s.conditions)
    lines = [g.members for support in hinged for g in finder.groups(support) if g.dim == 1]
    if not lines:
        return
    pairs = mesh.edges[np.unique(finder.edges(np.concatenate(lines)))]
    nodes, turns, (own, other) = chain_turns(mesh.points, pairs)
    beside = np.bincount(own, turns[other])
    is_kink = (turns > np.maximum(_STRAIGHT, 10 * beside)) & is_smooth(0.99 * turns, own, other)
    for node in nodes[is_kink][:1]:
        yield (
            f"Simple edges meet in a slight corner at {position(mesh.points[node])}. Results drift "
            "there more slowly than any study can follow, so the errors may be too small. If the "
            "edge is a curve, draw it as one."
        )
