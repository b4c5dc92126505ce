"""The static analysis."""

from plate_plugin.analyses.discretisation import problem_of
from plate_plugin.model.model import Model
from plate_plugin.post.result import Result
from plate_plugin.solvers.linear import linear_states
from plate_plugin.solvers.system import LinearSystem
from plate_plugin.threads import one_thread


@one_thread
def solve(model: Model) -> Result:
    """Solve every load case and combination of the model."""
    problem = problem_of(model)
    return Result(problem, linear_states(LinearSystem(problem)))
