"""Results on a mesh fine enough to draw smooth contours from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.mesh.split import split
from plate_plugin.post.envelope import SIDES, Envelope, worst_ends
from plate_plugin.scenes.marks import Marker
from plate_plugin.scenes.notes import Notes, marker_of, notes_of
from plate_plugin.scenes.subjects import ModeShape, Subject, most_deflected, owner_of
from plate_plugin.sections import DISCRETE_FIELDS

_ENOUGH_CELLS = 5000
_MOST_SHOWN_CELLS = 3000  # more would grey the picture


@dataclass(frozen=True, eq=False)
class Canvas:
    """A mesh that is slit where fields jump, and `fine`, the same with its cells split."""

    coarse: PlateMesh
    fine: PlateMesh
    parents: Ints  # the coarse cell of each fine one

    @classmethod
    def evenly_split(cls, coarse: PlateMesh) -> "Canvas":
        fine = coarse
        while len(fine.cells) < _ENOUGH_CELLS:
            fine = split(fine)
        return cls(
            coarse, fine, np.arange(len(fine.cells)) // (len(fine.cells) // len(coarse.cells))
        )

    @cached_property
    def cell_of_point(self) -> Ints:
        """A coarse cell that holds each fine point."""
        cells = np.empty(len(self.fine.points), dtype=int)
        cells[self.fine.cells] = self.parents[:, None]
        return cells

    @cached_property
    def grid_lines(self) -> Ints:
        """The coarse cells' edges as pairs of fine points; none if they are too many to show."""
        left, right = self.parents[self.fine.edge_cells.T]
        is_shown = (left != right) | (self.fine.edge_cells[:, 1] < 0)
        lines: Ints = self.fine.edges[is_shown & (len(self.coarse.cells) <= _MOST_SHOWN_CELLS)]
        return lines

    @cached_property
    def rim(self) -> Ints:
        """The outline as pairs of fine points; a slit, whose edges come in twins, is left out."""
        pairs = self.fine.edges[self.fine.boundary_edges]
        middles = self.fine.points[pairs].sum(axis=1)
        _, first, counts = np.unique(middles, axis=0, return_index=True, return_counts=True)
        rim: Ints = pairs[first[counts == 1]]
        return rim

    @cached_property
    def triangles(self) -> tuple[Ints, Ints]:
        """The fine cells as triangles, and the coarse cell of each."""
        cells, is_quad = self.fine.cells, ~self.fine.is_triangle
        triangles = np.vstack([cells[:, :3], cells[is_quad][:, [0, 2, 3]]])
        return triangles, np.append(self.parents, self.parents[is_quad])


@dataclass(frozen=True, eq=False)
class Surface:
    """`fields` and `displacement` (n, 3) are at the fine points, `cell_fields` by coarse cell."""

    canvas: Canvas
    fields: Mapping[str, Floats]
    cell_fields: Mapping[str, Floats]
    displacement: Floats
    notes: Notes


def canvas_of(subject: Subject) -> Canvas:
    owner = owner_of(subject)
    (sheet, parents), plate = (owner.display.sheet, owner.display.parents), owner.problem.plate
    shown = PlateMesh(sheet.points, sheet.cells)
    if not plate.space.is_high_order:
        return Canvas.evenly_split(shown)
    return Canvas(plate.cells.base, shown, plate.cells.parents[parents])


def surface_of(
    subject: Subject, canvas: Canvas | None = None, marker: Marker | None = None
) -> Surface:
    """The solution itself at the fine points. Subjects of one analysis may share the rest."""
    canvas, cell_fields = canvas or canvas_of(subject), {}
    if isinstance(subject, Envelope):
        motion = _sampled(most_deflected(subject), canvas)
        if subject.cases[0].problem.space.is_high_order:
            ends = subject.displayed()
        else:
            ends = worst_ends([[_sampled(case, canvas)] * 2 for case in subject.cases])
        fields = {
            f"{name}_{side}": own[name]
            for name in ends[0]
            for side, own in zip(SIDES, ends, strict=True)
            if name not in DISCRETE_FIELDS
        }
    else:
        motion = fields = _sampled(subject, canvas)
        if not isinstance(subject, ModeShape):
            cell_fields["error"] = subject.error.cells
    displacement = np.column_stack([motion.get(name, 0 * motion["w"]) for name in "uvw"])
    notes = notes_of(subject, marker or marker_of(subject))
    return Surface(canvas, fields, cell_fields, displacement, notes)


def _sampled(subject: Subject, canvas: Canvas) -> dict[str, Floats]:
    assert not isinstance(subject, Envelope)
    is_split = len(canvas.fine.cells) > len(owner_of(subject).display.parents)
    where = canvas.cell_of_point, canvas.fine.points
    if isinstance(subject, ModeShape):
        shapes, index = subject.shapes, subject.index
        return shapes.in_cells(index, *where) if is_split else shapes.displayed(index)
    return subject.in_cells(*where) if is_split else subject.displayed()
