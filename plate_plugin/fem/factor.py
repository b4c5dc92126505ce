"""Solving with a positive definite sparse matrix, with every solution checked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Lock

import numpy as np
from cvxopt import cholmod, matrix, sparse, spmatrix

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import RoundOffError
from plate_plugin.fem.assembly import Symmetric

_BACKWARD_ERROR = 1e-11
_LONG_COLUMN, _BANDS = 400, 64
_OPTIONS_LOCK = Lock()

Solver = Callable[[Floats], Floats]


class SymbolicFactor:
    """The order of elimination and the factor's pattern, which matrices of one pattern share.

    `order` lists the unknowns in the order of their elimination. A new factor of the same pattern
    takes over the memory of the last, which can then no longer be used.
    """

    def __init__(self, order: Ints) -> None:
        self.order = order
        self._factors: object = None

    def analyse(self, pattern: Symmetric) -> None:
        """Provide for the entries of `pattern`, where the first matrix may lack some."""
        with _own_options():
            self._factors = cholmod.symbolic(_lower(pattern), p=matrix(self.order))

    def cholesky(self, stiffness: Symmetric) -> Solver:
        """L Lᵀ = K, by CHOLMOD. Raises ArithmeticError unless K is positive definite."""
        lower = _lower(stiffness)
        with _own_options():
            self._factors = self._factors or cholmod.symbolic(lower, p=matrix(self.order))
            cholmod.numeric(lower, self._factors)
        return self._substitute

    def _substitute(self, loads: Floats) -> Floats:
        solution = matrix(np.asfortranarray(loads))
        if loads.shape[1] < 4:
            cholmod.solve(self._factors, solution)
        else:
            # This one takes four columns through the factor at a time, in half the time.
            solution = matrix(cholmod.spsolve(self._factors, sparse(solution)))
        return np.ascontiguousarray(solution)

    def lu(self, stiffness: Symmetric) -> Solver:
        """L U = K, by SuperLU."""
        return symmetric_lu(stiffness, self.order)[0]


def _lower(stiffness: Symmetric) -> object:
    # The rows of the upper triangle are the columns of the lower one, already in order.
    entries, columns, rows = stiffness.upper()
    size, is_long = stiffness.half.shape[0], np.bincount(columns) > _LONG_COLUMN
    if not is_long.any():
        return spmatrix(*map(matrix, (entries, rows, columns)), (size, size))
    # cvxopt takes a time for each column that goes with its length squared, and the springs under
    # a footprint make long ones. So bands of rows, each with short columns, are stacked.
    long_rows = np.flatnonzero(np.bincount(rows[is_long[columns]]))
    starts = np.union1d(0, long_rows[:: max(len(long_rows) // _BANDS, 1)])
    bands = np.arange(len(starts), dtype=np.int16).repeat(np.diff(starts, append=size))[rows]
    runs = np.split(np.argsort(bands, kind="stable"), np.cumsum(np.bincount(bands))[:-1])
    blocks = [
        spmatrix(*map(matrix, (entries[run], rows[run] - start, columns[run])), (int(height), size))
        for run, start, height in zip(runs, starts, np.diff(starts, append=size), strict=True)
    ]
    return sparse(blocks)


@contextmanager
def _own_options() -> Iterator[None]:
    """CHOLMOD's options are global, and the caller may be using cvxopt too."""
    with _OPTIONS_LOCK:
        theirs, cholmod.options = cholmod.options, {"nmethods": 1}
        try:
            yield
        finally:
            cholmod.options = theirs


def symmetric_lu(stiffness: Symmetric, order: Ints) -> tuple[Solver, Callable[[], Floats]]:
    """L U = K with pivots on the diagonal, in this order: the solver, and what gives the pivots."""
    from scipy.sparse.linalg import splu

    ordered, back = stiffness.whole()[order][:, order].tocsc(), np.argsort(order)
    try:
        factors = splu(ordered, "NATURAL", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise ArithmeticError(error) from None
    return lambda loads: factors.solve(loads[order])[back], lambda: factors.U.diagonal()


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
        raise RoundOffError(
            "the stiffness matrix cannot be solved accurately; look for stiffnesses or cell sizes "
            "that differ by many orders of magnitude, as when units are mixed"
        )

    def _is_solution(self, solution: Floats, loads: Floats) -> bool:
        residual = np.abs(loads - self._stiffness @ solution) / self._scale
        size = np.abs(solution) * self._scale + np.abs(loads) / self._scale
        return bool(np.all(residual.max(axis=0) <= _BACKWARD_ERROR * size.max(axis=0)))
