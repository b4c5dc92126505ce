"""Results as views in the caller's running gmsh."""

from collections.abc import Mapping, Sequence

import numpy as np

from plate_plugin.errors import InputError
from plate_plugin.io.msh.views import View, all_views
from plate_plugin.meshing.isolation import GMSH_LOCK
from plate_plugin.meshing.kernel import session
from plate_plugin.scenes.subjects import DISPLACEMENT, Results

import gmsh  # isort: skip - the import above explains a missing system library

_BLUE_WHITE_RED, _VIRIDIS = 10, 23
_FILLED_BANDS, _CUSTOM_RANGE, _AS_DISPLACEMENT = 3, 2, 5
_SWING = 0.06  # the largest deflection as drawn, over the plate's span


def add_gmsh_views(
    result: Results, case: str | int | None = None, *, fields: Sequence[str] | None = None
) -> dict[str, int]:
    """Add a view of each field for each case or shape, and give the views' tags by name.

    `case` picks one case, or one shape by its index; `fields` replaces the main ones. Only the
    first view is visible. They carry their own cells, so gmsh's mesh may differ or be absent.
    """
    views = all_views(result, case, fields)
    tags: dict[str, int] = {}
    with GMSH_LOCK:
        if not session.is_running():
            raise InputError("gmsh is not running; call gmsh.initialize() before adding views")
        for view in views:
            name = view.name if view.name not in tags else f"{view.name} ({len(tags) + 1})"
            tags[name] = add_view(view)
            set_view_options(tags[name], {"Visible": len(tags) == 1})
    return tags


def add_view(view: View) -> int:
    mesh = view.sheet.mesh
    points = mesh.frame.to_space(mesh.points)[view.sheet.nodes]
    tag: int = gmsh.view.add(view.name)
    for cells, corners in view.defined_cells():
        kind = ("V" if view.field == DISPLACEMENT else "S") + "TQ"[corners.shape[1] - 3]
        parts = points[corners].transpose(0, 2, 1), view.values[corners]
        table = np.hstack([part.reshape(len(cells), -1) for part in parts])
        gmsh.view.addListData(tag, kind, len(cells), table.ravel())
    set_view_options(tag, _style(view, mesh.span))
    return tag


def set_view_options(tag: int, options: Mapping[str, float]) -> None:
    for name, value in options.items():
        gmsh.view.option.setNumber(tag, name, value)


def _style(view: View, span: float) -> dict[str, float]:
    """Contour bands, about zero where the sign matters, and motions drawn to a visible scale."""
    low, high = float(np.nanmin(view.values)), float(np.nanmax(view.values))
    largest = max(-low, high) or 1.0
    style: dict[str, float] = {"IntervalsType": _FILLED_BANDS, "NbIso": 16}
    # Shading shows the shape of what is drawn deformed, and would only falsify flat colours.
    is_deformed = view.field in ("w", DISPLACEMENT)
    style |= {"Light": is_deformed, "SmoothNormals": is_deformed, "AngleSmoothNormals": 180}
    if view.field == DISPLACEMENT:
        style |= {"VectorType": _AS_DISPLACEMENT, "DisplacementFactor": _SWING * span / largest}
    elif min(-low, high) > 0.02 * largest:
        style |= {"RangeType": _CUSTOM_RANGE, "CustomMin": -largest, "CustomMax": largest}
        style |= {"ColormapNumber": _BLUE_WHITE_RED, "NbIso": 15, "SaturateValues": 1}
    else:
        style |= {"ColormapSwap": -low > high}
    if view.field == "w":
        style |= {"NormalRaise": _SWING * span / largest}
    return {"ColormapNumber": _VIRIDIS} | style
