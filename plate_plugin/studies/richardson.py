"""The limit of a sequence of levels, each with about half the cell size of the last, and its error.

The factors were fitted to problems with known answers; `benchmarks/honesty.py` tests them afresh.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_LEAST_RATIO = 1.1  # of one change to the next; slower than this is not converging
_DRIFT = 0.15  # the most that two orders may differ by and count as one, as a fraction of it


class Estimate(NamedTuple):
    value: float
    error: float
    ratio: float | None = None  # by which the error falls at each level, if that is steady


class Term(NamedTuple):
    """One level's value, and what is known of its error from outside the sequence."""

    value: float
    round_off: float = 0.0  # the most that it can be
    scatter: float | None = None  # how much the change from the last level varies nearby
    is_nested: bool = True  # whether its mesh is the last one, split


def estimate(terms: Sequence[Term], best_order: int) -> Estimate:
    """From three or more levels, coarsest first, of an element that has at most `best_order`."""
    last = terms[-1]
    changes = np.diff([term.value for term in terms])[::-1][:3].tolist()
    if max(abs(changes[0]), abs(changes[1])) <= last.round_off:
        error = 2 * max(abs(changes[0]), abs(changes[1])) + 1e-2 * last.round_off
        found = Estimate(last.value, error)
    else:
        found = _extrapolated(last, changes, best_order) or _bracketed(last, changes, best_order)
        if last.scatter is None:  # nothing else would betray a lucky sequence
            found = found._replace(error=1.5 * found.error)
    if abs(changes[0]) <= last.round_off and len(terms) > 4:
        # Once round-off has taken over, an earlier level knows more.
        return min(found, estimate(terms[:-1], best_order), key=lambda each: each.error)
    return found


def _extrapolated(last: Term, changes: list[float], best_order: int) -> Estimate | None:
    """Richardson's extrapolation, if the last three changes fall at one rate."""
    if len(changes) < 3 or not all(changes):
        return None
    ratio, earlier = changes[1] / changes[0], changes[2] / changes[1]
    if min(ratio, earlier) < _LEAST_RATIO:
        return None
    order = math.log2(ratio)
    drift = abs(order - math.log2(earlier))
    if drift > _DRIFT * min(order, 3) or order > best_order + 0.4:
        return None
    # An order that drifts, or is no whole number, betrays a second term in the error.
    oddness = abs(order - max(round(order), 1))
    remainder = changes[0] / (ratio - 1)
    # A new mesh has an error of its own, which no order foretells.
    least = 0.02 if last.is_nested else 0.3
    error = max(
        abs(remainder) * (least + 0.4 * drift * ratio / (ratio - 1) + 1.2 * oddness),
        8 * (last.scatter or 0) * (drift + oddness),
        min(last.round_off, abs(changes[0])),
    )
    return Estimate(last.value + remainder, error, ratio)


def _bracketed(last: Term, changes: list[float], best_order: int) -> Estimate:
    """The finest value, within an envelope of the changes, which outvotes one small by luck."""
    sizes = np.abs(changes)
    earlier, later = float(sizes[1:].sum()), float(sizes[:-1].sum())
    ratio = min(earlier / later if later else math.inf, 2**best_order)
    if ratio < _LEAST_RATIO:
        return Estimate(last.value, math.inf)
    weights = [1.75, 1.0, 0.15] if len(changes) == 3 else [3.0, 3.0]
    envelope = float(np.max(weights * sizes / ratio ** np.arange(len(sizes))))
    envelope = max(envelope, 1.8 * (last.scatter or 0))
    # The sum of the changes to come, which is not trusted to fall as fast as those before.
    return Estimate(last.value, envelope * max(1 / (ratio - 1), min(1, 3 / ratio)))


def grows(values: Sequence[float], steps: int) -> bool:
    """Whether the last `steps` changes lead away from zero, and do not die down."""
    changes = np.diff(values[-steps - 1 :]) * np.sign(values[-1])
    if len(changes) < steps:
        return False
    # In pairs, for a point between nodes sits differently in each mesh.
    pairs = changes[1:] + changes[:-1]
    return bool(pairs.min() > 0 and pairs[-1] >= 0.85 * pairs.max())


def grows_plainly(values: Sequence[float]) -> bool:
    """Whether the growth is too large and too even to be a lucky run of errors."""
    changes = np.diff(values[-4:]) * np.sign(values[-1])
    is_even = changes.min() >= 0.25 * changes.max() and changes[-1] >= 0.005 * abs(values[-1])
    return bool(is_even) and grows(values, min(4, len(values) - 1))


def shrinks(values: Sequence[float]) -> bool:
    """Whether each of the last changes is plainly smaller than the one before."""
    sizes = np.abs(np.diff(values[-4:]))
    return bool(np.all(sizes[1:] <= 0.6 * sizes[:-1]))
