"""SciPy's spsolve on the matrix that plate-plugin factorises. Only the solve is timed."""

import numpy as np
from scipy.sparse.linalg import spsolve

import plate_plugin as pp
from peers.ours import model
from plate_plugin.problem.problem import build_structure


def square(clock, n, element):
    structure = build_structure(model(pp.Rectangle(1.0, 1.0, divisions=(n, n)), element))
    matrix = structure.pinned_stiffness.whole().tocsc()
    with clock("solve"):
        spsolve(matrix, np.ones(matrix.shape[0]))
    return {"unknowns": matrix.shape[0]}
