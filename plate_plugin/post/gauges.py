"""The probes, cuts, strips and column heads of a model, found once for all its cases."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import blaming
from plate_plugin.mesh.locate import cells_at
from plate_plugin.post.columns import ColumnHeads
from plate_plugin.post.cuts import CutLine
from plate_plugin.post.evaluator import Evaluator
from plate_plugin.post.strips import StripLine


@dataclass(frozen=True, eq=False)
class Gauges:
    """The model's probes, cuts, strips and columns, found on the mesh once for all cases."""

    points: Floats
    cells: Ints
    cuts: Mapping[str, CutLine]
    strips: Mapping[str, StripLine]
    columns: ColumnHeads


def find_gauges(evaluator: Evaluator) -> Gauges:
    mesh, probes = evaluator.problem.mesh, evaluator.problem.model.probes
    points = np.array(list(probes.values()), dtype=float).reshape(-1, 2)
    prefixes = [f"probe {name!r}: " for name in probes]
    cells = cells_at(mesh, points, prefixes) if probes else np.empty(0, dtype=int)
    cuts = {}
    for name, line in evaluator.problem.model.cuts.items():
        with blaming(f"cut {name!r}"):
            cuts[name] = CutLine.on(evaluator, line)
    strips = {}
    for name, strip in evaluator.problem.model.strips.items():
        with blaming(f"strip {name!r}"):
            strips[name] = StripLine.on(evaluator, strip)
    return Gauges(points, cells, cuts, strips, ColumnHeads(evaluator.problem))
