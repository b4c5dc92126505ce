"""The analyses of vibration and of buckling."""

from plate_plugin.analyses.discretisation import problem_of
from plate_plugin.model.model import Model
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.solvers.buckling import bifurcation
from plate_plugin.solvers.modal import vibration
from plate_plugin.threads import one_thread


@one_thread
def modes(
    model: Model, count: int = 6, *, mass_case: str | None = None, gravity: float | None = None
) -> Modes:
    """The lowest `count` modes.

    The downward loads of `mass_case`, a case or a combination, add their mass: the load over
    `gravity`, which by default is the size of the model's own `gz`.
    """
    problem = problem_of(model)
    shapes, frequencies, effective, total, warnings = vibration(problem, count, mass_case, gravity)
    return Modes(problem, warnings, shapes, frequencies, effective, total)


@one_thread
def buckle(model: Model, count: int = 3, *, case: str | None = None) -> Buckling:
    """The lowest `count` factors on `case`, which may be left out where there is only one."""
    name = model.only_case() if case is None else case
    model.weights(name)  # refuses an unknown name
    problem = problem_of(model)
    shapes, factors, warnings = bifurcation(problem, count, name)
    return Buckling(problem, warnings, shapes, factors, name)
