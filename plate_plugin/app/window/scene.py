"""What the window draws: the plate with its supports, the views, and lines of text."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import gmsh
import numpy as np

from plate_plugin.app.gmsh_views import add_view, set_view_options
from plate_plugin.errors import InputError, printable
from plate_plugin.io.msh.views import View
from plate_plugin.io.msh.writer import mesh_sections
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.meshing.kernel.session import set_options
from plate_plugin.model.model import Model
from plate_plugin.model.places import Placed
from plate_plugin.problem.places import Finder

_TEXT_COLOURS = {"status": (40, 40, 40), "warning": (176, 96, 0), "error": (200, 0, 0)}
_PART_COLOURS = {"outline": (60, 60, 60), "rib": (20, 140, 70), "support": (205, 45, 35)}
_CELL_COLOUR = (150, 160, 175)
_MARGIN, _LINE_HEIGHT, _LINE_LENGTH, _MOST_LINES = 16, 19, 110, 12


class Scene:
    """`file` is a scratch .msh: the only file that the window's own gmsh ever opens."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._views: list[int] = []
        self._captions: list[int] = []
        self._has_cells = False
        gmsh.model.setFileName(str(file))

    def draw_plate(self, model: Model, mesh: PlateMesh, has_cells: bool) -> None:
        spare = max([0, *(group.number or 0 for group in mesh.groups)]) + 1
        parts = [
            Group(part.dim, part.members, kind, number)
            for number, (kind, part) in enumerate(_parts(model, mesh), spare)
        ]
        # An edge that two groups ran along in opposite directions would be drawn in two colours.
        groups = [
            replace(group, members=np.sort(group.members)) for group in (*mesh.groups, *parts)
        ]
        self._file.write_bytes(b"".join(mesh_sections(mesh.with_groups(groups, ()))))
        gmsh.model.remove()
        gmsh.model.add(self._file.stem)
        gmsh.model.setFileName(str(self._file))
        gmsh.merge(str(self._file))
        gmsh.model.setColor(gmsh.model.getEntities(2), *_CELL_COLOUR)
        gmsh.model.setColor(gmsh.model.getEntities(1), *_PART_COLOURS["outline"])
        for part in parts:
            tags = gmsh.model.getEntitiesForPhysicalGroup(part.dim, part.number)
            gmsh.model.setColor([(part.dim, tag) for tag in tags], *_PART_COLOURS[part.label])
        self._has_cells = has_cells

    def draw_views(self, views: Sequence[View]) -> None:
        """Replace the views, which take the place of the cells' edges."""
        _remove(self._views)
        self._views = [add_view(view) for view in views]
        has_cells = self._has_cells and not views
        set_options({"Mesh.SurfaceEdges": has_cells, "Mesh.LineWidth": 1 if has_cells else 3})

    def pick_view(self, index: int) -> None:
        """Make this view the only visible one."""
        for tag in _existing(self._views):
            set_view_options(tag, {"Visible": tag == self._views[index]})

    def caption(self, texts: Mapping[str, Sequence[str]]) -> None:
        """Write the status, the warnings and the errors in the top left corner."""
        _remove(self._captions)
        self._captions = []
        for kind, paragraphs in texts.items():
            lines = [
                line
                for paragraph in paragraphs
                for line in textwrap.wrap(printable(paragraph), _LINE_LENGTH)
            ]
            if len(lines) > _MOST_LINES:
                lines[_MOST_LINES - 1 :] = ["(more in the message console and the terminal)"]
            for line in lines:
                self._write(kind, line)

    def _write(self, kind: str, line: str) -> None:
        # Each line is a view, as gmsh colours only a view's first string.
        style = [] if self._captions else ["Font", "Helvetica-Bold", "FontSize", "16"]
        self._captions.append(tag := gmsh.view.add(kind))
        gmsh.view.option.setString(tag, "Group", "Captions")
        gmsh.view.option.setColor(tag, "Text2D", *_TEXT_COLOURS[kind])
        place = [_MARGIN, _MARGIN / 2 + len(self._captions) * _LINE_HEIGHT]
        gmsh.view.addListDataString(tag, place, [line], style)


def _remove(tags: list[int]) -> None:
    for tag in _existing(tags):
        gmsh.view.remove(tag)


def _existing(tags: list[int]) -> list[int]:
    """The user may have removed some views by hand."""
    return sorted(set(tags).intersection(map(int, gmsh.view.getTags())))


def _parts(model: Model, mesh: PlateMesh) -> Iterator[tuple[str, Group]]:
    """The rim, the ribs and the rigid supports. Solving reports those that cannot be found."""
    yield "outline", Group(1, mesh.edges[mesh.boundary_edges])
    placed: list[tuple[str, Placed]] = [("rib", rib) for rib in model.ribs]
    placed += [("support", support) for support in model.supports if support.conditions]
    for kind, item in placed:
        with suppress(InputError):
            yield from ((kind, group) for group in Finder(mesh).groups(item).place)
