"""The analyses of vibration and of buckling."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from plate_plugin.analyses.adaptive import Shortfall, adapted
from plate_plugin.analyses.discretisation import Discretisation, discretisation_of
from plate_plugin.analyses.grading import first_mesh
from plate_plugin.arrays import Floats
from plate_plugin.diagnostics.of_results import Stop
from plate_plugin.model.model import Model
from plate_plugin.post.layers import unseen_layer
from plate_plugin.post.misses import Miss, unresolved
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.problem.problem import Problem
from plate_plugin.solvers.buckling import bifurcation
from plate_plugin.solvers.modal import vibration
from plate_plugin.threads import one_thread

Found = TypeVar("Found", Modes, Buckling)

_LUCK = 0.05  # of the energy in a shape's highest modes, should the orders agree by chance
_ROUND_OFF = 1e-8
CELLS_PER_SHAPE = 6


@one_thread
def modes(
    model: Model, count: int = 6, *, mass_case: str | None = None, gravity: float | None = None
) -> Modes:
    """The lowest `count` modes.

    The downward loads of `mass_case`, a case or a combination, add their mass: the load over
    `gravity`, which by default is the size of the model's own `gz`.
    """
    return vibrating(model, count, mass_case, gravity).within_tolerance()


@one_thread
def buckle(model: Model, count: int = 3, *, case: str | None = None) -> Buckling:
    """The lowest `count` factors on `case`, which may be left out where there is only one."""
    return buckling(model, count, case).within_tolerance()


def vibrating(
    model: Model, count: int, mass_case: str | None, gravity: float | None
) -> "EigenAnalysis[Modes]":
    def solve(problem: Problem) -> Modes:
        shapes, roots, effective, total, warnings = vibration(problem, count, mass_case, gravity)
        return Modes(
            problem, warnings, shapes, np.full(len(roots), np.nan), roots, effective, total
        )

    return EigenAnalysis(model, model.replace(loads=(), combinations={}), count, solve)


def buckling(model: Model, count: int, case: str | None) -> "EigenAnalysis[Buckling]":
    name = model.only_case() if case is None else case
    model.weights(name)  # refuses an unknown name

    def solve(problem: Problem) -> Buckling:
        shapes, factors, warnings = bifurcation(problem, count, name)
        return Buckling(problem, warnings, shapes, np.full(len(factors), np.nan), factors, name)

    return EigenAnalysis(model, model, count, solve)


@dataclass(frozen=True)
class EigenAnalysis(Generic[Found]):
    model: Model
    shaping: Model  # with only the loads that the mesh must follow
    count: int
    solve: Callable[[Problem], Found]

    def within_tolerance(self) -> Found:
        chosen, tol = discretisation_of(self.shaping), self.model.tolerance
        stop: Stop | None = Stop.FIXED
        found: Found
        if chosen.is_open:
            first = first_mesh(self.shaping, chosen, tol, CELLS_PER_SHAPE * self.count)
            found, stop = adapted(chosen, first, self.with_errors, self._shortfall)
        else:
            found = self.with_errors(chosen)
        shares = _shares(found)
        misses = [
            Miss(f"{found.root_name} {n + 1}", "", shares[n]) for n in np.flatnonzero(shares > tol)
        ]
        if not (misses and stop):
            return found
        warning = unresolved(misses, tol, stop, several=False)
        return replace(found, diagnostics=(*found.diagnostics, warning))

    @one_thread
    def with_errors(self, chosen: Discretisation) -> Found:
        found: Found = self.solve(chosen.problem(self.model))
        found = replace(found, diagnostics=(*chosen.remarks, *found.diagnostics))
        if not chosen.order:
            return found
        roots, others = found.roots, self.solve(chosen.companion.problem(self.model)).roots
        changes = np.abs(roots - np.pad(others, (0, len(roots)))[: len(roots)])
        # A rigid motion has no energy but round-off.
        unresolved = found.unresolved_energy.sum(axis=1) + np.finfo(float).tiny
        pollution = found.indicators.sum(axis=1) / unresolved
        errors = pollution * (changes + _LUCK * unresolved * roots)
        return replace(found, errors=errors + (_ROUND_OFF + unseen_layer(found.problem)) * roots)

    def _shortfall(self, found: Found) -> Shortfall | None:
        excesses = _shares(found) / self.model.tolerance
        if not np.any(excesses > 1):
            return None
        in_cells = np.zeros(len(found.problem.mesh.cells))
        indicators = list(found.indicators[excesses > 1])
        return Shortfall(found.problem, found.landmarks, excesses.max(), in_cells, indicators)


def _shares(found: Modes | Buckling) -> Floats:
    """Each error over its root; a rigid motion has none."""
    return found.errors / np.where(found.roots > 0, found.roots, np.inf)
