"""One kind of curve for all that a drawing holds: the rational Bézier curve.

Lines, arcs, ellipses and the spans of splines are each exactly one, and stay so when a block
stretches or mirrors them.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, comb

import numpy as np

from plate_plugin.arrays import Floats, cross, dot, length, unit

_STEP = 1e-4  # of the parameter, in a difference quotient


def bernstein(degree: int, t: Floats) -> Floats:
    """Bᵢ(t) = C(n, i) tⁱ (1 - t)ⁿ⁻ⁱ, as (point, i)."""
    i, t = np.arange(degree + 1), t[:, None]
    values: Floats = [comb(degree, k) for k in range(degree + 1)] * t**i * (1 - t) ** (degree - i)
    return values


@dataclass(frozen=True, eq=False)
class Curve:
    """x(t) = Σ Bᵢ(t) wᵢ xᵢ / Σ Bᵢ(t) wᵢ for t from 0 to 1, with control `points` xᵢ."""

    points: Floats
    weights: Floats

    @staticmethod
    def line(ends: Floats) -> "Curve":
        return Curve(ends, np.ones(2))

    @staticmethod
    def through(samples: Floats) -> "Curve":
        """The curve with these values of (w x, w) at equal steps of t."""
        basis = bernstein(len(samples) - 1, np.linspace(0, 1, len(samples)))
        control = np.linalg.solve(basis, samples)
        return Curve(control[:, :-1] / control[:, -1:], control[:, -1])

    @property
    def is_line(self) -> bool:
        return len(self.points) == 2

    @cached_property
    def turn(self) -> float:
        """The angle through which its control polygon turns, which the curve does not exceed."""
        legs = np.diff(self.points, axis=0)
        legs = legs[length(legs) > 1e-6 * length(legs).max()]
        return float(abs(np.arctan2(cross(legs[:-1], legs[1:]), dot(legs[:-1], legs[1:]))).sum())

    def at(self, t: Floats) -> Floats:
        shares = bernstein(len(self.points) - 1, t) * self.weights
        origin = self.points[0]
        points: Floats = origin + shares @ (self.points - origin) / shares.sum(axis=1)[:, None]
        return points

    def tangents(self, t: Floats) -> Floats:
        if self.is_line:
            return np.diff(self.points, axis=0).repeat(len(t), axis=0)
        return (self.at(t + _STEP) - self.at(t - _STEP)) / (2 * _STEP)

    def leaving(self, end: int) -> Floats:
        """The direction in which it leaves its start (0) or its end (1)."""
        return unit(np.diff(self.at(abs(end - np.array([0, _STEP]))), axis=0)[0])

    def part(self, start: float, end: float) -> "Curve":
        count, origin = len(self.points), self.points[0]
        control = np.column_stack([self.points - origin, np.ones(count)]) * self.weights[:, None]
        part = Curve.through(bernstein(count - 1, np.linspace(start, end, count)) @ control)
        return Curve(origin + part.points, part.weights)

    def between(self, ends: Floats) -> "Curve":
        """The curve with its ends moved to these, a short way."""
        shares = np.linspace(0, 1, len(self.points))[:, None]
        start, end = ends - self.points[[0, -1]]
        points = self.points + (1 - shares) * start + shares * end
        points[[0, -1]] = ends
        return Curve(points, self.weights)

    def plain_parts(self, halvings: int = 4) -> list["Curve"]:
        """The curve in parts that turn by a right angle at most; a straight one as a line."""
        if self.is_line or self.turn < 1e-8:
            return [Curve.line(self.points[[0, -1]])]
        if self.turn < 1.001 * np.pi / 2 or not halvings:
            return [self]
        halves = self.part(0, 0.5), self.part(0.5, 1)
        return [part for half in halves for part in half.plain_parts(halvings - 1)]

    def chords(self, sag: float) -> Floats:
        """Points at equal steps of t, whose chords stray from the curve by about `sag` at most."""
        if self.is_line:
            return self.points
        bend = length(np.diff(self.points, 2, axis=0)).max() * len(self.points) ** 2
        points = self.at(np.linspace(0, 1, min(ceil(np.sqrt(bend / (8 * sag))), 2000) + 2))
        points[[0, -1]] = self.points[[0, -1]]
        return points

    def nearest(self, places: Floats) -> Floats:
        """The t of the curve's nearest point to each of these places (k, 2) close beside it."""
        steps = np.linspace(0, 1, 1 if self.is_line else 65)
        t: Floats = steps[length(self.at(steps) - places[:, None]).argmin(axis=1)]
        reach = 1 / len(steps)
        for _ in range(1 if self.is_line else 5):
            along = self.tangents(t)
            step = dot(places - self.at(t), along) / np.maximum(dot(along, along), 1e-300)
            t = np.clip(t + np.clip(step, -reach, reach), 0, 1)
        return t
