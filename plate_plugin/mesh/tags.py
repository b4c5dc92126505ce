"""The many ways in which a meshio.Mesh names parts of itself, read as one."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from plate_plugin.arrays import Ints
from plate_plugin.errors import InputError
from plate_plugin.mesh.blocks import Elements

if TYPE_CHECKING:
    import meshio

# Cell data that numbers regions, in lower case; the first that a mesh has is used.
REGION_NUMBERS = (
    "gmsh:physical",
    "cellentityids",
    "nastran:ref",
    "medit:ref",
    "netgen:index",
    "su2:tag",
    "ugrid:ref",
    "avsucd:material",
    "materialids",
    "regionid",
)
_KEY = re.compile(r"group:([0-3]):(-?\d+)?:(.*)", re.DOTALL)


class Label(NamedTuple):
    dim: int
    number: int | None
    name: str | None


def group_key(dim: int, number: int | None, name: str | None) -> str:
    """The `cell_sets` key that keeps a group's dimension and number beside its name."""
    return f"group:{dim}:{'' if number is None else number}:{name or ''}"


def set_label(key: str) -> Label:
    """The label, as of points, of a set that goes by a `group_key`, by a number or by a name."""
    if own := _KEY.fullmatch(key):
        return Label(0, int(own[2]) if own[2] else None, own[3] or None)
    return Label(0, int(key), key) if re.fullmatch(r"-?[0-9]{1,18}", key) else Label(0, None, key)


def element_sets(mesh: "meshio.Mesh", elements: Elements) -> dict[Label, Ints]:
    """Each group's rows in `elements.by_dim`."""
    parts: dict[Label, list[Ints]] = {}
    numbered: dict[tuple[int, str | None], Label] = {}
    for source in (_regions, _families, _cell_sets):
        for label, rows in source(mesh, elements):
            # meshio gives a gmsh group twice, and only once with its number.
            if label.number is None:
                label = numbered.get((label.dim, label.name), label)
            elif label.name:
                label = numbered.setdefault((label.dim, label.name), label)
            parts.setdefault(label, []).append(rows)
    return {label: np.concatenate(rows) for label, rows in parts.items()}


def node_sets(mesh: "meshio.Mesh") -> dict[str, Ints]:
    """The named sets of nodes."""
    sets = {
        str(name): _indices(name, nodes, len(mesh.points))
        for name, nodes in mesh.point_sets.items()
    }
    if "point_tags" in mesh.point_data:
        for name, families in _families_by_name(getattr(mesh, "point_tags", {})).items():
            sets[name] = np.flatnonzero(np.isin(mesh.point_data["point_tags"], families))
    return sets


def _regions(mesh: "meshio.Mesh", elements: Elements) -> Iterator[tuple[Label, Ints]]:
    arrays = {str(key).lower(): value for key, value in mesh.cell_data.items()}
    key = next((key for key in REGION_NUMBERS if key in arrays), None)
    if key is None:
        return
    names = {
        (int(np.ravel(value)[1]), int(np.ravel(value)[0])): str(name)
        for name, value in mesh.field_data.items()
        if np.size(value) == 2 and np.asarray(value).dtype.kind in "iu"
    }
    # Zero and -1 are how gmsh marks a cell that is in no group.
    unmarked = {"gmsh:physical": (0,), "cellentityids": (0, -1)}.get(key, ())
    for (dim, rows), values in zip(elements.blocks, arrays[key], strict=True):
        numbers = np.ravel(values).astype(int)
        for number in np.unique(numbers).tolist():
            if number not in unmarked:
                yield Label(dim, number, names.get((dim, number))), rows[numbers == number]


def _families(mesh: "meshio.Mesh", elements: Elements) -> Iterator[tuple[Label, Ints]]:
    """MED puts each cell in one family, and each family in any number of groups."""
    if "cell_tags" not in mesh.cell_data:
        return
    for name, families in _families_by_name(getattr(mesh, "cell_tags", {})).items():
        for (dim, rows), family in zip(elements.blocks, mesh.cell_data["cell_tags"], strict=True):
            if len(members := rows[np.isin(family, families)]):
                yield Label(dim, None, name), members


def _families_by_name(names_by_family: dict[int, list[str]]) -> dict[str, list[int]]:
    families: dict[str, list[int]] = {}
    for family, names in names_by_family.items():
        for name in names:
            families.setdefault(name, []).append(family)
    return families


def _cell_sets(mesh: "meshio.Mesh", elements: Elements) -> Iterator[tuple[Label, Ints]]:
    for key, by_block in mesh.cell_sets.items():
        if str(key).startswith("gmsh:"):
            continue
        own = _KEY.fullmatch(str(key))
        _, number, name = set_label(str(key))
        if own and own[1] != "3":
            yield Label(int(own[1]), number, name), np.zeros(0, int)
        if len(by_block) > len(elements.blocks) or any(np.isscalar(part) for part in by_block):
            raise InputError(f"cell set {key!r} must list one array of cells for each cell block")
        for (dim, rows), chosen in zip(elements.blocks, by_block, strict=False):
            if chosen is not None and len(chosen):
                yield Label(dim, number, name), rows[_indices(key, chosen, len(rows))]


def _indices(name: str, given: Ints, count: int) -> Ints:
    values = np.ravel(given)
    indices = np.flatnonzero(values) if values.dtype == bool else values.astype(int)
    if len(wrong := indices[(indices < 0) | (indices >= count)]):
        raise InputError(f"set {name!r} lists member {wrong[0]}, but there are only {count}")
    return indices
