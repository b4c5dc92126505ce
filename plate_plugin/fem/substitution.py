"""Forward and back substitution with the panels of a multifrontal factor, on every core.

The branches of the tree share only the unknowns of its trunk. Each branch sums its part of their
loads in rows of its own, so the result does not depend on which thread comes first.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.fem.extend_add import add_at
from plate_plugin.fem.fronts import Fronts, Generation, Tree
from plate_plugin.fem.tree_walk import branches, upwards
from plate_plugin.threads import share_out

_BRANCHES = 8  # about; the memory cannot feed many more threads
_WORTH_THREADS = 1e7  # entries of L times further cases; one case only waits for the memory


class Panel(NamedTuple):
    """Some columns of L, for a batch of fronts."""

    pivots: Ints
    rest: Ints  # the unknowns of the rows below
    inverse: Floats  # of the triangle on the diagonal
    below: Floats


class Substitution:
    """The rows of its work array are the unknowns, the padding, and each branch's for the trunk."""

    def __init__(self, tree: Tree, panels: Mapping[Fronts, Sequence[Panel]]) -> None:
        def of(generations: Sequence[Generation]) -> list[Panel]:
            return [own for each in generations for batch in each.batches for own in panels[batch]]

        tops, parents = branches(tree.roots, _BRANCHES)
        self._branches, self._size = [of(list(upwards([top]))) for top in tops], len(tree.order)
        self._trunk = of(list(filter(set(parents.values()).__contains__, upwards(tree.roots))))
        self._entries = sum(own.below.size for each in panels.values() for own in each)
        pivots = np.concatenate([[self._size], *(own.pivots for own in self._trunk)], axis=None)
        self._shared, rows = pivots[pivots < self._size], np.arange(self._size + 1)
        self._apart: list[list[Panel]] = []
        for number, branch in enumerate(self._branches):
            rows[self._shared] = self._size + 1 + number * len(self._shared)
            rows[self._shared] += np.arange(len(self._shared))
            self._apart.append([own._replace(rest=rows.take(own.rest)) for own in branch])

    def __call__(self, loads: Floats) -> Floats:
        """x (unknown, case) from L y = `loads` and D Lᵀ x = y."""
        (count, cases), size, shared = loads.shape, self._size, self._shared
        values = np.zeros((size + 1 + len(self._apart) * len(shared), cases))
        values[:count] = loads
        is_large = self._entries * (cases - 1) > _WORTH_THREADS
        share_out(partial(_forward, values), self._apart, is_worth_it=is_large)
        values[shared] += values[size + 1 :].reshape(len(self._apart), -1, cases).sum(axis=0)
        _forward(values, self._trunk)
        values[count:size] *= -1  # the multipliers
        _back(values, self._trunk)
        share_out(partial(_back, values), self._branches, is_worth_it=is_large)
        return values[:count]


def _forward(values: Floats, panels: Sequence[Panel]) -> None:
    cases = np.arange(values.shape[1])
    for pivots, rest, inverse, below in panels:
        values[pivots] = head = inverse @ values.take(pivots, axis=0)
        where = rest if len(cases) == 1 else rest[..., None] * len(cases) + cases
        add_at(values.ravel(), where, below @ -head)


def _back(values: Floats, panels: Sequence[Panel]) -> None:
    for pivots, rest, inverse, below in reversed(panels):
        head = values.take(pivots, axis=0) - below.mT @ values.take(rest, axis=0)
        values[pivots] = inverse.mT @ head
