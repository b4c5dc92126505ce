"""The mesh that files and pictures show a solution on.

A high-order cell holds a whole bay's curvature, which a blend of its corners' values would hide.
So it is shown as many small flat ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Bools, Ints, length
from plate_plugin.mesh.plate_mesh import Group
from plate_plugin.mesh.refinement import split_edges
from plate_plugin.mesh.subdivision import Subdivision
from plate_plugin.post.sheet import Sheet, base_sheet, slit
from plate_plugin.problem.plate import Plate

_CELLS_ACROSS = 45  # of a square as large as the plate
_ENOUGH = 12_000  # solved cells, beyond which each is shown whole
_FLAT = 0.01  # a curved edge's bulge, over its length


@dataclass(frozen=True, eq=False)
class Display:
    sheet: Sheet
    parents: Ints  # the solved cell that each of its cells lies in
    lines: Sequence[Ints]  # the node pairs of lines that were asked for
    is_finer: bool  # than the solved mesh
    cells: Subdivision  # the same cells within the user's mesh
    is_barrier: Bools

    @cached_property
    def order(self) -> Ints:
        """The vertices with those of the user's mesh first, as `Result.points` has them."""
        first = base_sheet(self.cells, self.sheet, self.is_barrier)[1]
        return np.append(first, np.setdiff1d(np.arange(len(self.sheet.nodes)), first))


def display_of(plate: Plate, is_barrier: Bools, lines: Sequence[Ints] = ()) -> Display:
    mesh = plate.mesh
    if not plate.space.is_high_order or len(mesh.cells) > _ENOUGH:
        every = np.arange(len(mesh.cells))
        return Display(slit(mesh, is_barrier), every, lines, False, plate.cells, is_barrier)
    own = len(mesh.groups)
    followed = [Group(1, pairs) for pairs in (mesh.edges[is_barrier], *lines)]
    cells = Subdivision.whole(mesh.with_groups([*mesh.groups, *followed], ()))
    cells = cells.bisected(np.arange(len(mesh.edges)))
    size = np.sqrt(2 * mesh.areas.sum()) / _CELLS_ACROSS
    while len((fine := cells.mesh).cells) < 4 * _ENOUGH:
        chords = length(np.diff(fine.points[fine.edges], axis=1)[:, 0])
        is_long, boundary = chords > size, fine.boundary_edges
        is_long[boundary] |= (
            length(fine.bulges_along(fine.edges[boundary])[:, 0]) > 2.3 * _FLAT * chords[boundary]
        )
        if not is_long.any():
            break
        cells = split_edges(cells, is_long)
    barriers, *found = (group.members for group in fine.groups[own:])
    fine = replace(fine, groups=fine.groups[:own], curves=None)
    is_barrier = np.bincount(fine.find_edges(barriers), minlength=len(fine.edges)) > 0
    within = plate.cells.followed_by(replace(cells, mesh=fine))
    return Display(slit(fine, is_barrier), cells.parents, found, True, within, is_barrier)
