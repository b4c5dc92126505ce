"""Every field on a lattice in each high-order cell, and its error there.

The errors come from the change Δ since the next lower order, and have two parts:

    error(ξ) = c ρ rms(Δ) E(ξ) + c' G rms(linear part of Δ)

The first is the cell's own. ρ is the rate at which it falls with the order there, and E the shape
of the first polynomials that the cell lacks, several times as large at a corner as in the middle.
The second is what reaches the cell from elsewhere. It is smooth, while the cell's own error is
orthogonal to the lowest polynomials. G is what is left of the error in energy, over its change.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints, length
from plate_plugin.fem.reference import TRIANGLE
from plate_plugin.fem.triangle_basis import derivatives, dimension, dubiner, interpolation
from plate_plugin.post.direct import DirectFields
from plate_plugin.post.energy_error import ErrorEstimate, relative_estimate, thermal_energy
from plate_plugin.post.fields import SHEAR_FIELDS, SMOOTH_FIELDS
from plate_plugin.post.landmarks import Landmarks
from plate_plugin.post.readings import Changes, Reading, runs_of
from plate_plugin.post.response import Response
from plate_plugin.post.spots import Spots
from plate_plugin.sections import DISCRETE_FIELDS
from plate_plugin.threads import share_out

# `benchmarks/error_bars.py` tests these on other problems than they were chosen on.
_LOCAL = np.array([1.9, 3.4, 5.3])  # c of a displacement, of a strain and of its gradient
_POLLUTION, _NEIGHBOURS = 1.6, 0.7
_FASTEST = 0.03  # the least ρ that is believed
_SLOWEST = 0.1  # the least s that is allowed for; a field with less passes for singular
_SMOOTH = 0.95  # the `_smoothness` beyond which smaller cells there gain nothing
_SMOOTHEST = np.array([0, 1.5, 1.5])  # s where it is not known: even a plain corner has r² ln r
_ROUND_OFF = 1e-9  # of a field's mean size


@dataclass(frozen=True, eq=False)
class Survey:
    """Arrays of all the fields have `names` along their first axis."""

    response: Response
    companion: Response

    @cached_property
    def spots(self) -> Spots:
        return self.response.evaluator.lattice(self.response.problem.space.element.order)

    @property
    def names(self) -> list[str]:
        return self._on_lattice[0]

    @property
    def values(self) -> Floats:
        """(field, cell, point)"""
        return self._on_lattice[1]

    def changes_in_runs(self) -> Callable[[slice], Floats]:
        """From a run of cells to Δ there, shaped like `values`."""
        lattice = self.companion.evaluator.lattice(self.spots.order)
        own = _reading(self.response, self.spots, self.names)
        other = _reading(self.companion, lattice, self.names)
        return Changes(own, other, self.values, self.sizes, self._strain_changes).within

    @property
    def ends(self) -> Ints:
        """For each field in turn, which of `names` has its least value and which its greatest."""
        return np.arange(len(self.names)).repeat(2)

    @property
    def landmarks(self) -> Landmarks:
        return self.response.evaluator.landmarks

    def values_at(self, where: Spots) -> Floats:
        return _reading(self.response, where, self.names).whole()

    @cached_property
    def sizes(self) -> Floats:
        """The mean size of each field over the plate, which no singular point upsets."""
        areas = self.response.mesh.areas
        inside = np.argmax(TRIANGLE.linear(self.spots.natural[0])[:, 0].min(axis=1))
        sizes: Floats = np.abs(np.nan_to_num(self.values[..., inside])) @ areas / areas.sum()
        return sizes

    @cached_property
    def errors(self) -> Floats:
        """The most that each field is off by in each cell: (field, cell)."""
        return self.local + self.drift

    def errors_at(self, fields: Ints, cells: Ints, natural: Floats) -> Floats:
        """For fields and cells (n), at natural points (n or 1, point, 2): (n, point)."""
        shapes = _error_shapes(natural, self.response.problem.space.element.order)
        own = shapes[self._kinds[fields], np.arange(len(cells)) % len(natural)]
        errors: Floats = self.local[fields, cells, None] * own + self.drift[fields, cells, None]
        return errors

    def point_errors(self, cells: Ints, points: Floats) -> Floats:
        """At points in solved cells: (field, point). NaN on a singular point."""
        natural, count = self.response.evaluator.spots_at(cells, points).natural, len(self.names)
        errors = self.errors_at(np.arange(count).repeat(len(cells)), np.tile(cells, count), natural)
        errors, (near, is_on) = errors.reshape(count, -1), self._on_landmarks(cells, points)
        if is_on.any() and self.energy.overall:
            for own, name, size in zip(errors, self.names, self.sizes, strict=True):
                is_singular = is_on @ self.landmarks.singular_for(name, self.response.state.names)
                own[near[is_singular & (own[near] > 1e-5 * size)]] = np.nan
        return errors

    def _on_landmarks(self, cells: Ints, points: Floats) -> tuple[Ints, Bools]:
        """The points that may lie on one, and whether they do: (point, landmark)."""
        near = np.flatnonzero(self.landmarks.is_touched[cells])
        return near, length(points[near, None] - self.landmarks.points) <= self.response.mesh.slack

    @cached_property
    def local(self) -> Floats:
        """The cell's own part, where it is largest."""
        # Two orders may agree in one cell by luck, but not in its neighbours too.
        sizes = self._changes[0]
        typical = np.exp(self._around(np.log(sizes + np.finfo(float).tiny)))
        local: Floats = (
            _LOCAL[self._kinds, None] * self._rates * np.maximum(sizes, _NEIGHBOURS * typical)
        )
        # A field that goes as r^s, with s > 0, converges at the tip itself only as p^(-2 s).
        cells, corners, exponents = self.response.evaluator.landmarks.tips
        powers = np.minimum(exponents - self._kinds[:, None], _SMOOTHEST[self._kinds, None])
        factors = self.spots.order / 2 / np.maximum(powers, _SLOWEST) * (powers > 0)
        np.maximum.at(local.T, cells, (factors * np.abs(self._changes[2][:, cells, corners])).T)
        # So does a shear force, with s = 1, wherever the outline of a pressure bends.
        cells, corners = self.response.evaluator.pressure_tips
        at = np.flatnonzero(self._kinds == 2)[:, None], cells
        np.maximum.at(local, at, self.spots.order / 2 * np.abs(self._changes[2][*at, corners]))
        local[self.sizes == 0] = 0  # a field that is nothing at all
        return local

    @cached_property
    def drift(self) -> Floats:
        """The smooth part."""
        smooth = (self._changes[1] + self._around(self._changes[1])) / 2
        # A gradient of the cell's own error has low modes too, so the strains' share tells.
        smooth[self._kinds == 2] *= self._around(self._smoothness) ** 2
        landmarks = self.response.evaluator.landmarks
        left = self._over_energy(np.where(landmarks.is_touched, landmarks.slowness, self._rates**2))
        drift: Floats = _POLLUTION * left * smooth + _ROUND_OFF * self.sizes[:, None]
        if unseen := self.response.evaluator.unseen:
            drift += unseen * np.fmax(np.abs(self.values).max(axis=2), self.sizes[:, None])
        return drift

    def by_origin(self, field: int, cells: Ints) -> tuple[Floats, Floats]:
        """The error that smaller cells there would mend, and the rest.

        In cells that are small enough already, Δ is smooth, and swells `local` all the same.
        """
        is_smooth = (self._smoothness[cells] > _SMOOTH) & ~self.landmarks.is_touched[cells]
        local, drift = self.local[field, cells], self.drift[field, cells]
        return local * ~is_smooth, drift + local * is_smooth

    @cached_property
    def pollution(self) -> float:
        """The error of a total, such as a reaction, over its change between the orders."""
        return _POLLUTION * self._over_energy(self.response.evaluator.landmarks.slowness)

    @cached_property
    def indicators(self) -> Floats:
        """Each cell's share of the squared error in energy."""
        return self.energy.cells**2 * self.response.evaluator.landmarks.slowness

    @cached_property
    def energy(self) -> ErrorEstimate:
        """η² = ∫ Δεᵀ C Δε dA, with Δε the change of the strains between the orders."""
        plate, changes = self.response.problem.plate, self._strain_changes
        strains = _source(self.response).strains
        strains = np.pad(strains, ((0, 0), (0, changes.shape[1] - strains.shape[1]), (0, 0)))
        free, thermal = thermal_energy(plate, self.response.state)
        strains[:, : free.shape[1]] -= free
        squares, norms = (
            plate.mesh.areas * self._energies(own).sum(axis=1) for own in (changes, strains)
        )
        return relative_estimate(self.response, squares, norms.sum(), thermal)

    @cached_property
    def _changes(self) -> tuple[Floats, Floats, Floats]:
        """Their size by the lower order's shape of error, their linear part's, and at corners."""
        values, changes_in, order = self.values, self.changes_in_runs(), self.spots.order
        lower = min(order, self.companion.problem.space.element.order)
        shapes = _error_shapes(self.spots.natural, lower)[:, 0]
        weights = 1 / values.shape[2] / shapes[self._kinds, :, None] ** 2
        to_linear = interpolation(order)[:3].T.copy()
        sizes, smooth = np.empty((2, *values.shape[:2]))
        at_corners = np.empty((*sizes.shape, 3))

        def compare(rows: slice) -> None:
            changes = changes_in(rows)
            linear, at_corners[:, rows] = changes @ to_linear, changes[..., :3]
            sizes[:, rows] = np.sqrt(changes**2 @ weights)[..., 0]
            smooth[:, rows] = np.sqrt(np.einsum("fck,fck->fc", linear, linear))

        share_out(compare, runs_of(self.spots))
        return sizes, smooth, at_corners

    @cached_property
    def _smoothness(self) -> Floats:
        """The share of the strains' change in each cell that is linear."""
        energies = self._energies(self._strain_changes)
        shares: Floats = energies[:, :3].sum(axis=1) / (energies.sum(axis=1) + np.finfo(float).tiny)
        return np.sqrt(shares)

    @cached_property
    def _strain_changes(self) -> Floats:
        own, other = (_source(one).strains for one in (self.response, self.companion))
        changes = np.zeros((len(own), max(own.shape[1], other.shape[1]), own.shape[2]))
        changes[:, : own.shape[1]] = own
        changes[:, : other.shape[1]] -= other
        return changes

    def _over_energy(self, values: Floats) -> float:
        """The mean of values by cell, weighted by the squared error in energy."""
        squares = self.energy.cells**2
        return float(squares @ values / squares.sum()) if squares.any() else 1.0

    @cached_property
    def _rates(self) -> Floats:
        """ρ in each cell, from how the strains' jumps and their own highest modes fall off."""
        own, other = _source(self.response), _source(self.companion)
        order, tiny = own.space.element.order, np.finfo(float).tiny
        if order < other.space.element.order:
            return np.ones(len(own.strains))
        energies = self._energies(own.strains)
        highest = energies[:, -order:].sum(axis=1)
        below = energies[:, 1 - 2 * order : -order].sum(axis=1)
        of_modes = self._around(np.minimum(highest, below) / (below + tiny))
        jumps, before = (self._around(self._energies(s.jumps).sum(axis=1)) for s in (own, other))
        of_jumps = np.minimum(jumps + tiny, before + tiny) / (before + tiny)
        landmarks = self.response.evaluator.landmarks
        rates = np.maximum((of_modes * of_jumps) ** 0.25, _FASTEST)
        return np.where(landmarks.slowness > 1, np.maximum(landmarks.slowness / 2, rates), rates)

    @cached_property
    def _kinds(self) -> Ints:
        """Which of `_error_shapes` each field has."""
        return np.array([0 if n in SMOOTH_FIELDS else 1 + (n in SHEAR_FIELDS) for n in self.names])

    def _energies(self, strains: Floats) -> Floats:
        """εᵀ C ε of strains (cell, any, row)."""
        laws = self.response.problem.plate.cell_matrices
        energies: Floats = np.einsum("ckr,ckr->ck", strains @ laws, strains)
        return np.maximum(energies, 0)

    def _around(self, values: Floats) -> Floats:
        """The mean of values (..., cell) round each cell's corners."""
        means: Floats = (self.response.sheet.smoothing @ values.T).T
        return means

    @cached_property
    def _on_lattice(self) -> tuple[list[str], Floats]:
        names = [n for n in self.response.field_names if n not in DISCRETE_FIELDS]
        values = _reading(self.response, self.spots, names).whole()
        exists = [not np.isnan(own).all() for own in values]
        return list(compress(names, exists)), values if all(exists) else values[exists]


def _error_shapes(natural: Floats, order: int) -> Floats:
    """E of a displacement, of a strain and of its gradient, each at most 1: (3, ...)."""
    points = np.concatenate([natural.reshape(-1, 2), [[0.0, 0.0]]])
    basis, first = dubiner(points, order), dimension(order - 1)
    a, b = basis @ derivatives(order)[..., first:]
    # In a triangle with equal sides, so that its three corners are alike.
    squares = np.stack([1 + 0 * a, basis[:, first:] ** 2, a * a - a * b + b * b]).sum(axis=2)
    shapes: Floats = np.sqrt(squares[:, :-1] / squares[:, -1:])
    return shapes.reshape(3, *natural.shape[:-1])


def _source(response: Response) -> DirectFields:
    assert isinstance(response.source, DirectFields)
    return response.source


def _reading(response: Response, where: Spots, names: list[str]) -> Reading:
    return Reading(response, _source(response), where, names)
