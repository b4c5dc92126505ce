"""How many cells the current model would get, found from far coarser meshes.

Every size is multiplied by a factor that comes down in steps, so that no trial is large.
"""

from collections.abc import Callable, Mapping

import gmsh
import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.meshing.jobs import TRIANGLES_PER_SQUARE, RawMesh
from plate_plugin.meshing.kernel import session
from plate_plugin.meshing.kernel.extract import count_elements, diagonal, read_elements
from plate_plugin.meshing.limit import check_cell_count

model = gmsh.model
COARSEST = 2.0**36
# Estimates are rough, so those this near to the limit are left to the true count.
MARGIN = 1.2
# Counts above those of the coarsest trial that show how the mesh grows.
TELLING_EDGES, TELLING_CELLS = 500, 5000
SEARCH_CELLS_ACROSS = 24
FRONTAL = 6
# These algorithms keep the sizes of their first mesh, as a background field, for all later ones.
GUIDED_ALGORITHMS = (9, 11)


def check_estimate(splits: int, max_cells: int, clear: Callable[[], None]) -> float:
    """Refuse a model that is well past the limit; else give its cells before any splitting.

    `clear` removes a trial mesh.
    """
    with session.options({"Mesh.Algorithm": FRONTAL} if is_guided() else {}):
        count = _estimate(max_cells / 4**splits, clear)
    if count * 4**splits > MARGIN * max_cells:
        check_cell_count(count * 4**splits, max_cells)
    return count


def is_guided() -> bool:
    """Whether meshing adds a field and a view to the model."""
    return gmsh.option.getNumber("Mesh.Algorithm") in GUIDED_ALGORITHMS


def _estimate(enough: float, clear: Callable[[], None]) -> float:
    """The number of cells, roughly; or any bound on it that is below `enough`."""
    scale = gmsh.option.getNumber("Mesh.MeshSizeFactor")
    follows_scale = gmsh.option.getNumber("Mesh.FlexibleTransfinite")
    flexible = False

    def trial(dim: int, factor: float, settings: Mapping[str, float]) -> int:
        clear()
        scaling = {"Mesh.MeshSizeFactor": scale * factor, "Mesh.FlexibleTransfinite": flexible}
        with session.options({**scaling, **settings}):
            model.mesh.generate(dim)
        return count_elements(dim)

    try:
        fewest = trial(1, COARSEST, {})
        # Transfinite counts can follow the factor too, but gmsh hangs on a graded curve that is
        # left with no nodes.
        if (
            flexible := bool(scale == 1 or follows_scale)
            and fewest > TELLING_EDGES
            and not _has_graded_curve()
        ):
            fewest = trial(1, COARSEST, {})
        fixed = _fixed_cells() / (scale**2 if follows_scale and not flexible else 1)
        if fixed > enough:
            return fixed
        if not flexible and fixed > TELLING_CELLS and trial(1, 4, {}) == fewest:
            return fixed  # No trial would be any coarser than the mesh itself.
        if _has_inner_sizes():
            return _extrapolated(lambda f: trial(2, f, _searching(scale * f)), COARSEST)
        factor = COARSEST
        while factor > 1 and trial(1, factor / 64, {}) < fewest + TELLING_EDGES:
            factor /= 64
        if factor <= 64 and (bound := _most_cells()) < enough:
            return bound
        return _extrapolated(lambda f: trial(2, f, {}), 64 * factor)
    finally:
        clear()


def _searching(factor: float) -> dict[str, float]:
    """Options with which a trial comes upon a small region of small cells."""
    size = diagonal() / SEARCH_CELLS_ACROSS / factor
    names = ("Mesh.MeshSizeMin", "Mesh.MeshSizeMax")
    # The frontal algorithm can step over such a region; Delaunay's does not.
    return {name: min(size, gmsh.option.getNumber(name)) for name in names} | {"Mesh.Algorithm": 5}


def _extrapolated(count_at: Callable[[float], int], factor: float) -> float:
    fewest, gained = count_at(factor), 0
    while gained < TELLING_CELLS and factor > 4:
        factor = max(4, factor / (8 if gained < TELLING_CELLS / 16 else 2))
        gained = count_at(factor) - fewest
    return fewest + max(gained, 0) * factor**2


def _fixed_cells() -> float:
    """The cells of four-sided surfaces whose sides keep their counts, as extruded layers do."""
    total = 0.0
    for _, surface in model.getEntities(2):
        curves = model.getAdjacencies(2, surface)[1]
        if len(curves) == 4:
            counts = sorted(count_elements(1, curve) for curve in curves)
            total += counts[0] * counts[2]
    return total


def _has_graded_curve() -> bool:
    """Whether the edges of some curve differ in length by more than chords of equal arcs do."""
    mesh = read_elements()
    lengths, curves = _edge_lengths(mesh), mesh.entities[1]
    return not np.allclose(lengths, lengths[np.searchsorted(curves, curves)], rtol=1e-3, atol=0)


def _edge_lengths(mesh: RawMesh) -> Floats:
    lengths: Floats = np.linalg.norm(np.diff(mesh.points[mesh.elements[1]], axis=1)[:, 0], axis=1)
    return lengths


def _has_inner_sizes() -> bool:
    """Whether cells inside a surface can be smaller than all of the edges on curves."""
    return len(model.mesh.field.list()) > 0 or any(
        dim == 0 for surface in model.getEntities(2) for dim, _ in model.mesh.getEmbedded(*surface)
    )


def _most_cells() -> float:
    """The cells in the model's bounding box, were all as small as the shortest edge."""
    mesh = read_elements()
    shortest = _edge_lengths(mesh).min()
    box = np.sum(np.ptp(mesh.points, axis=0) ** 2) / 2
    return float(TRIANGLES_PER_SQUARE * box / max(shortest**2, 1e-200))
