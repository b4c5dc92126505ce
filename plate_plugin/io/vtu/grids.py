"""Results as VTK grids: the plate's cells, then the ribs as lines with points of their own.

Positions, vectors and tensors are in the axes of space; scalar fields are in the plate's.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plate_plugin.arrays import Floats, Ints
from plate_plugin.io.vtu.vtk_xml import LINE, QUAD, TRIANGLE, Arrays, Grid
from plate_plugin.post.arranged import Arranged
from plate_plugin.post.case import CaseResult
from plate_plugin.post.display import Display
from plate_plugin.post.envelope import Envelope, Fixed
from plate_plugin.post.lines import Diagram, diagram
from plate_plugin.scenes.marks import Marker
from plate_plugin.scenes.notes import NOTES, marker_of, notes_of
from plate_plugin.scenes.subjects import (
    DISPLACEMENT,
    ModeShape,
    Subject,
    first_case,
    most_deflected,
    owner_of,
)
from plate_plugin.spec import tag_of

_VECTORS = {"rotation": ("rx", "ry"), "shear_force": ("Qx", "Qy")}
_TENSORS = {
    "membrane_force": ("Nx", "Ny", "Nxy"),
    "moment": ("Mx", "My", "Mxy"),
    "stress_top": ("sx_top", "sy_top", "txy_top"),
    "stress_bottom": ("sx_bottom", "sy_bottom", "txy_bottom"),
}
_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]  # of VTK's six components


@dataclass(frozen=True, eq=False)
class Skeleton:
    """What the grids of one analysis share: the display's cells, and the segments of the ribs."""

    marker: Marker
    display: Display
    ribs: Mapping[str, Floats]  # (segment, end, 2) by name

    def grid(self, subject: Subject, point_data: Arrays, cell_data: Arrays, names: Arrays) -> Grid:
        """`point_data` covers the ribs' points, `cell_data` the plate's cells only."""
        lines = len(self.rib_points) // 2
        cell_data = {
            name: np.pad(values, (0, lines), constant_values=np.nan)
            for name, values in cell_data.items()
        }
        ids, legend = self._ids
        point_data = {name: values[self._order] for name, values in point_data.items()}
        return Grid(
            *self._geometry,
            point_data,
            ids | cell_data,
            {**names, **legend, NOTES: notes_of(subject, self.marker).encoded()},
            next(iter(point_data)),
            DISPLACEMENT,
        )

    @cached_property
    def rib_points(self) -> Floats:
        return np.concatenate([np.empty((0, 2, 2)), *self.ribs.values()]).reshape(-1, 2)

    @cached_property
    def _order(self) -> Ints:
        order = self.display.order
        return np.append(order, len(order) + np.arange(len(self.rib_points)))

    @cached_property
    def _geometry(self) -> tuple[Floats, Ints, Ints, Ints]:
        sheet, count = self.display.sheet, len(self.rib_points)
        points = sheet.mesh.frame.to_space(np.vstack([sheet.points, self.rib_points])[self._order])
        sides = np.where(sheet.mesh.is_triangle, 3, 4)
        corners = np.argsort(self._order)[sheet.cells[np.arange(4) < sides[:, None]]]
        connectivity = np.append(corners, len(sheet.nodes) + np.arange(count))
        ends = np.cumsum(np.append(sides, np.full(count // 2, 2)))
        types = np.append(np.where(sides == 3, TRIANGLE, QUAD), np.full(count // 2, LINE))
        return points, connectivity.astype(np.int32), ends.astype(np.int32), types.astype(np.uint8)

    @cached_property
    def _ids(self) -> tuple[dict[str, NDArray[Any]], Arrays]:
        """The cells' ids, which are 0 where there is none, and the names that they stand for."""
        mesh, lines = self.display.sheet.mesh, (0, len(self.rib_points) // 2)
        sections = self.marker.problem.plate.model_sections[self.display.parents]
        labels = [s.name or tag_of(s) for s in self.marker.model.sections]
        ids: dict[str, NDArray[Any]] = {"section": np.pad(sections + 1, lines)}
        names = _legend("section", enumerate(labels, 1))

        surfaces = [group for group in mesh.groups if group.dim == 2]
        spare = max((group.number or 0 for group in surfaces), default=0) + 1
        groups = np.zeros(len(mesh.cells), dtype=np.int32)
        for index, group in enumerate(sorted(surfaces, key=lambda group: -len(group.members))):
            groups[group.members] = number = group.number or spare + index
            names |= _legend("group", [(number, group.label)])
        ids["group"] = np.pad(groups, lines)

        if self.ribs:
            of_line = [np.full(len(own), n) for n, own in enumerate(self.ribs.values(), 1)]
            ids["rib"] = np.concatenate([0 * groups, *of_line])
            names |= _legend("rib", enumerate(self.ribs, 1))
        return {name: values.astype(np.int32) for name, values in ids.items()}, names


def skeleton_of(subject: Subject) -> Skeleton:
    ribs = {} if isinstance(subject, ModeShape) else first_case(subject).ribs
    points = {name: diagram.points for name, diagram in ribs.items()}
    return Skeleton(marker_of(subject), owner_of(subject).display, points)


def grid_of(subject: Subject, skeleton: Skeleton) -> Grid:
    if isinstance(subject, Envelope):
        return _envelope_grid(subject, skeleton)
    if isinstance(subject, ModeShape):
        fields = subject.shapes.displayed(subject.index)
        quantity, value = subject.quantity
        names = {quantity: np.array([value])}
        return skeleton.grid(subject, fields | _in_space(fields, skeleton), {}, names)
    fields = _scalars(subject, skeleton)
    model = skeleton.marker.model
    step = [*model.cases, *model.combinations].index(subject.name) + 1
    # The steps of a load path have no second order to tell their errors by.
    is_estimated = subject.survey or not subject.problem.space.is_high_order
    errors = {"error": subject.solved_error.cells} if is_estimated else {}
    if survey := subject.survey:
        of_fields = zip(survey.names, survey.errors.astype(np.float32), strict=True)
        errors |= {f"{name}_error": own for name, own in of_fields}
    errors = {name: own[skeleton.display.parents] for name, own in errors.items()}
    names = _legend("case", [(step, subject.name)])
    return skeleton.grid(subject, fields | _in_space(fields, skeleton), errors, names)


def _envelope_grid(envelope: Envelope, skeleton: Skeleton) -> Grid:
    first, *others = by_member = [_ends(member, skeleton) for member in envelope.members]
    fields: dict[str, NDArray[Any]] = {}
    for name in (name for name in first[0] if all(name in own[0] for own in by_member)):
        for end, (side, is_worse) in enumerate((("min", np.less), ("max", np.greater))):
            worst = first[end][name].copy()
            governing = (~np.isnan(worst)).astype(np.int16)
            for number, ends in enumerate(others, 2):
                where = is_worse(ends[end][name], worst)
                np.copyto(worst, ends[end][name], where=where)
                np.copyto(governing, number, where=where)
            fields |= {f"{name}_{side}": worst, f"{name}_{side}_case": governing}
    for number, member in enumerate(envelope.members, 1):
        stations = member.displayed_stations() if isinstance(member, Arranged) else {}
        for (name, side, case), own in stations.items():
            if (cases := fields.get(f"{name}_{side}_case")) is not None:
                unknown = np.full(len(cases), np.nan, np.float32)
                array = fields.setdefault(f"{name}_{side}_at_{case}", unknown)
                np.copyto(array[: len(own)], own, where=cases[: len(own)] == number)
    fields[DISPLACEMENT] = _displacement(_scalars(most_deflected(envelope), skeleton), skeleton)
    return skeleton.grid(envelope, fields, {}, _legend("case", enumerate(envelope.names, 1)))


def _ends(member: Arranged | Fixed, skeleton: Skeleton) -> list[dict[str, Floats]]:
    """The least and the greatest of what `_scalars` gives."""
    on_ribs = member.ends_at(skeleton.rib_points) if skeleton.ribs else [{}, {}]
    return [
        _with_lines(
            member.displayed[end],
            on_ribs[end],
            _wall_reactions(member.drawn, member.diagrams("walls", end), skeleton.display),
            member.diagrams("ribs", end),
        )
        for end in (0, 1)
    ]


def _scalars(case: CaseResult, skeleton: Skeleton) -> dict[str, NDArray[Any]]:
    """The plate's fields, the walls' reactions and the ribs' forces at the skeleton's points."""
    on_ribs = case.at(*skeleton.rib_points.T) if skeleton.ribs else {}
    walls = _wall_reactions(case, case.walls, skeleton.display)
    return _with_lines(case.displayed(), on_ribs, walls, case.ribs)


def _with_lines(
    displayed: Mapping[str, Floats],
    on_ribs: Mapping[str, Floats],
    walls: Floats | None,
    ribs: Mapping[str, Diagram],
) -> dict[str, NDArray[Any]]:
    fields = dict(displayed) | ({} if walls is None else {"wall_reaction": walls})
    if not ribs:
        return fields
    on_ribs = {**on_ribs, "wall_reaction": np.zeros(len(on_ribs["w"]))}
    fields = {name: np.append(values, on_ribs[name]) for name, values in fields.items()}
    for force in "NVMT":
        along = [diagram[force].ravel() for diagram in ribs.values()]
        fields[f"rib_{force}"] = np.concatenate([np.full(len(displayed["w"]), np.nan), *along])
    return fields


def _wall_reactions(
    case: CaseResult, diagrams: Mapping[str, Diagram], display: Display
) -> Floats | None:
    """The force per length at the display's vertices."""
    points = display.sheet.mesh.points
    walls = [
        (own, pairs) for own, pairs in zip(case.supports, display.lines, strict=True) if len(pairs)
    ]
    per_length = np.zeros(len(points))
    for wall, pairs in walls:
        along = diagrams[wall.name]
        # A little way into each segment, a station has one value.
        stations = diagram(points[pairs], {}).stations @ [[1 - 1e-9, 1e-9], [1e-9, 1 - 1e-9]]
        shares = along.stations.ravel() / along.stations.max()
        forces, before = (
            np.interp(stations / stations.max(), shares, along["fz"].ravel()),
            per_length[pairs],
        )
        # Where walls meet, the sum of their forces per length would mean nothing.
        per_length[pairs] = np.where(abs(forces) > abs(before), forces, before)
    return per_length[display.sheet.nodes] if walls else None


def _displacement(fields: Mapping[str, Floats], skeleton: Skeleton) -> Floats:
    names = "uvw" if "u" in fields else "w"
    axes = skeleton.marker.mesh.frame.axes[-len(names) :]
    return np.column_stack([fields[name] for name in names]) @ axes


def _in_space(fields: Mapping[str, Floats], skeleton: Skeleton) -> dict[str, Floats]:
    """The fields again as vectors and tensors; single precision is enough for these copies."""
    x, y, _ = skeleton.marker.mesh.frame.axes
    dyads = np.array([np.outer(x, x), np.outer(y, y), np.outer(x, y) + np.outer(y, x)])
    found = {DISPLACEMENT: _displacement(fields, skeleton)}
    for table, basis in (_VECTORS, np.array([x, y])), (_TENSORS, dyads[:, _ROWS, _COLUMNS]):
        for name, parts in table.items():
            if parts[0] in fields:
                components = np.array([fields[part] for part in parts], dtype=np.float32)
                found[name] = components.T @ basis.astype(np.float32)
    return found


def _legend(kind: str, names: Iterable[tuple[int, str]]) -> dict[str, NDArray[Any]]:
    """Names as the names of arrays, since meshio cannot read a file with an array of strings."""
    return {f"{kind} {number}: {name}": np.array([number], np.int32) for number, name in names}
