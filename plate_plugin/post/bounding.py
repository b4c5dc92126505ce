"""Bounds on the fields that are not linear, from the ranges of linear ones.

Each bound holds for every arrangement, and is reached where one arrangement governs all of its
ingredients. The ingredients' names are no identifiers, which keeps them apart from the fields'.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats


class Range(NamedTuple):
    """A single value has the same array at both ends."""

    low: Floats
    high: Floats

    @property
    def is_single(self) -> bool:
        return self.low is self.high

    def negated(self) -> "Range":
        return single(-self.low) if self.is_single else Range(-self.high, -self.low)

    def magnitude(self) -> "Range":
        if self.is_single:
            return single(np.abs(self.low))
        below = -self.high
        return Range(np.maximum(np.maximum(self.low, below), 0), -np.minimum(self.low, below))


def single(values: Floats) -> Range:
    return Range(values, values)


def ingredients(fields: Mapping[str, Floats], design: Floats) -> dict[str, Floats]:
    """`design` holds the moments (point, 3) that Wood and Armer's rule is applied to."""
    x, y, twist = design.T
    found = {"<x>": x, "<y>": y, "<t>": twist}
    for name, own in ("x", x), ("y", y):
        found |= {f"<{name}+t>": own + twist, f"<{name}-t>": own - twist}
    for face in ("top", "bottom") if "von_mises" in fields else ():
        x, y = fields[f"sx_{face}"], fields[f"sy_{face}"]
        found |= {f"<mean {face}>": (x + y) / 2, f"<half {face}>": (x - y) / 2}
    return found


def _monotone(function: Callable[..., Floats], *arguments: Range) -> Range:
    """Of a function that rises with each of its arguments."""
    high = function(*(own.high for own in arguments))
    if all(own.is_single for own in arguments):
        return single(high)
    return Range(function(*(own.low for own in arguments)), high)


def _principal(sign: int, mx: Range, my: Range, mxy: Range) -> Range:
    """M1 and M2 rise with Mx and with My; |Mxy| raises the first and lowers the second."""

    def moment(x: Floats, y: Floats, twist: Floats) -> Floats:
        found: Floats = (x + y + sign * np.sqrt((x - y) ** 2 + 4 * twist**2)) / 2
        return found

    return _monotone(moment, mx, my, mxy.magnitude() if sign > 0 else mxy.magnitude().negated())


def _von_mises(*stresses: Range) -> Range:
    """σ² = ((sx + sy) / 2)² + 3 ((sx - sy) / 2)² + 3 txy², on the face where it is larger."""

    def stress(*sizes: Floats) -> Floats:
        top, bottom = (a**2 + 3 * (b**2 + c**2) for a, b, c in (sizes[:3], sizes[3:]))
        return np.sqrt(np.maximum(top, bottom))

    return _monotone(stress, *(own.magnitude() for own in stresses))


def _wood_armer(sign: int, along: Range, across: Range, t: Range, *sums: Range) -> Range:
    """m = along + r |twist|, where r = min(1, |twist| / -across) rises with twist and across.

    With r at its greatest, m ≤ (1 - r) along + r (along ± twist). `sums` are the last two.
    """
    twist = t.magnitude()
    along, across = (own if sign > 0 else own.negated() for own in (along, across))

    def relief(twist: Floats, across: Floats) -> Floats:
        return twist / np.maximum(np.maximum(-across, twist), np.finfo(float).tiny)

    low = np.maximum(along.low + twist.low * relief(twist.low, across.low), 0)
    if t.is_single:
        return single(low)
    plus, minus = sums
    most = np.maximum(plus.high, minus.high) if sign > 0 else -np.minimum(plus.low, minus.low)
    high = along.high + relief(twist.high, across.high) * (most - along.high)
    return Range(low, np.maximum(high, 0))


class Bounded(NamedTuple):
    rows: tuple[str, ...]
    range: Callable[..., Range]  # from those of the rows
    sums: tuple[str, ...] = ()  # further rows, which tighten a bound and are idle for a value


_MOMENTS = "Mx", "My", "Mxy"
_STRESSES = tuple(
    name
    for face in ("top", "bottom")
    for name in (f"<mean {face}>", f"<half {face}>", f"txy_{face}")
)
BOUNDED = {
    "M1": Bounded(_MOMENTS, partial(_principal, 1)),
    "M2": Bounded(_MOMENTS, partial(_principal, -1)),
    "von_mises": Bounded(_STRESSES, _von_mises),
    **{
        f"M{a}_{face}": Bounded(
            (f"<{a}>", f"<{b}>", "<t>"), partial(_wood_armer, sign), (f"<{a}+t>", f"<{a}-t>")
        )
        for face, sign in (("top", 1), ("bottom", -1))
        for a, b in ("xy", "yx")
    },
}
