"""What the results of all the states of one problem share. Each part is made when first needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from plate_plugin.diagnostics.singular import SingularPoints
from plate_plugin.post.fields import FieldSource, fields_of_sections
from plate_plugin.post.jumps import Jumps, jumps
from plate_plugin.post.reactions import Supports
from plate_plugin.post.recovery import RecoveredFields, recover
from plate_plugin.post.sheet import Sheet, slit
from plate_plugin.problem.problem import Problem
from plate_plugin.problem.singularities import singular_points
from plate_plugin.solvers.state import State

_TOGETHER = 32  # states whose patches are fitted at once, which costs little more than one


@dataclass(frozen=True, eq=False)
class Evaluator:
    problem: Problem
    states: Mapping[str, State]
    _sources: dict[str, FieldSource] = field(default_factory=dict)

    @cached_property
    def jumps(self) -> Jumps:
        return jumps(self.problem)

    @cached_property
    def sheet(self) -> Sheet:
        return slit(self.problem.mesh, self.jumps.is_barrier)

    @cached_property
    def singular_points(self) -> tuple[SingularPoints, ...]:
        return singular_points(self.problem)

    @cached_property
    def supports(self) -> Supports:
        return Supports(self.problem)

    @cached_property
    def field_names(self) -> list[str]:
        """The fields of all the sections together."""
        return fields_of_sections(self.problem.plate.laws, self.problem.space.has_membrane)

    def source(self, name: str) -> FieldSource:
        if name not in self._sources:
            names, space = list(self.states), self.problem.space
            first = names.index(name) // _TOGETHER * _TOGETHER
            states = [self.states[other] for other in names[first : first + _TOGETHER]]
            values = np.hstack([state.dofs for state in states])
            recovered = recover(space, self.jumps, self.sheet, values)
            for state, own in zip(states, np.moveaxis(recovered, 3, 0), strict=True):
                own = np.ascontiguousarray(own)
                self._sources[state.name] = RecoveredFields(space, self.sheet, state.dofs, own)
        return self._sources[name]
