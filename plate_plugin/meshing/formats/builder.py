"""A meshio.Mesh put together from nodes and elements under a file's own numbers."""

import meshio
import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, position
from plate_plugin.mesh.tags import group_key

# Each shape's dimension and number of corners.
SHAPES = {
    "vertex": (0, 1),
    "line": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}
SECOND_ORDER = ("line3", "triangle6", "quad8", "quad9")
ANY_ORDER = {
    "line": "VTK_LAGRANGE_CURVE",
    "triangle": "VTK_LAGRANGE_TRIANGLE",
    "quad": "VTK_LAGRANGE_QUADRILATERAL",
}


class MeshBuilder:
    """Collects a file's parts in any order. Elements are known by the ids given out for them."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.group_warnings: dict[str, str] = {}  # by name, for a model that uses the group
        self._node_numbers: list[Ints] = [np.zeros(0, int)]
        self._points: list[Floats] = [np.zeros((0, 3))]
        self._blocks: dict[tuple[str, int], list[tuple[Ints, Ints]]] = {}
        self._entities: list[Ints] = [np.zeros(0, int)]
        self._element_count = 0
        self._sets: dict[str, list[Ints]] = {}
        self._node_sets: dict[str, list[Ints]] = {}

    def add_nodes(self, numbers: Ints, points: Floats) -> None:
        self._node_numbers.append(numbers)
        self._points.append(points)

    def add_elements(self, shape: str, nodes: Ints, entities: Ints | int | None = None) -> Ints:
        """Add rows of node numbers, corners first, in gmsh's `entities`; gives their ids."""
        dim, corners = SHAPES[shape]
        if dim == 3:
            nodes = nodes[:, :corners]
        kind = shape if nodes.shape[1] == corners else f"{shape}{nodes.shape[1]}"
        if kind != shape and kind not in SECOND_ORDER:
            kind = ANY_ORDER[shape]
        ids = self._element_count + np.arange(len(nodes))
        self._element_count += len(nodes)
        self._blocks.setdefault((kind, nodes.shape[1]), []).append((ids, nodes))
        if entities is not None:
            self._entities.append(np.broadcast_to(entities, len(nodes)))
        return ids

    def add_group(self, dim: int, number: int, name: str | None, ids: Ints) -> None:
        self.add_set(group_key(dim, number, name), ids)

    def add_set(self, name: str, ids: Ints) -> None:
        self._sets.setdefault(name, []).append(ids)

    def add_node_set(self, name: str, numbers: Ints) -> None:
        self._node_sets.setdefault(name, []).append(numbers)

    def add_held_nodes(self, name: str, nodes_by_components: dict[str, Ints]) -> None:
        """The nodes of a deck's constraints; if they differ in what they hold, each kind too."""
        if not nodes_by_components:
            return
        nodes = np.unique(np.concatenate(list(nodes_by_components.values())))
        self.add_node_set(name, nodes)
        held = np.zeros((len(nodes), 7), bool)
        for components, members in nodes_by_components.items():
            held[np.searchsorted(nodes, members)[:, None], [int(c) for c in components]] = True
        if (held != held[:1]).any():
            kinds = {f"{name}.{key}": members for key, members in nodes_by_components.items()}
            for kind, members in kinds.items():
                self.add_node_set(kind, members)
            self.group_warnings[name] = (
                f"the nodes of group {name!r} hold different components in the deck, but the "
                f"model treats them all alike. Use the groups {', '.join(kinds)}, which are named "
                "by their components, or solve the deck itself"
            )

    def node_rows(self, numbers: Ints) -> Ints:
        return Numbering("node", np.concatenate(self._node_numbers)).rows(numbers, "the file")

    def build(self) -> meshio.Mesh:
        points = np.concatenate(self._points)
        nodes = Numbering("node", np.concatenate(self._node_numbers))
        if len(moved := np.flatnonzero((points != points[nodes.first]).any(axis=1))):
            row = moved[0]
            if np.isfinite(points[row]).all():
                raise InputError(
                    f"node {nodes.numbers[row]} is given twice, at {position(points[row])} "
                    f"and at {position(points[nodes.first[row]])}; give each its own number"
                )
        cells, block_ids = [], []
        block_of, row_of = np.zeros((2, self._element_count), int)
        for block, ((kind, _), parts) in enumerate(self._blocks.items()):
            ids, numbers = map(np.concatenate, zip(*parts, strict=True))
            block_of[ids], row_of[ids] = block, np.arange(len(ids))
            cells.append((kind, nodes.rows(numbers, "an element")))
            block_ids.append(ids)
        cell_sets = {}
        for name, members in self._sets.items():
            ids = np.concatenate(members)
            cell_sets[name] = [row_of[ids[block_of[ids] == block]] for block in range(len(cells))]
        point_sets = {
            name: nodes.rows(np.concatenate(members), f"set {name!r}")
            for name, members in self._node_sets.items()
        }
        entities = np.concatenate(self._entities)
        data = {"gmsh:geometrical": [entities[ids] for ids in block_ids]} if len(entities) else {}
        return meshio.Mesh(
            points,
            cells,
            cell_data=data,
            cell_sets=cell_sets,
            point_sets=point_sets,
            info={"warnings": self.warnings, "group_warnings": self.group_warnings},
        )


class Numbering:
    """The rows of a file's nodes or elements, found by their numbers."""

    def __init__(self, noun: str, numbers: Ints) -> None:
        self.noun, self.numbers = noun, numbers
        self._known, self._rows, inverse = np.unique(numbers, True, True)
        self.first: Ints = self._rows[inverse]

    def rows(self, numbers: Ints, user: str) -> Ints:
        known = self._known
        if len(known) and known[-1] - known[0] == len(known) - 1:
            found = np.clip(numbers - known[0], 0, len(known) - 1)
        else:
            found = np.minimum(np.searchsorted(known, numbers), len(known) - 1)
        missing = numbers[known[found] != numbers] if len(known) else numbers.ravel()
        if len(missing):
            raise InputError(
                f"{user} uses {self.noun} {missing[0]}, which the file does not define; "
                "it is incomplete or damaged"
            )
        rows: Ints = self._rows[found]
        return rows


def warn_of_idle_nodes(mesh: meshio.Mesh, *used: Ints) -> None:
    """In a format with no end mark, nodes without elements are the only trace of a lost tail."""
    is_idle = np.ones(len(mesh.points), bool)
    for nodes in (*(block.data for block in mesh.cells), *mesh.point_sets.values(), *used):
        is_idle[nodes] = False
    if is_idle.any():
        mesh.info["warnings"].append(
            f"{np.count_nonzero(is_idle)} nodes are in no element, the first at "
            f"{position(mesh.points[is_idle][0])}; check that the mesh file is not cut short"
        )
