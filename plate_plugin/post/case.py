"""The results of one load case or combination."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.singular import Singularity, SingularPoints
from plate_plugin.errors import blaming
from plate_plugin.hooks import Displayed
from plate_plugin.mesh.locate import cells_at
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.model.model import TOTAL, Model
from plate_plugin.post.cuts import Cut, CutLine
from plate_plugin.post.energy_error import ErrorEstimate, estimate_error
from plate_plugin.post.evaluator import Evaluator
from plate_plugin.post.extremes import Extreme, find_extremes
from plate_plugin.post.jumps import Jumps
from plate_plugin.post.lines import Diagram, rib_diagram
from plate_plugin.post.reactions import RESULTANTS, Extent, Reaction
from plate_plugin.post.response import Response
from plate_plugin.post.sheet import Sheet
from plate_plugin.problem.problem import Problem
from plate_plugin.sections import Section, State
from plate_plugin.spec import Polyline


@dataclass(frozen=True, eq=False)
class Gauges:
    """The model's probes and cuts, found on the mesh once for all cases."""

    points: Floats
    cells: Ints
    cuts: Mapping[str, CutLine]


@dataclass(frozen=True, eq=False, repr=False)
class CaseResult(Displayed):
    """Everything is worked out when first asked for. A field is NaN where it has no meaning."""

    _response: Response
    _gauges: Gauges

    def __repr__(self) -> str:
        return f"<CaseResult {self.name!r}>"

    @property
    def name(self) -> str:
        return self._response.state.name

    @property
    def model(self) -> Model:
        return self.problem.model

    @property
    def mesh(self) -> PlateMesh:
        return self.problem.mesh

    @property
    def problem(self) -> Problem:
        """The model as it was located on the mesh."""
        return self._response.problem

    @property
    def sheet(self) -> Sheet:
        """The mesh slit along the `jumps`, whose vertices `nodal` belongs to."""
        return self._response.sheet

    @property
    def jumps(self) -> Jumps:
        return self._response.evaluator.jumps

    @property
    def supports(self) -> list[Extent]:
        """Where each reaction acts."""
        return self._response.evaluator.supports.extents

    @property
    def factors(self) -> Mapping[str, float]:
        """The load cases that act, with their factors."""
        return self._response.state.loads.factors

    def singular_points(self, field: str) -> Iterator[SingularPoints]:
        """The points at which this field is unbounded under these loads."""
        return self._response.singular_points(field)

    def singularity_near(self, field: str, point: ArrayLike, reach: float) -> Singularity | None:
        return self._response.singularity_near(field, np.asarray(point), reach)

    def at(self, x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
        """The fields at a point, or arrays of them at arrays of points.

        On a line where a field jumps, the value is that of the side towards +x, then +y.
        """
        grid = np.stack(np.broadcast_arrays(x, y), axis=-1).astype(float)
        points = grid.reshape(-1, 2)
        fields = self.in_cells(cells_at(self.mesh, points), points)
        if grid.ndim == 1:
            return {name: float(values[0]) for name, values in fields.items()}
        return {name: values.reshape(grid.shape[:-1]) for name, values in fields.items()}

    def in_cells(self, cells: Ints, points: Floats) -> dict[str, Floats]:
        """The fields at points (n, 2) whose cells are known, each from its own cell's side."""
        return self._response.fields_at(cells, points)

    def state(self, x: float, y: float) -> tuple[Section, State]:
        """The section at a point and its deformation, for the stresses through its thickness."""
        points = np.array([[x, y]], dtype=float)
        cells = cells_at(self.mesh, points)
        _, found = next(self._response.at_points(cells, points))
        return found.law.section, found.state

    def cut(self, line: Polyline) -> Cut:
        """The totals across any line, and the diagram along it."""
        return CutLine.on(self._response.evaluator, line).totals(self._response)

    @property
    def nodal(self) -> dict[str, Floats]:
        """The fields at `Result.points`: the nodes, then their twins along jumps."""
        return self._response.nodal

    @cached_property
    def centres(self) -> dict[str, Floats]:
        """The fields at the centres of the cells."""
        mesh = self.mesh
        return self.in_cells(np.arange(len(mesh.cells)), mesh.centres)

    @cached_property
    def probes(self) -> dict[str, dict[str, float]]:
        names = self.model.probes
        fields = self.in_cells(self._gauges.cells, self._gauges.points) if names else {}
        rows = np.transpose(list(fields.values())).tolist()
        return {
            name: {field: value for field, value in zip(fields, row, strict=True) if value == value}
            for name, row in zip(names, rows, strict=True)
        }

    @cached_property
    def extremes(self) -> dict[str, Extreme]:
        return find_extremes(self._response, lambda: self.error.overall > 0)

    @cached_property
    def cuts(self) -> dict[str, Cut]:
        return {name: line.totals(self._response) for name, line in self._gauges.cuts.items()}

    @cached_property
    def ribs(self) -> dict[str, Diagram]:
        """N, V, M and T along each rib; M is about the rib's own centroid."""
        ribs = self.problem.ribs
        return {
            name: rib_diagram(self._response.state, [rib for rib in ribs if rib.name == name])
            for name in dict.fromkeys(rib.name for rib in ribs)
        }

    @cached_property
    def load(self) -> dict[str, float]:
        """The resultant of the loads, with moments about the origin."""
        totals = self._response.state.load
        return dict(zip(RESULTANTS, totals.tolist(), strict=True))

    @cached_property
    def reactions(self) -> dict[str, Reaction]:
        """Each support's reaction, and under "total" their sum about the origin."""
        found = self._response.reactions
        forces = np.array([(r.fx, r.fy, r.fz) for r in found.values()])
        arms = np.array([(*r.at, 0) for r in found.values()])
        moments = np.array([(r.mx, r.my, r.mz) for r in found.values()]) + np.cross(arms, forces)
        fx, fy, fz, mx, my, mz = np.hstack([forces, moments]).sum(axis=0).tolist()
        return {TOTAL: Reaction(fx, fy, fz, mx, my, mz, at=(0.0, 0.0))} | found

    @property
    def balance(self) -> float:
        """What is left of loads plus reactions, as a fraction of their size: round-off."""
        return self._response.state.balance

    @cached_property
    def error(self) -> ErrorEstimate:
        return estimate_error(self._response)


def find_gauges(evaluator: Evaluator) -> Gauges:
    mesh, probes = evaluator.problem.mesh, evaluator.problem.model.probes
    points = np.array(list(probes.values()), dtype=float).reshape(-1, 2)
    prefixes = [f"probe {name!r}: " for name in probes]
    cells = cells_at(mesh, points, prefixes) if probes else np.empty(0, dtype=int)
    cuts = {}
    for name, line in evaluator.problem.model.cuts.items():
        with blaming(f"cut {name!r}"):
            cuts[name] = CutLine.on(evaluator, line)
    return Gauges(points, cells, cuts)
