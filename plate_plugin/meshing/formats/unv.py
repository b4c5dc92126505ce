"""I-DEAS universal files, as Salome and gmsh write them: nodes, elements and groups."""

import re
from collections.abc import Iterator
from itertools import islice

import meshio
import numpy as np

from plate_plugin.arrays import Ints
from plate_plugin.errors import InputError
from plate_plugin.meshing.formats.builder import MeshBuilder, Numbering
from plate_plugin.meshing.formats.text import decode

NODES, ELEMENTS = ("2411", "781"), "2412"
GROUPS = ("2435", "2452", "2467", "2477")
# What a group's entry points at.
NODE_ENTRY, ELEMENT_ENTRY = 7, 8
BEAMS, SURFACES, VOLUMES = range(11, 33), range(41, 97), range(101, 119)
FITTINGS = {
    "rigid links": range(121, 123),
    "springs, dampers and gaps": range(136, 153),
    "masses": range(161, 162),
}
# By the number of nodes, which run along or round an element: its shape, and corners-first order.
LINE_ORDERS = {2: ("line", [0, 1]), 3: ("line", [0, 2, 1])}
SURFACE_ORDERS = {
    3: ("triangle", [0, 1, 2]),
    4: ("quad", [0, 1, 2, 3]),
    6: ("triangle", [0, 2, 4, 1, 3, 5]),
    8: ("quad", [0, 2, 4, 6, 1, 3, 5, 7]),
    # The format has no such element; this is how gmsh writes one.
    9: ("quad", list(range(9))),
}


def read_unv(data: bytes) -> meshio.Mesh:
    text = decode(data).replace("\r\n", "\n").replace("\r", "\n")
    parts = re.split(r"^ {0,4}-1[ \t]*$", text, flags=re.MULTILINE)
    if len(parts) < 3 or len(parts) % 2 == 0 or parts[-1].strip():
        raise InputError("the file is truncated, or not a universal mesh: it lacks the closing -1")
    datasets = [part.strip().partition("\n") for part in parts[1::2]]

    def bodies(*numbers: str) -> list[str]:
        return [body for number, _, body in datasets if number.strip() in numbers]

    builder = MeshBuilder()
    try:
        for body in bodies(*NODES):
            table = np.array(body.upper().replace("D", "E").split(), float).reshape(-1, 7)
            builder.add_nodes(table[:, 0].astype(int), table[:, 4:])
        numbers, ids, fittings = _add_elements(builder, " ".join(bodies(ELEMENTS)))
        elements = Numbering("element", numbers)
        for name, entries in _groups("\n".join(bodies(*GROUPS))):
            if len(nodes := entries[entries[:, 0] == NODE_ENTRY, 1]):
                builder.add_node_set(name, nodes)
            members = entries[entries[:, 0] == ELEMENT_ENTRY, 1]
            members = members[~np.isin(members, fittings)]
            # gmsh lists the elements of a group of points, which the format cannot hold.
            if np.isin(members, numbers).any():
                builder.add_set(name, ids[elements.rows(members, f"group {name!r}")])
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"the file is damaged ({error}); export it again") from None
    return builder.build()


def _add_elements(builder: MeshBuilder, body: str) -> tuple[Ints, Ints, list[int]]:
    """Add the elements; gives their numbers in the file, their ids, and the numbers left out."""
    fittings: dict[int, str] = {}
    words = map(int, body.split())
    rows: dict[str, dict[int, list[list[int]]]] = {}
    for number in words:
        kind, _, _, _, count = islice(words, 5)
        # A beam has three numbers for its orientation and sections before its nodes.
        nodes = list(islice(words, 3 * (kind in BEAMS) + count))[-count:]
        if fitting := next((name for name, kinds in FITTINGS.items() if kind in kinds), None):
            fittings[number] = fitting
            continue
        orders = LINE_ORDERS if kind in BEAMS else SURFACE_ORDERS if kind in SURFACES else {}
        shape, order = ("tetra", [0, 1, 2, 3]) if kind in VOLUMES else orders.get(count, ("", []))
        if not shape:
            raise InputError(f"element {number} has the type {kind}, which is not read")
        rows.setdefault(shape, {}).setdefault(count, []).append(
            [number, *(nodes[i] for i in order)]
        )
    for name in dict.fromkeys(fittings.values()):
        builder.warnings.append(f"the {name} of the mesh file are left out")
    numbers, ids = [np.zeros(0, int)], [np.zeros(0, int)]
    for shape, by_count in rows.items():
        for table in map(np.array, by_count.values()):
            numbers.append(table[:, 0])
            ids.append(builder.add_elements(shape, table[:, 1:]))
    return np.concatenate(numbers), np.concatenate(ids), list(fittings)


def _groups(body: str) -> Iterator[tuple[str, Ints]]:
    """Each group's name and its entries (k, 4), which come two to a line."""
    lines = iter(body.split("\n"))
    for header in filter(str.strip, lines):
        number, *_, count = map(int, header.split())
        name = next(lines, "").strip() or str(number)
        entries = " ".join(islice(lines, (count + 1) // 2)).split()
        yield name, np.array(entries, int).reshape(count, 4)
