"""Changes of temperature on the mesh, each cell's as a polynomial of the strains' degree."""

from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.errors import InputError, blaming
from plate_plugin.fem.batches import cell_bulges
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import TRIANGLE
from plate_plugin.fem.triangle_basis import dimension, dubiner, projection
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.model.loads import Temperature, evaluated
from plate_plugin.model.model import Model, labelled
from plate_plugin.problem.places import Finder, Found


class Heat(NamedTuple):
    """Unless a function gives a temperature, the basis has only its first member, which is one."""

    changes: Floats  # in Dubiner's basis: (cell, function, top and bottom, load case)
    levels: Floats  # (cell, top and bottom, load case): equal in cells with no step between


def locate_heat(model: Model, mesh: PlateMesh, order: int) -> Found[Heat | None]:
    """`order` is that of the hp element, which alone takes functions."""
    loads = [(n, own) for n, own in labelled("load", model.loads) if isinstance(own, Temperature)]
    if not loads:
        return Found(None)
    count = dimension(order - 1) if any(load.varies for _, load in loads) else 1
    changes = np.zeros((len(mesh.cells), count, 2, len(model.cases)))
    levels = np.zeros(changes[:, 0].shape)
    warnings: tuple[Diagnostic, ...] = ()
    for label, load in loads:
        with blaming(label):
            _require_possible(model, load)
            cells, own = Finder(mesh).cells(load, label)
            case, warnings = model.cases.index(load.case), warnings + own
            for face, given in enumerate((load.top, load.bottom)):
                if callable(given):
                    points, project = _sampling(mesh, cells, order)
                    values = evaluated(given, points.reshape(-1, 2)).reshape(len(cells), -1)
                    changes[cells, :, face, case] += values @ project.T
                    levels[cells, face, case] += values.flat[np.abs(values).argmax()]
                else:
                    changes[cells, 0, face, case] += given
                    levels[cells, face, case] += given
    return Found(Heat(changes, levels), warnings)


def changes_at(changes: Floats, natural: Floats) -> Floats:
    """From (cell, function, ...) to the natural points ([cell,] point, 2): (cell, point, ...).

    Uniform changes keep one point, which stands for all.
    """
    if (count := changes.shape[1]) == 1:
        return changes
    degree = int(np.sqrt(2 * count)) - 1
    flat = dubiner(natural, degree) @ changes.reshape(len(changes), count, -1)
    return flat.reshape(*flat.shape[:2], *changes.shape[2:])


def _require_possible(model: Model, load: Temperature) -> None:
    if load.varies and model.arrangements:
        raise InputError(
            "a temperature that is a function cannot join a model with patterns or paths; "
            "give numbers on polygons"
        )


def _sampling(mesh: PlateMesh, cells: Ints, order: int) -> tuple[Floats, Floats]:
    """Points (cell, point, 2), and the matrix from values there to coefficients."""
    natural, project = projection(order + 1)
    at = CellMapping(TRIANGLE, mesh.corners[cells, :3], natural[None])
    points, curved = at.positions.copy(), cells[mesh.is_curved[cells]]
    if len(curved):
        bulges = cell_bulges(mesh, curved, order)
        at = CellMapping(TRIANGLE, mesh.corners[curved, :3], natural[None], bulges)
        points[mesh.is_curved[cells]] = at.positions
    return points, project[: dimension(order - 1)]
