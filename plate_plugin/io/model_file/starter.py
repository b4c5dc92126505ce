"""The commented model that `plate init` writes, which solves as it stands."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from plate_plugin.errors import InputError, blaming, printable
from plate_plugin.io.workbook.saving import save_workbook
from plate_plugin.io.workbook.template import template
from plate_plugin.io.writing import replacing
from plate_plugin.mesh.plate_mesh import DIMENSION_NAMES, OUTER_EDGES, Group, PlateMesh
from plate_plugin.mesh.topology import components
from plate_plugin.meshing import Guides, MeshFile, build_mesh, has_geometry
from plate_plugin.meshing.files import drawing_of, geo_parameters
from plate_plugin.meshing.sources import Layers, is_plan, listed

# No plate is this many metres across, so a geometry that large is taken to be in millimetres.
_LARGEST_IN_METRES = 200.0

_MODEL = """\
# Solve this model with: plate solve {name}
# z points up, so weight is negative. Any consistent units will do{guess}.
title = {title}
units = {{ length = "{length}", force = "N" }}   # of bare numbers; "200 mm" is converted

[mesh]
{mesh}

[analysis]
theory = "kirchhoff"   # or mindlin for thick plates, hoff for sandwiches

[materials.concrete]
E = {E}
nu = 0.2
density = {density}

[[sections]]
type = "solid"   # or abd, laminate, corrugated, voided, ribbed, sandwich
material = "concrete"
thickness = {thickness}

{supports}

[[loads]]
type = "self_weight"
gz = {gz}
case = "dead"

[[loads]]
type = "pressure"   # or point, line, temperature, displacement
pz = {pz}   # on the whole plate, unless you add on = "GROUP" or polygon = [[x, y], ...]
case = "live"

[combinations]
uls = {{ dead = 1.35, live = 1.5 }}

[probes]
centre = {probe}
"""
_IN_METRES = {"length": "m", "E": "30e9", "density": "2500", "gz": "-9.81", "pz": "-3e3"}
_IN_MILLIMETRES = {"length": "mm", "E": "30e3", "density": "2.5e-9", "gz": "-9810", "pz": "-3e-3"}
_SUPPORT_TYPES = "simple, soft, clamped, symmetry, spring"
_SLAB = {
    "title": '"Slab"',
    "guess": "",
    "mesh": """\
rectangle = [6.0, 4.5]   # or outline = [[x, y], ...], or file = "floor.geo"
size = 0.25""",
    "thickness": "0.2",
    "supports": f"""\
[[supports]]
type = "simple"   # one of {_SUPPORT_TYPES}
on = "edges"   # or left, right, bottom, top; or at = [x, y]; or line = [[x, y], ...]""",
    "probe": "[3.0, 2.25]",
    **_IN_METRES,
}


def write_starter(
    path: str | os.PathLike[str],
    geometry: str | os.PathLike[str] | None = None,
    *,
    allow_shell: bool = False,
    notes: Sequence[str] = (),
    outline_layer: Layers | None = None,
    opening_layer: Layers | None = None,
) -> None:
    """Write a new model file, on `geometry` if that is given, or for .xlsx the filled workbook.

    `notes` become the model file's first comments.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; choose another name, or remove it first")
    if suffix not in (".toml", ".xlsx"):
        raise InputError(f"cannot write {path}: end its name with .toml, or .xlsx for a workbook")
    if suffix == ".xlsx":
        if geometry is not None:
            raise InputError(f"a workbook lists its own nodes; for {geometry} write a .toml model")
        save_workbook(template(), path)
        return
    values = _SLAB
    if geometry is not None:
        source = MeshFile(os.fspath(geometry), allow_shell=allow_shell)
        source = source.replace(outline_layer=outline_layer, opening_layer=opening_layer)
        values = (_for_plan if is_plan(source.path) else _for_mesh)(source, path.parent)
    with replacing(path) as draft:
        name = path.name if re.fullmatch(r"[\w.-]+", path.name) else _quoted(path.name)
        comments = "".join(f"# {printable(note)}\n" for note in notes)
        draft.write_text(comments + _MODEL.format(name=name, **values), encoding="utf-8")


def _for_mesh(source: MeshFile, folder: Path) -> dict[str, str]:
    mesh = build_mesh(source)
    lines = [*_mesh_lines(source, mesh, folder), *_group_lines(mesh)]
    return _fitted_to(source, mesh, lines, _supports(mesh), mesh.span < _LARGEST_IN_METRES)


def _for_plan(source: MeshFile, folder: Path) -> dict[str, str]:
    """A floor on the layers that are named like walls and columns, or else on its edges."""
    from plate_plugin.meshing.plans.proposal import propose

    drawing = drawing_of(source)
    with blaming(Path(source.path).name):
        found = propose(drawing, source)
    source, unit = found.source, {None: "", "mm": "mm"}.get(drawing.unit, "m")
    mesh = build_mesh(source, Guides(unit=unit))
    unit = unit or ("m" if mesh.span < _LARGEST_IN_METRES else "mm")
    lines = list(_mesh_lines(source, mesh, folder))
    if not drawing.unit:
        lines.append(f'drawing_unit = "{unit}"   # a guess, as the drawing does not state it')
    lines.append("# The layers are a guess, which `plate mesh` helps to check.")
    for key in ("outline_layer", "opening_layer"):
        if names := listed(getattr(source, key)):
            lines.append(f"{key} = {_one_or_list(names)}")
    if found.others:
        lines.append(f"# Other layers, which `on` takes: {', '.join(map(_quoted, found.others))}")
    held = {"walls": found.walls, "columns": found.columns}
    held = {name: keys for name, keys in held.items() if keys} or {"walls": [OUTER_EDGES]}
    supports = (
        f'[[supports]]\ntype = "simple"   # one of {_SUPPORT_TYPES}\n'
        f'on = {_one_or_list(keys)}\nname = "{name}"'
        for name, keys in held.items()
    )
    values = _fitted_to(source, mesh, lines, supports, unit == "m")
    # A floor spans between its walls and columns, and not from end to end.
    thickest = 0.25 if unit == "m" else 250.0
    return values | {"thickness": repr(min(float(values["thickness"]), thickest))}


def _fitted_to(
    source: MeshFile, mesh: PlateMesh, lines: list[str], supports: Iterable[str], in_metres: bool
) -> dict[str, str]:
    """The template's values for a slab of ordinary proportions on this geometry."""
    middle = np.average(mesh.centres, axis=0, weights=mesh.areas)
    nearest = np.square(mesh.centres - middle).sum(axis=1).argmin()
    digits = 2 - int(np.log10(np.sqrt(mesh.areas[nearest])) // 1)
    return {
        "title": _quoted(Path(source.path).stem),
        "guess": "; these are a guess",
        "mesh": "\n".join(lines),
        "thickness": repr(float(f"{mesh.span / 35:.2g}")),
        "supports": "\n\n".join(supports),
        "probe": repr([round(value, digits) + 0.0 for value in mesh.centres[nearest].tolist()]),
        **(_IN_METRES if in_metres else _IN_MILLIMETRES),
    }


def _mesh_lines(source: MeshFile, mesh: PlateMesh, folder: Path) -> Iterator[str]:
    file = Path(source.path).resolve()
    with suppress(ValueError):  # On another drive, the path stays absolute.
        file = Path(os.path.relpath(file, folder.resolve()))
    yield f"file = {_quoted(file.as_posix())}"
    if has_geometry(source):
        yield f"# size = {np.sqrt(mesh.areas.mean()):.2g}"
    if parameters := geo_parameters(source):
        pairs = (f"{name} = {_quoted(value)}" for name, value in parameters.items())
        yield f"# parameters = {{ {', '.join(pairs)} }}"


def _group_lines(mesh: PlateMesh) -> Iterator[str]:
    for dim, kind in enumerate(DIMENSION_NAMES):
        if keys := [_key(group) for group in mesh.groups if group.dim == dim]:
            yield f"# Groups of {kind}: {', '.join(keys)}"


def _supports(mesh: PlateMesh) -> Iterator[str]:
    """Supports on the named edges, with a foundation if those would leave a piece loose."""
    is_rim = mesh.edge_cells[:, 1] < 0
    is_held = np.zeros(len(mesh.edges), bool)
    walls: list[str] = []
    suggestions = []
    # The whole outline is held only for want of other groups along it.
    for group in sorted(mesh.groups, key=_is_whole_outline):
        if walls and _is_whole_outline(group):
            continue
        if group.dim == 2 or group.stray is not None or not len(group.members):
            continue
        if group.dim == 1 and is_rim[edges := mesh.find_edges(group.members)].all():
            is_held[edges] = True
            walls.append(_key(group))
        else:
            suggestions.append(f'# [[supports]]\n# type = "simple"\n# on = {_key(group)}')
    if walls:
        # A slab may rock on simple supports that leave a side free, but not on clamped ones.
        kind = "simple" if is_held[is_rim].all() else "clamped"
        yield (
            "# Every group on the boundary is held. Take out those that are free edges.\n"
            f'[[supports]]\ntype = "{kind}"   # one of {_SUPPORT_TYPES}\n'
            f'on = [{", ".join(walls)}]\nname = "walls"'
        )
    piece = components(len(mesh.cells), mesh.edge_cells[~is_rim])
    if not np.isin(piece, piece[mesh.edge_cells[is_held, 0]]).all():
        k = "5e7" if mesh.span < _LARGEST_IN_METRES else "0.05"
        yield (
            "# No named edge holds all of the plate, so it lies on the ground. To support its\n"
            "# edges instead, put them in a Physical Curve, or give line = [[x, y], ...].\n"
            f'[[supports]]\ntype = "foundation"\nk = {k}'
        )
    yield from suggestions


def _is_whole_outline(group: Group) -> bool:
    return group.name == OUTER_EDGES and group.number is None


def _key(group: Group) -> str:
    return _quoted(group.name) if group.name else str(group.number)


def _one_or_list(names: Sequence[str]) -> str:
    return _quoted(names[0]) if len(names) == 1 else f"[{', '.join(map(_quoted, names))}]"


def _quoted(value: str | float) -> str:
    """A value in TOML, on one line, whatever characters it holds."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
