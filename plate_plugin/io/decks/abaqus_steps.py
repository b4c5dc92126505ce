"""Abaqus's steps as load cases.

A general step starts with the loads and constraints of the one before it. A perturbation step
starts with its constraints alone, and passes nothing on.
"""

from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, blaming
from plate_plugin.io.decks.loads import LoadCase
from plate_plugin.io.decks.supports import Constraints, columns_of
from plate_plugin.io.decks.surface import Surface, unused_name
from plate_plugin.io.decks.translation import not_understood
from plate_plugin.meshing.formats.abaqus import Assembly, Instance
from plate_plugin.meshing.formats.abaqus_cards import Keyword, held_components, number

_FACES = {"SPOS": 1.0, "SNEG": -1.0}


class _Key(NamedTuple):
    """What a later step must repeat in order to change a load."""

    keyword: str
    label: str
    region: str


class _Load(NamedTuple):
    rows: Ints  # nodes or cells
    vectors: Floats  # (k, 3), in global axes


@dataclass
class _State:
    constraints: Constraints
    values: Floats  # (n, 6), of the held components
    inherited: dict[_Key, list[_Load]] = field(default_factory=dict)
    loads: dict[_Key, list[_Load]] = field(default_factory=dict)
    keeps_constraints: bool = True

    def fork(self) -> "_State":
        loads = {key: list(parts) for key, parts in self.loads.items()}
        return _State(self.constraints.copy(), self.values.copy(), copy(self.inherited), loads)


def read_steps(
    assembly: Assembly, surface: Surface, nodal_axes: Floats
) -> dict[str, tuple[Constraints, LoadCase]]:
    reader = _Reader(assembly, surface, nodal_axes)
    model: list[tuple[Keyword, Instance]] = []
    steps: list[list[tuple[Keyword, Instance]]] = []
    scope = model
    for keyword, instance in assembly.others:
        if keyword.name == "STEP":
            steps.append(scope := [])
        scope.append((keyword, instance))
        scope = model if keyword.name == "ENDSTEP" else scope
    if scope is not model:
        raise InputError("the file is truncated: it ends inside a *Step")
    state = _State(Constraints(surface, nodal_axes), np.zeros((len(nodal_axes), 6)))
    for keyword, instance in model:
        reader.read(keyword, instance, state)
    for index, step in enumerate(steps, 1):
        name = step[0][0].options.get("NAME") or f"Step-{index}"
        with blaming(f"step {name!r}"):
            state = reader.step(name, step, state)
    if not reader.cases:
        reader.finish("default", state)
        surface.warnings.append("the deck has no static step")
    return reader.cases


class _Reader:
    def __init__(self, assembly: Assembly, surface: Surface, nodal_axes: Floats) -> None:
        self.assembly, self.surface, self.nodal_axes = assembly, surface, nodal_axes
        self.cases: dict[str, tuple[Constraints, LoadCase]] = {}
        self.surfaces = {
            instance.key(keyword.options.get("NAME", "")): (keyword, instance)
            for keyword, instance in assembly.others
            if keyword.name == "SURFACE"
        }

    def step(self, name: str, keywords: list[tuple[Keyword, Instance]], before: _State) -> _State:
        """Add the step's cases; gives the state that the next step starts from."""
        head, names = keywords[0][0], {keyword.name for keyword, _ in keywords}
        if "STATIC" not in names:
            if not names & {"FREQUENCY", "BUCKLE"}:
                raise InputError("it has no *Static; add that")
            self.surface.warnings.append(f"the step {name!r} is not static, and is left out")
            return before
        if head.choice("NLGEOM", "NO") != "NO":
            raise not_understood("NLGEOM")
        is_perturbation = "PERTURBATION" in head.options
        state = common = before.fork()
        state.inherited, state.loads = state.inherited | state.loads, {}
        if is_perturbation:
            state.inherited, state.values[:] = {}, 0
        # What stands outside the step's load cases belongs to all of them.
        cases: list[tuple[str, list[tuple[Keyword, Instance]]]] = []
        is_inside = False
        for keyword, instance in keywords:
            if keyword.name in ("LOADCASE", "ENDLOADCASE"):
                if is_inside := keyword.name == "LOADCASE":
                    cases.append((keyword.options.get("NAME") or name, []))
            elif is_inside:
                cases[-1][1].append((keyword, instance))
            else:
                self.read(keyword, instance, common)
        for case, own in cases or [(name, [])]:
            state = common.fork()
            for keyword, instance in own:
                self.read(keyword, instance, state)
            self.finish(case, state)
        return before if is_perturbation else common

    def read(self, keyword: Keyword, instance: Instance, state: _State) -> None:
        is_new = keyword.choice("OP") == "NEW"
        with blaming(keyword.title):
            if keyword.name == "BOUNDARY":
                if keyword.choice("TYPE", "DISPLACEMENT") != "DISPLACEMENT":
                    raise not_understood(f"TYPE={keyword.choice('TYPE')}")
                if is_new and state.keeps_constraints:
                    state.constraints = Constraints(self.surface, self.nodal_axes)
                    state.values[:], state.keeps_constraints = 0, False
                for line in filter(None, keyword.lines()):
                    self._hold(line, instance, state)
            elif keyword.name in ("CLOAD", "DLOAD", "DSLOAD"):
                if is_new:
                    kept = state.inherited.items()
                    state.inherited = {k: load for k, load in kept if k.keyword != keyword.name}
                for line in filter(None, keyword.lines()):
                    region, label, *values = line + [""] * 5
                    key = _Key(keyword.name, label.upper(), instance.key(region))
                    load = self._load(key, [number(word) for word in values[:4]])
                    state.loads.setdefault(key, []).append(load)
                    state.inherited.pop(key, None)

    def finish(self, name: str, state: _State) -> None:
        case = LoadCase(self.surface)
        old, new = _by_kind(state.inherited), _by_kind(state.loads)
        for (keyword, label), load in [*old.items(), *new.items()]:
            with blaming(f"*{keyword.title()} {label}"):
                if keyword == "CLOAD":
                    case.add_forces(*load, are_moments=int(label) > 3)
                elif label == "GRAV":
                    case.add_gravity(*load)
                else:
                    case.add_pressure(load.rows, np.ones((len(load.rows), 1)), load.vectors)
        for keyword, label in old.keys() & new.keys():
            both = np.intersect1d(old[keyword, label].rows, new[keyword, label].rows)
            if len(both) and keyword != "DSLOAD":
                raise InputError(
                    f"*{keyword.title()} {label} meets an earlier step's under another set's name, "
                    "and may replace it or add to it; give op=NEW and all of the step's loads"
                )
        case.move(state.values, self.nodal_axes)
        self.cases[unused_name(name, self.cases)] = state.constraints, case

    def _hold(self, line: list[str], instance: Instance, state: _State) -> None:
        nodes = self.surface.nodes.rows(self.assembly.members("NSET", line[0], instance), "it")
        if components := held_components(line):
            is_number = line[0].rpartition(".")[2].isdecimal()
            name = f"Boundary.{components}" if is_number else instance.prefix + line[0]
            state.constraints.add(name, nodes, components)
            state.values[nodes[:, None], columns_of(components)] = number("".join(line[3:4]))

    def _load(self, key: _Key, values: list[float]) -> _Load:
        size, direction = values[0], np.array(values[1:])
        if key.keyword == "CLOAD":
            if key.label not in tuple("123456"):
                raise not_understood(f"a load on the degree of freedom {key.label!r}")
            numbers = self.assembly.members("NSET", key.region, Instance())
            nodes = np.unique(self.surface.nodes.rows(numbers, "it"))
            return _Load(nodes, size * self.nodal_axes[nodes, (int(key.label) - 1) % 3])
        if key.keyword == "DSLOAD":
            cells, faces = self._faces(key.region)
        else:
            cells = self._cells(key.region, Instance()) if key.region else self._all_cells()
            faces = np.full(len(cells), -1.0)
        if key.label == "P":
            # *Dload pushes along an element's normal, and *Dsload against its surface's.
            return _Load(cells, -size * faces[:, None] * self.surface.normals[cells])
        if key.label not in ("GRAV", "TRVEC"):
            raise not_understood(f"the load type {key.label!r}")
        if not direction.any():
            raise InputError(f"{key.label} has no direction; give its three components")
        return _Load(cells, np.tile(size * direction / np.linalg.norm(direction), (len(cells), 1)))

    def _all_cells(self) -> Ints:
        return np.arange(len(self.surface.corners))

    def _cells(self, word: str, instance: Instance) -> Ints:
        numbers = self.assembly.members("ELSET", word, instance)
        return np.unique(self.surface.elements.rows(numbers, "it"))

    def _faces(self, name: str) -> tuple[Ints, Floats]:
        """A surface's cells, each with +1 on the side of its normal and -1 on the other."""
        if name not in self.surfaces:
            raise InputError(f"the deck has no *Surface {name!r}; add it")
        keyword, instance = self.surfaces[name]
        found = [np.zeros((0, 2))]
        for region, face, *_ in ([*line, ""] for line in keyword.lines() if line):
            if keyword.choice("TYPE", "ELEMENT") != "ELEMENT" or face.upper() not in _FACES:
                raise not_understood(f"the *Surface {name!r}, which is not SPOS or SNEG of shells,")
            cells = self._cells(region, instance)
            found.append(np.column_stack([cells, np.full(len(cells), _FACES[face.upper()])]))
        rows, faces = np.unique(np.concatenate(found), axis=0).T
        return rows.astype(int), faces


def _by_kind(loads: dict[_Key, list[_Load]]) -> dict[tuple[str, str], _Load]:
    parts: dict[tuple[str, str], list[_Load]] = {}
    for key, own in loads.items():
        parts.setdefault((key.keyword, key.label), []).extend(own)
    return {
        kind: _Load(*map(np.concatenate, zip(*own, strict=True))) for kind, own in parts.items()
    }
