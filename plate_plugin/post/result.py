"""The results of a static analysis."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.diagnostic import Diagnostic, Remark, sentences
from plate_plugin.hooks import Displayed
from plate_plugin.post.case import CaseResult, find_gauges
from plate_plugin.post.checks import check_results
from plate_plugin.post.envelope import Envelope
from plate_plugin.post.evaluator import Evaluator
from plate_plugin.post.response import Response
from plate_plugin.problem.problem import Problem
from plate_plugin.solvers.state import State


class Result(Displayed):
    """Every load case and combination of a solved model: `result["uls"].at(x, y)["Mx"]`.

    Nodal fields belong to `points`, which `cells` index. These are the mesh's nodes, followed by
    a twin for each further side of a line where results jump.
    """

    def __init__(self, problem: Problem, states: Mapping[str, State]) -> None:
        self.problem, self.model, self.mesh = problem, problem.model, problem.mesh
        self.theory, self.element = problem.model.chosen_theory, problem.plate.element
        self.unknowns = problem.unknowns
        self._evaluator = evaluator = Evaluator(problem, states)
        gauges = find_gauges(evaluator)
        self.cases = {
            name: CaseResult(Response(evaluator, state), gauges) for name, state in states.items()
        }

    def __repr__(self) -> str:
        return (
            f"<Result: {self.theory} theory, {len(self.mesh.cells)} {self.element} cells, "
            f"cases {list(self.cases)}>"
        )

    def __getitem__(self, name: str) -> CaseResult:
        return self.case(name)

    def case(self, name: str | None = None) -> CaseResult:
        """The case or combination of this name, which may be left out where there is only one."""
        name = self.model.only_case() if name is None else name
        self.model.weights(name)  # refuses an unknown name
        return self.cases[name]

    def at(self, x: ArrayLike, y: ArrayLike, case: str | None = None) -> dict[str, Any]:
        """The fields at a point, or arrays of them at arrays of points."""
        return self.case(case).at(x, y)

    def envelope(self, names: Sequence[str] | None = None) -> Envelope:
        """The worst of the named cases; by default of the combinations, or else of all cases."""
        return Envelope([self[name] for name in names or self.model.combinations or self.cases])

    @property
    def points(self) -> Floats:
        return self._evaluator.sheet.points

    @property
    def nodes(self) -> Ints:
        """The mesh's node at each of `points`."""
        return self._evaluator.sheet.nodes

    @property
    def cells(self) -> Ints:
        """Each cell's corners among `points` (cell, 4); a triangle repeats its first."""
        return self._evaluator.sheet.cells

    @property
    def section_of_cell(self) -> Ints:
        """Each cell's index in `model.sections`."""
        return self.problem.plate.model_sections

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings as typed values."""
        return (
            *self.problem.warnings(is_loaded=True),
            *map(Remark, self.model.warnings()),
            *check_results(list(self.cases.values())),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before trusting the numbers."""
        return sentences(self.diagnostics)
