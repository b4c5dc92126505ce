"""What is in a mesh or geometry file, as JSON and as a table for the terminal."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from plate_plugin.arrays import length
from plate_plugin.errors import InputError, blaming, position, printable
from plate_plugin.mesh.checks import aspect_ratios, corner_angles
from plate_plugin.mesh.convert import examine
from plate_plugin.mesh.plate_mesh import DIMENSION_NAMES, Group, PlateMesh
from plate_plugin.mesh.topology import components, rectangle_angle
from plate_plugin.meshing import Guides, MeshFile
from plate_plugin.meshing.files import drawing_of, read_unchecked
from plate_plugin.meshing.sources import is_plan, listed

if TYPE_CHECKING:
    import meshio

_PLAN_KEYS = ("outline_layer", "opening_layer")
_MEMBERS = ("nodes", "edges", "cells")
_MEASURES = (None, "length", "area")


def mesh_json(source: str | os.PathLike[str] | MeshFile) -> dict[str, Any]:
    """A file's cells, groups, quality and faults. Only a file that cannot be read raises."""
    source = source if isinstance(source, MeshFile) else MeshFile(os.fspath(source))
    report: dict[str, Any] = {
        "file": source.path,
        "kinds": {},
        **dict.fromkeys(("nodes", "cells", "triangles", "quads", "area", "bounds", "pieces")),
        **dict.fromkeys(("element", "quality")),
        "groups": [],
        "faults": [],
        "warnings": [],
    }
    if not is_plan(source.path):
        return _with_mesh(report, source, read_unchecked(source))
    from plate_plugin.meshing.plans.survey import survey, with_likely_layers

    drawing = drawing_of(source)
    with blaming(Path(source.path).name):
        layers = survey(drawing)
    source, unit = with_likely_layers(source, layers), source.drawing_unit or drawing.unit
    report |= {"unit": unit, "layers": [asdict(layer) for layer in layers]}
    report |= {key: list(listed(getattr(source, key))) for key in _PLAN_KEYS}
    try:
        return _with_mesh(report, source, read_unchecked(source, Guides(unit=unit or "")))
    except InputError as error:  # The layers are what it takes to mend the fault.
        return report | {"faults": [str(error)]}


def _with_mesh(report: dict[str, Any], source: MeshFile, found: "meshio.Mesh") -> dict[str, Any]:
    kinds: Counter[str] = Counter()
    for block in found.cells:
        kinds[block.type] += len(block)
    report["kinds"] = dict(kinds)
    try:
        mesh, faults = examine(found, join=source.join, joints=source.joints)
    except InputError as error:
        return report | {"faults": [str(error)]}
    triangles = int(mesh.is_triangle.sum())
    return report | {
        "nodes": len(mesh.points),
        "cells": len(mesh.cells),
        "triangles": triangles,
        "quads": len(mesh.cells) - triangles,
        "area": float(mesh.areas.sum()),
        "bounds": [mesh.points.min(axis=0).tolist(), mesh.points.max(axis=0).tolist()],
        "pieces": int(components(len(mesh.points), mesh.edges).max()) + 1,
        "element": None if faults else "dkm" if rectangle_angle(mesh) is None else "bfs",
        "quality": _quality(mesh),
        "groups": [_group_entry(mesh, group) for group in mesh.groups],
        "faults": faults,
        "warnings": list(mesh.warnings),
    }


def print_mesh(report: dict[str, Any], console: Console) -> None:
    """Print what `mesh_json` gave."""
    console.print(_text(report["file"], "bold"), soft_wrap=True)
    for label, value in _summary(report):
        console.print(_text(f"{label:<9}{value}"), soft_wrap=True)
    for key, table in (("layers", _layer_table), ("groups", _group_table)):
        if report.get(key):
            console.print()
            console.print(table(report[key]))
    console.print()
    for warning in report["warnings"]:
        console.print(_text(f"Warning: {warning}", "yellow"), soft_wrap=True)
    for fault in report["faults"]:
        console.print(_text(f"Fault: {fault}", "red"), soft_wrap=True)
    if not report["faults"]:
        console.print("No faults.")


def _quality(mesh: PlateMesh) -> dict[str, Any]:
    angles, aspects = corner_angles(mesh), aspect_ratios(mesh)
    sides = mesh.side_lengths[mesh.cell_edges >= 0]
    worst = aspects.argmax()
    return {
        "min_edge": float(sides.min()),
        "max_edge": float(sides.max()),
        "min_angle": float(angles.min()),
        "min_angle_at": mesh.corners.reshape(-1, 2)[angles.argmin()].tolist(),
        "max_angle": float(angles.max()),
        "max_angle_at": mesh.corners.reshape(-1, 2)[angles.argmax()].tolist(),
        "max_aspect": float(aspects[worst]) if np.isfinite(aspects[worst]) else None,
        "max_aspect_at": mesh.centres[worst].tolist(),
    }


def _group_entry(mesh: PlateMesh, group: Group) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "name": group.name,
        "number": group.number,
        "dim": group.dim,
        "count": len(group.members),
        "stray_at": None if group.stray is None else group.stray.tolist(),
    }
    if group.dim == 1:
        start, end = mesh.points[group.members.T]
        entry["length"] = float(length(end - start).sum())
    elif group.dim == 2:
        entry["area"] = float(mesh.areas[group.members].sum())
    return entry


def _summary(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "layers" in report:
        yield "unit", report["unit"] or "not stated"
        for key in _PLAN_KEYS:
            yield key.removesuffix("_layer"), ", ".join(report[key]) or "none"
    if report["kinds"]:
        yield "kinds", _counted(report["kinds"])
    if report["cells"] is None:
        return
    pieces = "" if report["pieces"] == 1 else f", in {report['pieces']:,} separate pieces"
    yield "nodes", f"{report['nodes']:,}"
    shapes = ", ".join(f"{report[key]:,} {key}" for key in ("quads", "triangles") if report[key])
    yield "cells", shapes + pieces
    yield "area", f"{report['area']:.6g}, from {' to '.join(map(position, report['bounds']))}"
    quality = report["quality"]
    yield "edges", f"{quality['min_edge']:.4g} to {quality['max_edge']:.4g} long"
    smallest, largest = (
        f"{quality[key]:.1f} degrees at {position(quality[key + '_at'])}"
        for key in ("min_angle", "max_angle")
    )
    are_square = report["element"] == "bfs"
    yield "angles", "all 90 degrees" if are_square else f"{smallest} to {largest}"
    aspect = quality["max_aspect"] or np.inf
    yield "aspect", f"up to {aspect:.3g}, at {position(quality['max_aspect_at'])}"
    if report["element"]:
        low = "bfs (dkm under Mindlin theory)" if are_square else report["element"]
        yield "element", f"hp, or at low order {low}"


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())


def _layer_table(layers: list[dict[str, Any]]) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in ("layer", "points", "lines", "length", "encloses", ""):
        table.add_column(heading, overflow="fold")
    for layer in layers:
        notes = [
            f"{words} {_counted(layer[key])}"
            for key, words in (("unread", "cannot read"), ("passed_over", "passes over"))
            if layer[key]
        ]
        counts = (f"{layer[key]:,}" if layer[key] else "" for key in ("points", "lines"))
        sizes = (f"{layer[key]:.5g}" if layer[key] else "" for key in ("length", "area"))
        table.add_row(*map(_text, (layer["name"], *counts, *sizes, "; ".join(notes))))
    return table


def _group_table(groups: list[dict[str, Any]]) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in ("group", "number", "of", "members", "size", ""):
        table.add_column(heading, overflow="fold")
    for group in groups:
        dim, measure = group["dim"], _MEASURES[group["dim"]]
        note = f"leaves the plate at {position(group['stray_at'])}" if group["stray_at"] else ""
        row = (
            group["name"] or "",
            "" if group["number"] is None else str(group["number"]),
            DIMENSION_NAMES[dim],
            f"{group['count']:,} {_MEMBERS[dim].removesuffix('s' * (group['count'] == 1))}",
            f"{measure} {group[measure]:.6g}" if measure else "",
            note if group["count"] else "touches no cell",
        )
        table.add_row(*map(_text, row))
    return table


def _text(words: str, style: str = "") -> Text:
    """Text that neither rich nor the terminal takes for a command."""
    return Text(printable(words), style)
