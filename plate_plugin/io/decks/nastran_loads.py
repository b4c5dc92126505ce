"""Nastran's static load sets."""

from collections import defaultdict

import numpy as np

from plate_plugin.arrays import Bools, Floats, Ints
from plate_plugin.errors import InputError, blaming
from plate_plugin.io.decks.loads import LoadCase
from plate_plugin.io.decks.supports import columns_of
from plate_plugin.io.decks.surface import Surface
from plate_plugin.io.decks.translation import not_understood
from plate_plugin.meshing.formats.nastran import Grids
from plate_plugin.meshing.formats.nastran_cards import Card, listed

# The second row is refused, but only in a set that a subcase selects.
LOAD_CARDS = (
    *("LOAD", "FORCE", "MOMENT", "PLOAD2", "PLOAD4", "GRAV", "SPCD"),
    *("FORCE1", "FORCE2", "MOMENT1", "MOMENT2", "PLOAD", "PLOAD1", "RFORCE", "ACCEL", "ACCEL1"),
)
MASS_CARDS = ("CONM2", "CONM1", "CMASS1", "CMASS2", "CMASS3", "CMASS4")


class LoadSets:
    def __init__(self, grids: Grids, surface: Surface, mass_factor: float) -> None:
        self.grids, self.surface, self.mass_factor = grids, surface, mass_factor
        self.sets: dict[int, dict[str, list[Card]]] = defaultdict(lambda: defaultdict(list))
        for name, card in grids.bulk.named(*LOAD_CARDS):
            with blaming(name):
                self.sets[card.integer(0)][name].append(card)
        self.masses = [name for name in MASS_CARDS if name in grids.bulk.cards]
        if self.masses:
            surface.warnings.append(
                f"the masses of {', '.join(self.masses)} are no part of the model's own mass: "
                "they add to GRAV, but not to vibration"
            )

    def apply(self, number: int, case: LoadCase, enforced: Floats, held: Bools) -> None:
        """Add a set to the case. Its SPCD cards replace the `enforced` values (n, 6)."""
        moved = np.full(enforced.shape, np.nan)
        for name, cards, factor in self._terms(number, 1.0, ()):
            with blaming(f"{name} {cards[0].word(0)}"):
                if name in ("FORCE", "MOMENT"):
                    case.add_forces(*self._forces(cards, factor), are_moments=name == "MOMENT")
                elif name in ("PLOAD2", "PLOAD4"):
                    read = self._pload2 if name == "PLOAD2" else self._pload4
                    cells, values, directions = map(
                        np.concatenate, zip(*map(read, cards), strict=True)
                    )
                    case.add_pressure(cells, factor * values, directions)
                elif name == "GRAV":
                    self._add_gravity(case, factor * np.sum([*map(self._acceleration, cards)], 0))
                elif name == "SPCD":
                    self._add_movements(cards, factor, moved, held)
                else:
                    raise not_understood("this load")
        np.copyto(enforced, moved, where=~np.isnan(moved))

    def _terms(
        self, number: int, factor: float, callers: tuple[int, ...]
    ) -> list[tuple[str, list[Card], float]]:
        """The cards of a set by their name, each with its factor from the LOAD cards above it."""
        if number in callers:
            raise InputError(f"LOAD {number} includes itself; give it a number of its own")
        if number not in self.sets:
            raise InputError(f"the load set {number} is selected, but the bulk data lacks it")
        terms = [
            (name, cards, factor) for name, cards in self.sets[number].items() if name != "LOAD"
        ]
        for card in self.sets[number].get("LOAD", []):
            for at in filter(card.word, range(3, len(card), 2)):
                own = factor * card.real(1) * card.real(at - 1)
                terms += self._terms(card.integer(at), own, (*callers, number))
        return terms

    def _forces(self, cards: list[Card], factor: float) -> tuple[Ints, Floats]:
        nodes, vectors = [], []
        for card in cards:
            _refuse_other_fields(card, 7, "GSET", "ROT")
            nodes.append(self.surface.nodes.rows(self.grids.nodes_of(card, 1), "it"))
            axes = self.grids.system(card.integer(2)).axes_at(self.surface.positions[nodes[-1]])
            vectors.append(factor * card.real(3) * card.reals(4, 3) @ axes)
        return np.concatenate(nodes), np.concatenate(vectors)

    def _pload2(self, card: Card) -> tuple[Ints, Floats, Floats]:
        cells = self._cells(card[2:])
        return cells, np.full((len(cells), 4), card.real(1)), self.surface.normals[cells]

    def _pload4(self, card: Card) -> tuple[Ints, Floats, Floats]:
        _refuse_other_fields(card, 12, "SURF", "NORM")
        if card.word(6) not in ("", "THRU"):
            raise not_understood(f"its field {card.word(6)}")
        cells = self._cells([card.word(1), *card[6:8]] if card.word(6) else [card.word(1)])
        values = [card.real(at, card.real(2)) for at in range(2, 6)]
        directions = self.surface.normals[cells]
        if (given := card.reals(9, 3)).any():
            axes = self.grids.system(card.integer(8)).axes_at(self.surface.centres[cells])
            directions = given / np.linalg.norm(given) @ axes
        return cells, np.tile(values, (len(cells), 1)), directions

    def _cells(self, words: list[str]) -> Ints:
        elements = self.surface.elements
        if not len(numbers := listed(words, elements.numbers)):
            raise InputError("it names no element of the deck; check its numbers")
        return elements.rows(numbers, "it")

    def _acceleration(self, card: Card) -> Floats:
        system = self.grids.system(card.integer(1))
        if system.kind != "rectangular":
            raise InputError(f"its system is {system.kind}; give a rectangular one")
        vector: Floats = card.real(2) * card.reals(3, 3) @ system.axes
        return vector

    def _add_gravity(self, case: LoadCase, acceleration: Floats) -> None:
        count = len(self.surface.corners)
        case.add_gravity(np.arange(count), np.tile(acceleration, (count, 1)))
        for name in set(self.masses) - {"CONM2"}:
            raise not_understood(f"the weight of {name}")
        for _, card in self.grids.bulk.named("CONM2"):
            node = self.surface.nodes.rows(np.array([card.integer(1)]), "CONM2")
            at, weight = (
                self.surface.positions[node],
                self.mass_factor * card.real(3) * acceleration,
            )
            # The system -1 gives the centre of mass itself, and any other its offset.
            if card.integer(2) == -1:
                arm = card.reals(4, 3) - at
            else:
                arm = card.reals(4, 3) @ self.grids.system(card.integer(2)).axes_at(at)
            case.add_forces(node, weight[None])
            case.add_forces(node, np.cross(arm, weight), are_moments=True)

    def _add_movements(self, cards: list[Card], factor: float, moved: Floats, held: Bools) -> None:
        for card in cards:
            for components, numbers, value in self.grids.constraints_of(card):
                nodes = self.surface.nodes.rows(numbers, "it")
                where = nodes[:, None], columns_of(components.replace("0", "1"))
                if not held[where].all():
                    raise InputError(f"no SPC holds {components} of node {numbers[0]}; add one")
                moved[where] = np.nan_to_num(moved[where]) + factor * value


def _refuse_other_fields(card: Card, start: int, *known: str) -> None:
    for word in card[start:]:
        if word and word not in known:
            raise not_understood(f"its field {word}")
