"""Solving with a positive definite sparse matrix, with every solution checked."""

from collections.abc import Callable
from contextlib import suppress
from threading import Lock

import numpy as np
from cvxopt import cholmod, matrix, sparse, spmatrix

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError
from plate_plugin.fem.assembly import Symmetric

_BACKWARD_ERROR = 1e-11
_OPTIONS_LOCK = Lock()

Solver = Callable[[Floats], Floats]


class Factor:
    """CHOLMOD's Cholesky factors, or SuperLU's once those have given a poor solution.

    `order` lists the unknowns in the order of their elimination.
    """

    def __init__(self, stiffness: Symmetric, order: Ints) -> None:
        self._stiffness, self._order = stiffness, order
        # Scaled to a unit diagonal, the backward error does not depend on the units.
        self._scale = np.sqrt(np.abs(stiffness.diagonal()))[:, None]
        self._methods = [cholesky, sparse_lu]
        self._solver: Solver | None = None

    def solve(self, loads: Floats) -> Floats:
        """The solutions (unknown, case) for `loads` of that shape."""
        if not loads.any():
            return np.zeros(loads.shape)
        while self._methods:
            with suppress(ArithmeticError):
                self._solver = self._solver or self._methods[0](self._stiffness, self._order)
                solution = self._solver(loads)
                if self._is_solution(solution, loads):
                    return solution
            self._methods, self._solver = self._methods[1:], None
        raise InputError(
            "the stiffness matrix cannot be solved accurately; look for stiffnesses or cell sizes "
            "that differ by many orders of magnitude, as when units are mixed"
        )

    def _is_solution(self, solution: Floats, loads: Floats) -> bool:
        residual = np.abs(loads - self._stiffness @ solution) / self._scale
        size = np.abs(solution) * self._scale + np.abs(loads) / self._scale
        return bool(np.all(residual.max(axis=0) <= _BACKWARD_ERROR * size.max(axis=0)))


def cholesky(stiffness: Symmetric, order: Ints) -> Solver:
    # The rows of the upper triangle are the columns of the lower one, already in order.
    entries, columns, rows = map(matrix, stiffness.upper())
    lower = spmatrix(entries, rows, columns, stiffness.half.shape)
    del entries, columns, rows
    # The options are global, and the caller may be using cvxopt too.
    with _OPTIONS_LOCK:
        theirs, cholmod.options = cholmod.options, {"nmethods": 1}
        try:
            factors = cholmod.symbolic(lower, p=matrix(order))
            cholmod.numeric(lower, factors)
        finally:
            cholmod.options = theirs

    def solve(loads: Floats) -> Floats:
        solution = matrix(np.asfortranarray(loads))
        if loads.shape[1] < 4:
            cholmod.solve(factors, solution)
        else:
            # This one takes four columns through the factor at a time, in half the time.
            solution = matrix(cholmod.spsolve(factors, sparse(solution)))
        return np.ascontiguousarray(solution)

    return solve


def sparse_lu(stiffness: Symmetric, order: Ints) -> Solver:
    from scipy.sparse.linalg import splu

    ordered, back = stiffness.whole()[order][:, order].tocsc(), np.argsort(order)
    try:
        factors = splu(ordered, "NATURAL", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise ArithmeticError(error) from None
    return lambda loads: factors.solve(loads[order])[back]
