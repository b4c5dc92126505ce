"""A deck's shell elements as a plate, which remembers how each of them was drawn."""

from collections.abc import Collection, Sequence
from itertools import chain

import meshio
import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.errors import InputError, position
from plate_plugin.io.msh.views import plain_name
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.mesh.repair import first_of_coincident
from plate_plugin.meshing.formats.builder import Numbering


class Surface:
    """Nodes are the rows of `positions`, in the plate or not. Cells are the plate's.

    Each block holds the numbers of some elements and those of their nodes, corners first.
    """

    def __init__(
        self, numbers: Ints, positions: Floats, blocks: Sequence[tuple[Ints, Ints]]
    ) -> None:
        if not blocks:
            raise InputError("the deck has no shell elements")
        self.positions, self.nodes = positions, Numbering("node", numbers)
        self.elements = Numbering("element", np.concatenate([block[0] for block in blocks]))
        _refuse_repeats(self.nodes, (positions != positions[self.nodes.first]).any(axis=1))
        _refuse_repeats(self.elements, self.elements.first != np.arange(len(self.elements.first)))
        parts = [_corners_and_midsides(self.nodes.rows(nodes, "an element")) for _, nodes in blocks]
        # Corners (m, 4) in the deck's order, and mid-side nodes with their sides' ends (k, 3).
        self.corners, self.midsides = map(np.concatenate, zip(*parts, strict=True))
        self.plate_nodes, cells = np.unique(self.corners, return_inverse=True)
        source = meshio.Mesh(positions[self.plate_nodes], [("quad", cells.reshape(-1, 4))])
        self.mesh = from_meshio(source, join=False)
        if len(self.mesh.cells) < len(self.corners):
            raise InputError("two elements lie on the same nodes; give one of them both sections")
        self.groups: dict[str, Group] = {group.label: group for group in self.mesh.groups}
        self.warnings = list(self.mesh.warnings)

        self.axes = self.mesh.frame.axes
        a, b, c, d = positions[self.corners.T]
        # +1 where the element's normal, by the right-hand rule, is the plate's z; else -1.
        self.sides: Floats = np.sign(np.cross(c - a, d - b) @ self.axes[2])
        self.normals: Floats = self.sides[:, None] * self.axes[2]
        self.centres = self.mesh.frame.to_space(self.mesh.centres)
        self.has_twin = np.zeros(len(positions), bool)
        self._notice_seams_and_arcs()

    def in_plate_axes(self, vectors: Floats) -> Floats:
        """Global vectors (..., 3) in the plate's axes, without the noise of an inclined plane."""
        turned = vectors @ self.axes.T
        noise = 1e-12 if np.isin(abs(self.axes), (0, 1)).all() else 1e-4
        return np.where(abs(turned) <= noise * abs(turned).max(axis=-1, keepdims=True), 0.0, turned)

    def group(self, name: str, dim: int, members: Ints) -> str:
        """Add a group of the plate's nodes, edges or cells; gives the name that it gets."""
        name = plain_name(name, 100)
        earlier = self.groups.get(name)
        if not (earlier and earlier.dim == dim and np.array_equal(earlier.members, members)):
            name = unused_name(name, self.groups)
            self.groups[name] = Group(dim, members, name)
        return name

    def place(self, name: str, cells: Ints) -> dict[str, str]:
        """The key that puts a section or a load on these cells."""
        return {} if len(cells) == len(self.corners) else {"on": self.group(name, 2, cells)}

    def finished(self) -> PlateMesh:
        return self.mesh.with_groups(list(self.groups.values()), list(dict.fromkeys(self.warnings)))

    def _notice_seams_and_arcs(self) -> None:
        first = first_of_coincident(self.mesh, np.zeros(len(self.plate_nodes), bool))
        if len(twins := np.flatnonzero(first != np.arange(len(first)))):
            self.has_twin[self.plate_nodes[np.concatenate([twins, first[twins]])]] = True
            self.warnings.append(
                f"{len(twins)} nodes coincide with others, the first at "
                f"{position(self.mesh.points[twins[0]])}; they stay apart, as in the deck"
            )
        middle, start, end = self.positions[self.midsides.T]
        chord = end - start
        if np.any(abs(np.cross(middle - start, chord)).sum(1) > 1e-3 * (chord * chord).sum(1)):
            self.warnings.append("only the corners of cells are used, so curved sides are straight")


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}-{number}" for number in range(2, len(taken) + 2))
    return next(choice for choice in chain([name], numbered) if choice not in taken)


def alike(keys: Floats | Ints) -> list[Ints]:
    """The indices of each set of equal rows, in the order of their first appearance."""
    if not len(keys):
        return []
    labels = np.unique(keys.reshape(len(keys), -1) + 0, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(labels, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(labels[order])) + 1), key=lambda i: i[0])


def tidy(value: float) -> float:
    """A computed value without its round-off, for people to read."""
    return float(f"{value:.12g}") + 0.0


def _corners_and_midsides(nodes: Ints) -> tuple[Ints, Ints]:
    count = 3 if nodes.shape[1] in (3, 6) else 4
    corners = nodes[:, [0, 1, 2, 3 % count]]
    # The centre of a nine-node cell counts as the middle of a diagonal.
    ends = [(side, (side + 1) % count) for side in range(count)] + [(0, 2)]
    rows = [nodes[:, [at, *ends[at - count]]] for at in range(count, nodes.shape[1])]
    midsides = np.concatenate([np.zeros((0, 3), int), *rows])
    return corners, midsides[~np.isin(midsides[:, 0], corners)]


def _refuse_repeats(numbering: Numbering, is_repeat: Bools) -> None:
    for number in numbering.numbers[is_repeat]:
        raise InputError(f"{numbering.noun} {number} is given twice; give each its own number")
