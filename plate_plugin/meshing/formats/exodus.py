"""The sets of an Exodus file. meshio keeps only node sets, and only one of those with no name."""

from typing import Any

import meshio
import numpy as np

from plate_plugin.arrays import Ints
from plate_plugin.mesh.tags import group_key


def with_exodus_sets(mesh: meshio.Mesh, path: str) -> meshio.Mesh:
    """The file's mesh, with its blocks, side sets and node sets by number and by name."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        data = file.variables
        point_sets = {
            group_key(0, *_label(data, "ns", index)): data[f"node_ns{index}"][:] - 1
            for index in _indices(data, "node_ns")
        }
        cells, order = list(mesh.cells), _indices(data, "connect")
        keys = [
            group_key(min(block.dim, 2), *_label(data, "eb", index))
            for block, index in zip(cells, order, strict=True)
        ]
        by_number = [(cells[at], data[f"connect{order[at]}"].elem_type) for at in np.argsort(order)]
        for index in _indices(data, "elem_ss"):
            elements, sides = data[f"elem_ss{index}"][:] - 1, data[f"side_ss{index}"][:] - 1
            if len(pairs := _edges(by_number, elements, sides)):
                cells.append(meshio.CellBlock("line", pairs))
                keys.append(group_key(1, *_label(data, "ss", index)))
    cell_sets = {
        key: [np.arange(len(block) * (key == own)) for block, own in zip(cells, keys, strict=True)]
        for key in keys
    }
    return meshio.Mesh(mesh.points, cells, point_sets=point_sets, cell_sets=cell_sets)


def _indices(data: dict[str, Any], stem: str) -> list[int]:
    """The numbers, from 1, of the variables of one kind."""
    return [int(key[len(stem) :]) for key in data if key.removeprefix(stem).isdecimal()]


def _label(data: dict[str, Any], kind: str, index: int) -> tuple[int, str]:
    number = int(data[f"{kind}_prop1"][index - 1]) if f"{kind}_prop1" in data else index
    letters = data[f"{kind}_names"][index - 1].tobytes() if f"{kind}_names" in data else b""
    return number, letters.partition(b"\0")[0].decode(errors="replace").strip()


def _edges(blocks: list[tuple[meshio.CellBlock, str]], elements: Ints, sides: Ints) -> Ints:
    """The node pairs of a side set. A shell's first two sides are its faces."""
    pairs, first = [np.zeros((0, 2), int)], 0
    for block, kind in blocks:
        corners = 3 if block.type.startswith("triangle") else 4
        inside = (elements >= first) & (elements < first + len(block)) & (block.dim == 2)
        side = sides[inside] - 2 * ("SHELL" in kind.upper())
        rows, side = elements[inside][side >= 0] - first, side[side >= 0]
        ends = np.column_stack([side, side + 1]) % corners
        pairs.append(np.asarray(block.data)[rows[:, None], ends])
        first += len(block)
    return np.concatenate(pairs)
