"""The least and the greatest of every field over a load's arrangements, and their errors.

Both ends are surveyed like fields of their own, from their change since the next lower order. The
mesh cannot follow every position of a moving load. In the cells that one crosses, a field has a
kink or a step, and its error falls only as 1/p: it is p times that change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints, length
from plate_plugin.diagnostics.singular import SingularPoints
from plate_plugin.post.direct import Spots, spots_at
from plate_plugin.post.landmarks import Landmarks
from plate_plugin.post.survey import Survey
from plate_plugin.problem.singularities import suspect_points


@dataclass(frozen=True, eq=False)
class RangeSurvey(Survey):
    """Each field is in `names` twice. `response` is a typical state, which tells the rates."""

    fields: list[str]
    on_lattices: tuple[Floats, Floats]  # at this order and at the companion's
    read: Callable[[Spots], Floats]
    is_crossed: Bools  # by cell, by a moving load
    tracks: tuple[SingularPoints, ...]  # of moving point loads

    @property
    def ends(self) -> Ints:
        return np.arange(len(self.names))

    @property
    def companion_values(self) -> Floats:
        return self.on_lattices[1]

    def values_at(self, where: Spots) -> Floats:
        """Fields that peak together ask for the same spots, which are read once."""
        rows = np.column_stack([where.cells, where.positions.reshape(len(where.cells), -1)])
        _, first, index = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        return self.read(Spots._make(own[first] for own in where))[:, index.ravel()]

    @cached_property
    def landmarks(self) -> Landmarks:
        evaluator = self.response.evaluator
        if not self.tracks:
            return evaluator.landmarks
        known = (*self.tracks, *evaluator.singular_points)
        return Landmarks(evaluator.problem, known, suspect_points(evaluator.problem))

    @cached_property
    def local(self) -> Floats:
        return np.maximum(super().local, self._unfollowed)

    def errors_at(self, fields: Ints, cells: Ints, natural: Floats) -> Floats:
        least = (self._unfollowed[fields, cells] + self.drift[fields, cells])[:, None]
        return np.maximum(super().errors_at(fields, cells, natural), least)

    def point_errors(self, cells: Ints, points: Floats) -> Floats:
        """(field, point); NaN on a singular point, and near the track of a point load."""
        space, landmarks = self.response.problem.space, self.landmarks
        natural, ends = spots_at(space, cells, points).natural, self.ends
        errors = self.errors_at(ends.repeat(len(cells)), np.tile(cells, len(ends)), natural)
        errors = errors.reshape(len(ends), -1)
        is_moving = np.arange(len(landmarks.points)) < sum(len(own.points) for own in self.tracks)
        reach = np.where(is_moving, landmarks.radii, space.mesh.slack)
        is_on, acting = length(points[:, None] - landmarks.points) <= reach, self.response.state
        for own, name, size in zip(errors, self.names, self.sizes, strict=True):
            is_singular = is_on @ landmarks.singular_for(name, acting.loads.factors)
            own[is_singular & (own > 1e-5 * size)] = np.nan
        return errors

    @cached_property
    def _unfollowed(self) -> Floats:
        squares = np.nan_to_num(np.mean((self.values - self.companion_values) ** 2, axis=2))
        found: Floats = self.response.problem.space.element.order * np.sqrt(squares)
        return found * self.is_crossed

    @cached_property
    def _on_lattice(self) -> tuple[list[str], Floats]:
        return [name for name in self.fields for _ in range(2)], self.on_lattices[0]
