"""Solving with a positive definite sparse matrix, with every solution checked."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.errors import RoundOffError
from plate_plugin.fem.assembly import Symmetric
from plate_plugin.fem.blocks import Blocks, added_up, border_blocks
from plate_plugin.fem.fronts import Tree
from plate_plugin.fem.multifrontal import cholesky
from plate_plugin.fem.ordering import parted

_BACKWARD_ERROR = 1e-11
_CACHED = 40_000  # entries of the solutions that are measured at a time

Solver = Callable[[Floats], Floats]


class SymbolicFactor:
    """The order of elimination and the fronts, which are kept while the pattern stays the same.

    `leaves` has each unknown's place in the nested dissection. `is_apart` marks a kind of unknown
    that few blocks share with the others. `is_jointed` says whether the plate has parts that can
    move against each other; it is asked only when a factorisation has failed.
    """

    def __init__(
        self,
        leaves: Ints,
        is_apart: Bools | None = None,
        is_jointed: Callable[[], bool] = lambda: True,
    ) -> None:
        self._leaves, self._is_apart, self._is_jointed = leaves, is_apart, is_jointed
        self._last: tuple[list[Ints], Tree] | None = None

    def order(self, matrix: Symmetric) -> Ints:
        """Of elimination."""
        return self.tree(matrix.multiplied_out()).order

    def tree(self, blocks: Sequence[Blocks], multipliers: int = 0) -> Tree:
        """The multipliers are numbered after the unknowns."""
        pattern = [own.unknowns for own in blocks]
        last = self._last[0] if self._last else []
        if (
            not self._last
            or len(last) != len(pattern)
            or not all(map(np.array_equal, last, pattern))
        ):
            leaves = np.pad(self._leaves, (0, multipliers))
            if self._is_apart is not None:
                leaves = parted(leaves, np.pad(self._is_apart, (0, multipliers)), pattern)
            self._last = pattern, Tree(pattern, leaves, multipliers)
        return self._last[1]

    def cholesky(self, stiffness: Symmetric) -> Solver:
        """L Lᵀ = K. Raises ArithmeticError unless K is positive definite."""
        if not stiffness.size:
            return np.zeros_like
        if (border := stiffness.border) is not None:
            blocks = [*stiffness.blocks, border_blocks(border)]
            try:
                return cholesky(self.tree(blocks, border.shape[0]), blocks)
            except ArithmeticError:
                # A part may rest only on a column that it shares. Otherwise round-off is the
                # cause, and the dense blocks of the columns would take gigabytes for nothing.
                if not self._is_jointed():
                    raise
        return cholesky(self.tree(blocks := stiffness.multiplied_out()), blocks)

    def lu(self, stiffness: Symmetric) -> Solver:
        """L U = K, by SuperLU."""
        if (border := stiffness.border) is None or self._is_jointed():
            return symmetric_lu(stiffness.whole(), self.order(stiffness))[0]
        (extra, size), blocks = border.shape, stiffness.blocks
        bordered = sparse.block_array(
            [[added_up(blocks, size), border.T], [border, -sparse.eye_array(extra)]], format="csr"
        )
        solve = symmetric_lu(bordered, self.tree([*blocks, border_blocks(border)], extra).order)[0]
        return lambda loads: solve(np.pad(loads, [(0, extra), (0, 0)]))[:size]


def symmetric_lu(stiffness: sparse.csr_array, order: Ints) -> tuple[Solver, Callable[[], Floats]]:
    """L U = K with pivots on the diagonal, in this order: the solver, and what gives the pivots."""
    from scipy.sparse.linalg import splu

    ordered, back = stiffness[order][:, order].tocsc(), np.argsort(order)
    try:
        factors = splu(ordered, "NATURAL", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise ArithmeticError(error) from None
    return lambda loads: factors.solve(loads[order])[back], lambda: factors.U.diagonal()


def unsolvable() -> RoundOffError:
    return RoundOffError(
        "the stiffness matrix cannot be solved accurately; look for stiffnesses or cell sizes "
        "that differ by many orders of magnitude, as when units are mixed"
    )


class Factor:
    """The numeric Cholesky factors, or LU factors once those have given a poor solution."""

    def __init__(self, stiffness: Symmetric, symbolic: SymbolicFactor) -> None:
        self._stiffness = stiffness
        # Scaled to a unit diagonal, the backward error does not depend on the units.
        self._scale = np.sqrt(np.abs(stiffness.diagonal()))[:, None]
        self._methods = [symbolic.cholesky, symbolic.lu]
        self._solver: Solver | None = None

    def solve(self, loads: Floats) -> Floats:
        """The solutions (unknown, case) for `loads` of that shape."""
        if not loads.any():
            return np.zeros(loads.shape)
        while self._methods:
            with suppress(ArithmeticError):
                self._solver = self._solver or self._methods[0](self._stiffness)
                solution = self._solver(loads)
                if self._is_solution(solution, loads):
                    return solution
            self._methods, self._solver = self._methods[1:], None
        raise unsolvable()

    def _is_solution(self, solution: Floats, loads: Floats) -> bool:
        """One product with K serves all the cases, each with a weight of its own."""
        sizes = np.zeros(loads.shape[1])
        for start in range(0, len(loads), step := 1 + _CACHED // len(sizes)):
            x, f, scale = (own[start : start + step] for own in (solution, loads, self._scale))
            sizes = np.maximum(sizes, np.max(np.abs(x) * scale + np.abs(f) / scale, axis=0))
        weights = np.linspace(1, 2, len(sizes))[:, None] / np.where(sizes == 0, 1, sizes)[:, None]
        residual = (loads @ weights - self._stiffness @ (solution @ weights)) / self._scale
        return bool(np.abs(residual).max() <= _BACKWARD_ERROR)
