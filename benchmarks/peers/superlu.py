"""SciPy's spsolve on the matrix that plate-plugin factorises. Only the solve is timed."""

import numpy as np
from scipy.sparse.linalg import spsolve

import plate_plugin as pp
from peers.ours import model
from plate_plugin.analyses.discretisation import discretisation_of
from plate_plugin.solvers.system import LinearSystem


def square(clock, n, element):
    square = model(pp.Rectangle(1.0, 1.0, divisions=(n, n)), element)
    problem = discretisation_of(square).problem(square)
    matrix = LinearSystem(problem).stiffness.whole().tocsc()
    with clock("solve"):
        spsolve(matrix, np.ones(matrix.shape[0]))
    return {"unknowns": matrix.shape[0]}
