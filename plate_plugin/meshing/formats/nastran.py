"""The mesh in Nastran bulk data: nodes, elements, and the nodes of constraint sets."""

import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, blaming
from plate_plugin.meshing.formats.builder import SHAPES, MeshBuilder, Numbering, warn_of_idle_nodes
from plate_plugin.meshing.formats.nastran_cards import (
    Bulk,
    Card,
    integer,
    integers,
    listed,
    read_bulk,
    real,
)
from plate_plugin.meshing.formats.systems import Kind, System

# Each card's shape and number of nodes, which follow its own number and its property's.
ELEMENT_CARDS = {
    **dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE"), ("line", 2)),
    **dict.fromkeys(("CTRIA3", "CTRIAR", "CPLSTN3", "CPLSTS3"), ("triangle", 3)),
    **dict.fromkeys(("CTRIA6", "CPLSTN6", "CPLSTS6"), ("triangle", 6)),
    **dict.fromkeys(("CQUAD4", "CQUADR", "CSHEAR", "CPLSTN4", "CPLSTS4"), ("quad", 4)),
    **dict.fromkeys(("CQUAD8", "CPLSTN8", "CPLSTS8"), ("quad", 8)),
    **dict.fromkeys(("CQUAD", "CQUAD9"), ("quad", 9)),
    **dict.fromkeys(("CPYRAM", "CPYRA"), ("pyramid", 5)),
    "CTETRA": ("tetra", 4),
    "CPENTA": ("wedge", 6),
    "CHEXA": ("hexahedron", 8),
}
OTHER_CELLS = ("CQ", "CTR", "CTET", "CHEX", "CPEN", "CPYR", "CPLST", "=")
FITTINGS = {
    "masses": ("CONM", "CMASS", "NSM"),
    "links": ("RBE", "RBAR", "RROD", "RSPLINE", "RTRPLT", "RJOINT", "RSSCON", "MPC"),
    "springs and dampers": ("CELAS", "CBUSH", "CDAMP", "CVISC", "CGAP", "GENEL"),
    "connectors": ("CONROD", "CWELD", "CFAST", "CSEAM", "CBEND", "CBEAM3"),
}
SYSTEM_CARDS = tuple(f"CORD{form}{kind}" for form in "12" for kind in "RCS")
_KINDS: dict[str, Kind] = {"R": "rectangular", "C": "cylindrical", "S": "spherical"}
# HyperMesh and Femap write the names of properties in comments.
_NAMES = (
    re.compile(r'^\$HMNAME PROP\s+(\d+)\s*"([^"]*)"', re.M),
    re.compile(r"^\$ Femap.* Property (\d+) : (.*\S)", re.M),
)


class Constraint(NamedTuple):
    """Components, such as "35", that are held at `value` on the nodes of these numbers."""

    components: str
    nodes: Ints
    value: float = 0.0


def is_nastran(data: bytes) -> bool:
    return bool(re.search(rb"^(GRID[ \t,*]|BEGIN +BULK)", data, re.I | re.M))


def read_nastran(path: Path) -> meshio.Mesh:
    bulk = read_bulk(path)
    grids, names = Grids(bulk), property_names(bulk)
    builder = MeshBuilder()
    builder.warnings += bulk.warnings
    builder.add_nodes(grids.numbers, grids.positions)
    for name, cards in bulk.cards.items():
        with blaming(name):
            if name in ELEMENT_CARDS:
                _add_elements(builder, name, cards, names)
            elif name.startswith(OTHER_CELLS):
                raise InputError("this card is not read; export shells as CTRIA3 and CQUAD4")
        for kind, starts in FITTINGS.items():
            if name.startswith(starts):
                builder.warnings.append(f"the {name} cards of the mesh file ({kind}) are left out")
    for number, constraints in grids.constraint_sets.items():
        _add_constraint_set(builder, f"SPC{number}", constraints)
    mesh = builder.build()
    if not bulk.has_end:
        warn_of_idle_nodes(mesh)
    return mesh


def property_names(bulk: Bulk) -> dict[int, str]:
    return {int(number): name for rule in _NAMES for number, name in rule.findall(bulk.text)}


def element_table(name: str, cards: list[Card]) -> Ints:
    """Each element's number, property and nodes. Its first node stands for a missing mid-side."""
    shape, size = ELEMENT_CARDS[name]
    table = integers(cards, 2 + size)
    nodes = table[:, 2:]
    if len(short := table[(nodes[:, : SHAPES[shape][1]] == 0).any(axis=1), 0]):
        raise InputError(f"element {short[0]} lacks a corner; the file is truncated or damaged")
    table[:, 2:] = np.where(nodes == 0, nodes[:, :1], nodes)
    return table


class Grids:
    """A deck's nodes, with the coordinate systems and the constraints that refer to them."""

    def __init__(self, bulk: Bulk) -> None:
        if "GRID" not in bulk.cards:
            raise InputError("the file has no GRID cards, so it is not a Nastran mesh")
        self.bulk, self._cards = bulk, bulk.cards["GRID"]
        self._systems: dict[int, System | None] = {0: System()}
        with blaming("GRID"):
            self.numbers = integers(self._cards, 1)[:, 0]
            self.numbering = Numbering("node", self.numbers)
            self._placed_in = self.column(1)
            self._given = np.array(
                [[real(word) for word in (card + [""] * 4)[2:5]] for card in self._cards]
            )
            self.positions = self._positions(np.arange(len(self.numbers)))

    def column(self, index: int) -> Ints:
        """A whole number of each GRID, which is GRDSET's where it is blank."""
        default = self.bulk.cards.get("GRDSET", [Card()])[0].word(index)
        return np.array([integer(card.word(index) or default) for card in self._cards])

    def system(self, number: int) -> System:
        if number not in self._systems:
            self._systems[number] = None
            self._systems[number] = self._defined(number)
        if (system := self._systems[number]) is None:
            raise InputError(f"coordinate system {number} is defined in terms of itself")
        return system

    def _positions(self, rows: Ints) -> Floats:
        points, systems = self._given[rows], self._placed_in[rows]
        for number in set(systems.tolist()) - {0}:
            points[systems == number] = self.system(number).place(points[systems == number])
        return points

    def _defined(self, number: int) -> System:
        for name, card in self.bulk.named(*SYSTEM_CARDS):
            for at in (0, 4) if name[4] == "1" else (0,):
                if card.integer(at) != number:
                    continue
                if name[4] == "1":
                    nodes = np.array([card.integer(at + n) for n in (1, 2, 3)])
                    a, b, c = self._positions(self.numbering.rows(nodes, name))
                elif len(card) < 11:
                    raise InputError(f"{name} {number} lacks its third point; add that line")
                else:
                    a, b, c = self.system(card.integer(1)).place(card.reals(2, 9).reshape(3, 3))
                return System.from_zx(a, b - a, c - a, _KINDS[name[5]])
        raise InputError(
            f"coordinate system {number} is not a CORD1 or CORD2 card of this file; "
            "add it, or export in the basic system"
        )

    @cached_property
    def constraint_sets(self) -> dict[int, list[Constraint]]:
        sets: dict[int, list[Constraint]] = defaultdict(list)
        for name, card in self.bulk.named("SPC", "SPC1", "SPCADD"):
            with blaming(name):
                if name == "SPCADD":
                    added = listed(card[1:], np.array(list(sets), int)).tolist()
                    sets[card.integer(0)] += [item for n in added for item in sets.get(n, [])]
                elif name == "SPC":
                    sets[card.integer(0)] += self.constraints_of(card)
                else:
                    nodes = listed(card[2:], self.numbers)
                    sets[card.integer(0)] += self._constraint(card.word(1), nodes, 0.0)
        return dict(sets)

    def constraints_of(self, card: Card) -> list[Constraint]:
        """Those of an SPC or an SPCD."""
        found = []
        for at in (1, 4):
            if card.word(at) not in ("", "GSET"):
                nodes = self.nodes_of(card, at)
                found += self._constraint(card.word(at + 1), nodes, card.real(at + 2))
        return found

    def nodes_of(self, card: Card, index: int) -> Ints:
        """The node in a field, or the set that it names on a card with OptiStruct's GSET."""
        number = card.integer(index)
        if "GSET" not in card:
            return np.array([number])
        for name, given in self.bulk.named("SET", "SET1", "SET3"):
            if given.word(0) == str(number):
                kind = {"SET": ["GRID", "LIST"], "SET1": [], "SET3": ["GRID"]}[name]
                words = [word for word in given[1:] if word]
                if words[: len(kind)] != kind:
                    raise InputError(f"{name} {number} is not a plain list of nodes; make it one")
                return listed(words[len(kind) :], self.numbers)
        raise InputError(f"GSET names the set {number}, which the file does not define")

    def _constraint(self, components: str, nodes: Ints, value: float) -> list[Constraint]:
        if not re.fullmatch("0|[1-6]*", components):
            raise InputError(f"{components!r} is no list of the components 1 to 6")
        if components in ("", "0"):
            # That of a scalar point, which is no node of a mesh.
            nodes = nodes[np.isin(nodes, self.numbers)]
        ordered = "".join(sorted(set(components))) or "0"
        return [Constraint(ordered, nodes, value)] if len(nodes) else []


def _add_elements(
    builder: MeshBuilder, name: str, cards: list[Card], names: dict[int, str]
) -> None:
    shape, table = ELEMENT_CARDS[name][0], element_table(name, cards)
    properties, ids = table[:, 1], builder.add_elements(shape, table[:, 2:])
    for number in sorted(set(properties.tolist()) - {0}):
        builder.add_group(SHAPES[shape][0], number, names.get(number), ids[properties == number])


def _add_constraint_set(builder: MeshBuilder, name: str, constraints: list[Constraint]) -> None:
    by_components: dict[str, list[Ints]] = defaultdict(list)
    for constraint in constraints:
        by_components[constraint.components].append(constraint.nodes)
    builder.add_held_nodes(name, {key: np.concatenate(n) for key, n in by_components.items()})
