"""The .vtu and .pvd files that we wrote, read back for drawing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

import msgspec
import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, length
from plate_plugin.errors import InputError, suggest
from plate_plugin.fem.mapping import CellMapping
from plate_plugin.fem.reference import SQUARE, TRIANGLE
from plate_plugin.io.vtu import vtk_xml
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.post.recovery import blending
from plate_plugin.scenes.notes import NOTES, Notes, decoded
from plate_plugin.scenes.surface import Canvas, Surface
from plate_plugin.sections import DISCRETE_FIELDS


def read_surface(path: Path, case: str | None = None) -> Surface:
    """`case` is a name, or a shape's number; by default the first combination, case or shape."""
    with _refusing(path):
        paths = vtk_xml.read_collection(path) if path.suffix.lower() == ".pvd" else [path]
        if not paths:
            raise ValueError("no files")
    steps = {}
    for number, step in enumerate(paths, 1):
        with _refusing(step):
            grid = vtk_xml.read_grid(step)
            notes = decoded(grid.field_data[NOTES])
        names = {"shape": str(number), "envelope": "envelope"}
        steps[names.get(notes.kind, notes.name)] = grid, notes
    if case is None:
        case = min(steps, key=lambda name: steps[name][1].kind != "combination")
    if case not in steps:
        raise InputError(f"{path} holds no case {case!r}. {suggest(case, steps)}")
    return _surface(*steps[case])


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (KeyError, TypeError, ValueError, ParseError, msgspec.DecodeError):
        raise InputError(
            f"{path} is not as plate wrote it; solve the model again, or open the file in ParaView"
        ) from None


def _surface(grid: vtk_xml.Grid, notes: Notes) -> Surface:
    is_plate = grid.types != vtk_xml.LINE
    ends = grid.ends[is_plate]
    sides = np.diff(ends, prepend=0)[:, None]
    cells = grid.connectivity[ends[:, None] - sides + np.arange(4) % sides].astype(int)
    count = cells.max() + 1
    canvas = Canvas.evenly_split(PlateMesh(notes.frame.to_plane(grid.points[:count]), cells))
    nodal = {
        name: values[:count]
        for name, values in grid.point_data.items()
        if values.ndim == 1 and values.dtype.kind == "f" and not name.startswith(("rib_", "wall_"))
    }
    displacement = grid.point_data[grid.vectors][:count] @ notes.frame.axes.T
    if len(canvas.fine.cells) > len(cells):
        values = np.column_stack([*nodal.values(), displacement])
        slopes = _slopes(canvas.coarse, values)
        if notes.theory == "kirchhoff" and "w" in nodal:
            exact = np.column_stack([-nodal["ry"], nodal["rx"]])
            slopes[:, :, list(nodal).index("w")] = slopes[:, :, -1] = exact
        fine = _between_nodes(canvas, values, slopes)
        corners = cells[canvas.cell_of_point]
        distances = length(canvas.coarse.points[corners] - canvas.fine.points[:, None])
        nearest = corners[np.arange(len(corners)), distances.argmin(axis=1)]
        nodal = {
            name: nodal[name][nearest] if name in DISCRETE_FIELDS else blended
            for name, blended in zip(nodal, fine.T, strict=False)
        }
        displacement = fine[:, -3:]
    errors = {name: grid.cell_data[name][is_plate] for name in {"error"} & grid.cell_data.keys()}
    return Surface(canvas, nodal, errors, displacement, notes)


def _slopes(mesh: PlateMesh, values: Floats) -> Floats:
    """The gradients (node, 2, field) of a quadratic through each node and near those around it."""
    count, corners = len(values), mesh.cells.ravel()
    incidence = sparse.csr_array((np.ones(len(corners)), (corners, np.arange(len(corners)) // 4)))
    neighbours = incidence @ incidence.T
    node, other = (neighbours @ neighbours).nonzero()
    reach = mesh.points[other] - mesh.points[node]
    is_apart = reach.any(axis=1)  # neither the node itself nor its twin across a jump
    node, other, reach = node[is_apart], other[is_apart], reach[is_apart]
    radius = np.bincount(node, length(reach)) / np.bincount(node)
    x, y = (reach / radius[node, None]).T
    terms = np.column_stack([x, y, x * x, x * y, y * y])
    weighted = terms / (x * x + y * y)[:, None] ** 2
    normal = np.tile(np.diag([1e-9, 1e-9, 1e-6, 1e-6, 1e-6]), (count, 1, 1))
    np.add.at(normal, node, weighted[:, :, None] * terms[:, None])
    factors = np.einsum("pdt,pt->dp", np.linalg.inv(normal)[node, :2], weighted) / radius[node]
    rises = values[other] - values[node]
    pairs = node, np.arange(len(node))
    return np.stack([sparse.csr_array((factor, pairs)) @ rises for factor in factors], axis=1)


def _between_nodes(canvas: Canvas, values: Floats, slopes: Floats) -> Floats:
    mesh, cells, points = canvas.coarse, canvas.cell_of_point, canvas.fine.points
    known = np.concatenate([values[:, None], slopes], axis=1)
    found = np.empty((len(points), values.shape[1]))
    for shape, chosen in (TRIANGLE, mesh.is_triangle[cells]), (SQUARE, ~mesh.is_triangle[cells]):
        if chosen.any():
            nodes = mesh.cells[cells[chosen], : shape.sides]
            at = CellMapping.at_positions(shape, mesh.points[nodes], points[chosen])
            factors = blending(at)[:, 0]
            found[chosen] = np.einsum("pkd,pkdf->pf", factors, known[nodes])
    return found
