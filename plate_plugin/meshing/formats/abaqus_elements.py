"""Abaqus's element types, and the data lines of *Element."""

import re

import numpy as np

from plate_plugin.arrays import Ints
from plate_plugin.errors import InputError
from plate_plugin.meshing.formats.abaqus_cards import Keyword, numbers, whole

_PLANE = r"(?:S|DS|STRI|M3D|SFM3D|R3D|CPS|CPE|CPEG|CAX|DC2D|AC2D)"
_SOLID = r"(?:D?C3D|SC|CSS|COH3D)"
# A pattern for element types, their shape, and the number of their nodes.
ELEMENT_TYPES = (
    (r"STRI65", "triangle", 6),
    (_PLANE + r"3(?!D)\D*", "triangle", 3),
    (_PLANE + r"6\D*", "triangle", 6),
    (_PLANE + r"4\D*5?", "quad", 4),
    (_PLANE + r"8\D*5?", "quad", 8),
    (_PLANE + r"9\D*5?", "quad", 9),
    (r"(?:B[23][13]|PIPE[23]1|T[23]D2|R2D2|RB[23]D2)\D*", "line", 2),
    (r"(?:B[23]2|PIPE[23]2|T[23]D3)\D*", "line", 3),
    *((rf"{_SOLID}{size}\D*", "tetra", size) for size in (4, 10)),
    *((rf"{_SOLID}{size}\D*", "wedge", size) for size in (6, 15)),
    *((rf"{_SOLID}{size}\D*", "hexahedron", size) for size in (8, 20, 27)),
)
FITTINGS = ("MASS", "ROTARYI", "HEATCAP", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "JOINTC")
_DAMAGED = "each {} needs {} nodes, but one has not; the file is truncated or damaged"


def is_fitting(kind: str) -> bool:
    return kind.startswith(FITTINGS)


def element_rows(keyword: Keyword) -> tuple[str, Ints, Ints, Ints]:
    """The shape, the numbers, the nodes with corners first, and the nodes that are in no shape."""
    kind = keyword.choice("TYPE")
    if is_fitting(kind):
        # Connectors in an assembly name their nodes as INSTANCE.number.
        rows = [[word if word.isdecimal() else "0" for word in line] for line in keyword.lines()]
        table = whole(numbers([word for row in rows for word in (row + ["0"] * 3)[:3]]))
        return "", table[::3], np.zeros((len(rows), 0), int), np.delete(table, np.s_[::3])
    known = [entry[1:] for entry in ELEMENT_TYPES if re.fullmatch(entry[0], kind)]
    if not known:
        raise InputError(f"the type {kind!r} is not read; export shells such as S3 and S4")
    shape, size = known[0]
    if shape == "line":
        # A beam may have one node more, which only orients its section.
        table = whole(keyword.table(size + 2))
        if not table[:, :-1].all():
            raise InputError(_DAMAGED.format(kind, size))
        return shape, table[:, 0], table[:, [1, 3, 2] if size == 3 else [1, 2]], table[:, -1]
    values = whole(numbers(keyword.body.replace(",", " ").split()))
    if len(values) % (size + 1):
        raise InputError(_DAMAGED.format(kind, size))
    table = values.reshape(-1, size + 1)
    return shape, table[:, 0], table[:, 1:], np.zeros(0, int)
