"""The sheets of a model workbook and their columns."""

import re
from dataclasses import dataclass
from functools import lru_cache

from msgspec import inspect

from plate_plugin.conversion import bare, struct_info
from plate_plugin.sections import Material

CORNERS = ("node1", "node2", "node3", "node4")
FORCES = ("fz", "mx", "my", "fx", "fy")
FREEDOMS = ("w", "rx", "ry", "u", "v")


def _takes_number(kind: inspect.Type) -> bool:
    options = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    return any(isinstance(bare(option), inspect.FloatType) for option in options)


MATERIAL_FIELDS = [field for field in struct_info(Material).fields if _takes_number(field.type)]


@dataclass(frozen=True)
class SheetLayout:
    """One sheet: its name, the columns it must have, and the others it may have."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    def column(self, heading: str) -> str | None:
        """The column under this heading, whatever its case, spacing, plural or unit."""
        word = _meaning(heading)
        if word in ("id", "no", "nr", "number", "name") and word not in self.columns:
            return self.required[0]
        return next((column for column in self.columns if _meaning(column) == word), None)


SETTINGS = SheetLayout("Model", ("setting", "value"))
NODES = SheetLayout("Nodes", ("node", "x", "y"))
ELEMENTS = SheetLayout("Elements", ("element", *CORNERS[:3]), ("node4", "material"))
MATERIALS = SheetLayout(
    "Materials", ("material", "thickness"), (*(f.name for f in MATERIAL_FIELDS), "angle", "offset")
)
SUPPORTS = SheetLayout("Supports", ("nodes", "hold"), ("kind", "name", *FREEDOMS, "case"))
NODAL_LOADS = SheetLayout("Nodal loads", ("nodes",), (*FORCES, "case"))
EDGE_LOADS = SheetLayout("Edge loads", ("node1", "node2"), (*FORCES, "case"))
PRESSURES = SheetLayout("Pressures", ("elements", "pz"), ("case",))
COMBINATIONS = SheetLayout("Combinations", ("combination", "case", "factor"))
PROBES = SheetLayout("Probes", ("probe", "x", "y"))

LAYOUTS = (
    *(SETTINGS, NODES, ELEMENTS, MATERIALS, SUPPORTS),
    *(NODAL_LOADS, EDGE_LOADS, PRESSURES, COMBINATIONS, PROBES),
)
# In these columns a merged cell can only mean the same word for each of its rows.
LABELS = ("material", "hold", "kind", "name", "case", "combination")

_SYNONYMS = {
    **{f"n{number}": f"node{number}" for number in range(1, 5)},
    "t": "thickness",
    "loadcase": "case",
    "pointload": "nodalload",
    "lineload": "edgeload",
    "pressureload": "pressure",
}


def folded(heading: str) -> str:
    """A heading without its case, spacing, plural ending, or unit in brackets."""
    bare = re.sub(r"\(.*\)|\[.*\]", "", heading)
    return re.sub(r"[\W_]", "", bare.casefold()).removesuffix("s")


def layout_of(title: str) -> SheetLayout | None:
    """The layout of the sheet with this title."""
    return next((layout for layout in LAYOUTS if folded(layout.name) == _meaning(title)), None)


@lru_cache(maxsize=4096)
def _meaning(heading: str) -> str:
    return folded(_SYNONYMS.get(folded(heading), heading))
