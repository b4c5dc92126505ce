"""The mesh of Abaqus and CalculiX decks: nodes, elements and sets, with parts as instances."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, blaming
from plate_plugin.meshing.formats.abaqus_cards import (
    INSTANCE_STEP,
    Keyword,
    held_components,
    read_keywords,
    whole,
)
from plate_plugin.meshing.formats.abaqus_elements import element_rows, is_fitting
from plate_plugin.meshing.formats.builder import MeshBuilder, Numbering, warn_of_idle_nodes
from plate_plugin.meshing.formats.systems import System, rotated

GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
CONNECTIONS = ("TIE", "MPC", "EQUATION", "COUPLING", "RIGIDBODY")


@dataclass
class Instance:
    """Where keywords belong. The default is the model as a whole."""

    prefix: str = ""
    part: str = ""
    offset: int = 0
    placement: System = field(default_factory=System)
    nodal_system: System = field(default_factory=System)

    def key(self, name: str) -> str:
        """The full name of something that is named here, as Abaqus looks it up."""
        return (self.prefix + name.replace('"', "")).lower()


class Block(NamedTuple):
    """The elements of one *Element. Masses, springs and the like have no shape."""

    type: str
    shape: str
    numbers: Ints
    nodes: Ints


def read_abaqus(path: Path) -> meshio.Mesh:
    assembly = Assembly(path)
    builder = MeshBuilder()
    builder.warnings += dict.fromkeys(assembly.warnings + _left_out(assembly))
    builder.add_nodes(assembly.node_numbers, assembly.positions)
    cells = [block for block in assembly.blocks if block.shape]
    if not cells:
        raise InputError("the file has no *Element: it is truncated, or not an Abaqus mesh")
    ids = np.concatenate([builder.add_elements(block.shape, block.nodes) for block in cells])
    elements = Numbering("element", np.concatenate([block.numbers for block in cells]))
    fittings = _joined([block.numbers for block in assembly.blocks if not block.shape])
    for (kind, key), names in _group_names(assembly, builder).items():
        members = _joined(assembly.sets[kind, key])
        for name in names:
            if kind == "NSET":
                builder.add_node_set(name, members)
            else:
                rows = elements.rows(members[~np.isin(members, fittings)], f"set {name!r}")
                builder.add_set(name, ids[rows])
    _add_nodes_held_by_number(assembly, builder)
    mesh = builder.build()
    warn_of_idle_nodes(mesh, builder.node_rows(assembly.other_nodes))
    return mesh


class Assembly:
    """A deck's nodes, elements and sets under numbers that are unique, and its other keywords."""

    def __init__(self, path: Path) -> None:
        self.instances = {"": Instance()}
        self.blocks: list[Block] = []
        # By NSET or ELSET, and the key of the name.
        self.sets: dict[tuple[str, str], list[Ints]] = {}
        self.set_names: dict[tuple[str, str], tuple[Instance, str]] = {}
        self.others: list[tuple[Keyword, Instance]] = []
        self._numbers: list[Ints] = []
        self._points: list[Floats] = [np.zeros((0, 3))]
        self._other_nodes: list[Ints] = []
        keywords, self.warnings = read_keywords(path)
        self._read(keywords)
        self.node_numbers, self.positions = _joined(self._numbers), np.concatenate(self._points)
        # Those that only orient a beam, or carry a mass or a spring.
        self.other_nodes = np.intersect1d(_joined(self._other_nodes), self.node_numbers)

    def members(self, kind: str, word: str, scope: Instance) -> Ints:
        """The nodes (NSET) or elements (ELSET) that a word stands for: a number or a set."""
        prefix, _, last = scope.key(word).rpartition(".")
        if re.fullmatch(r"\d{1,10}", last) and prefix in self.instances:
            return np.array([int(last) + self.instances[prefix].offset])
        if (kind, scope.key(word)) not in self.sets:
            raise InputError(f"{word!r} is neither a number nor an earlier *{kind.title()}")
        return _joined(self.sets[kind, scope.key(word)])

    def _read(self, keywords: list[Keyword]) -> None:
        model: list[Keyword] = []
        parts: dict[str, list[Keyword]] = {}
        scope = model
        for keyword in keywords:
            if keyword.name == "PART":
                scope = parts[keyword.options.get("NAME", "").lower()] = []
            elif keyword.name == "ENDPART":
                scope = model
            else:
                scope.append(keyword)
        if scope is not model:
            raise InputError("the file is truncated: it ends inside a *Part")
        if not any(keyword.name == "INSTANCE" for keyword in model):
            model = [keyword for part in parts.values() for keyword in part] + model
        instance = self.instances[""]
        for keyword in model:
            if keyword.name == "INSTANCE":
                instance = self._instance(keyword, parts)
            elif keyword.name == "ENDINSTANCE":
                instance = self.instances[""]
            else:
                self._read_keyword(keyword, instance)

    def _instance(self, keyword: Keyword, parts: dict[str, list[Keyword]]) -> Instance:
        name, part = keyword.options.get("NAME", ""), keyword.options.get("PART", "")
        if part.lower() not in parts:
            raise InputError(f"*Instance uses the part {part!r}, which the file does not define")
        rows = keyword.table(7)
        shift = rows[0, :3] if len(rows) else np.zeros(3)
        axes: Floats = np.eye(3)
        if len(rows) > 1 and rows[1, 6]:
            pivot = rows[1, :3]
            axes = rotated(axes, System.about(pivot, rows[1, 3:6] - pivot).axes[2], rows[1, 6])
            shift = (shift - pivot) @ axes + pivot
        offset = len(self.instances) * INSTANCE_STEP
        instance = Instance(f"{name}.", part.lower(), offset, System(shift, axes))
        self.instances[name.lower()] = instance
        for inner in parts[part.lower()]:
            self._read_keyword(inner, instance)
        return instance

    def _read_keyword(self, keyword: Keyword, instance: Instance) -> None:
        read = {
            "SYSTEM": self._system,
            "NODE": self._nodes,
            "ELEMENT": self._elements,
            "NSET": self._set,
            "ELSET": self._set,
        }.get(keyword.name)
        with blaming(f"*{keyword.name}"):
            is_indirect = "INPUT" in keyword.options or keyword.choice("SYSTEM", "R") not in "RC"
            if (keyword.name in GENERATORS and keyword.body) or (read and is_indirect):
                raise InputError("this form is not read; export plain lists of nodes and elements")
            if read:
                read(keyword, instance)
            else:
                self.others.append((keyword, instance))

    def _system(self, keyword: Keyword, instance: Instance) -> None:
        """The axes of the nodes that follow: an origin, a point on x, and one in the xy plane."""
        lines, rows = keyword.lines(), keyword.table(6)
        origin = rows[0, :3] if lines else np.zeros(3)
        instance.nodal_system = System(origin)
        if lines and len(lines[0]) > 3:
            x = rows[0, 3:] - origin
            if len(lines) > 1:
                instance.nodal_system = System.from_xy(origin, x, rows[1, :3] - origin)
            else:
                instance.nodal_system = System.from_zx(origin, np.eye(3)[2], x, "rectangular")

    def _nodes(self, keyword: Keyword, instance: Instance) -> None:
        rows = keyword.table(4)
        numbers, points = whole(rows[:, 0]) + instance.offset, rows[:, 1:]
        if keyword.choice("SYSTEM") == "C":
            points = System(kind="cylindrical").place(points)
        self._numbers.append(numbers)
        self._points.append(instance.placement.place(instance.nodal_system.place(points)))
        self._add_to_set("NSET", keyword, instance, numbers)

    def _elements(self, keyword: Keyword, instance: Instance) -> None:
        shape, numbers, nodes, others = element_rows(keyword)
        numbers = numbers + instance.offset
        self.blocks.append(Block(keyword.choice("TYPE"), shape, numbers, nodes + instance.offset))
        self._other_nodes.append(others + instance.offset)
        self._add_to_set("ELSET", keyword, instance, numbers)

    def _set(self, keyword: Keyword, instance: Instance) -> None:
        owner = self.instances.get(keyword.options.get("INSTANCE", "").lower())
        if owner is None:
            raise InputError(f"the file has no instance {keyword.options['INSTANCE']!r}")
        owner, kind = owner if owner.prefix else instance, keyword.name
        if kind == "NSET" and "ELSET" in keyword.options:
            chosen = self.members("ELSET", keyword.options["ELSET"], owner)
            parts = [block.nodes[np.isin(block.numbers, chosen)].ravel() for block in self.blocks]
        elif "GENERATE" in keyword.options:
            ranges = whole(keyword.table(3))
            if np.any(ranges[:, 1] - ranges[:, 0] > 10**8 * np.maximum(ranges[:, 2], 1)):
                raise InputError("a range has more than 100 million members; check its numbers")
            parts = [np.arange(a, b + 1, step or 1) + owner.offset for a, b, step in ranges]
            # A range may run over gaps in the numbering.
            known = _joined(self._numbers if kind == "NSET" else [b.numbers for b in self.blocks])
            parts = [p[np.isin(p, known)] if np.isin(p[-1:], known).any() else p for p in parts]
        else:
            words = re.findall(r'(?:"[^"]*"|[^,\s])+', keyword.body)
            is_number = [word.isdecimal() and len(word) < 11 for word in words]
            parts = [np.array(words, object)[is_number].astype(int) + owner.offset]
            parts += [
                self.members(kind, word, owner)
                for word, plain in zip(words, is_number, strict=True)
                if not plain
            ]
        self._add_to_set(kind, keyword, instance, _joined(parts))

    def _add_to_set(self, kind: str, keyword: Keyword, instance: Instance, members: Ints) -> None:
        if name := keyword.options.get(kind):
            self.sets.setdefault((kind, instance.key(name)), []).append(members)
            self.set_names.setdefault((kind, instance.key(name)), (instance, name))


def _group_names(assembly: Assembly, builder: MeshBuilder) -> dict[tuple[str, str], list[str]]:
    """An instance's set is INSTANCE.name, and has the bare name too unless the assembly has it."""
    taken = {name.lower() for owner, name in assembly.set_names.values() if not owner.prefix}
    names, parts = {}, defaultdict(set)
    for key, (owner, name) in assembly.set_names.items():
        names[key] = [owner.prefix + name]
        if owner.prefix and name.lower() not in taken:
            names[key].append(name)
            parts[name].add(owner.part)
            if len(parts[name]) > 1:
                builder.group_warnings[name] = (
                    f"group {name!r} joins the sets of that name in several parts; "
                    f"for one of them alone, name it with its instance, as in {names[key][0]!r}"
                )
    return names


def _add_nodes_held_by_number(assembly: Assembly, builder: MeshBuilder) -> None:
    held: dict[str, list[Ints]] = defaultdict(list)
    for keyword, instance in assembly.others:
        for fields in keyword.lines() if keyword.name == "BOUNDARY" else ():
            if fields and re.fullmatch(r"(.*\.)?\d+", fields[0]):
                try:
                    nodes = assembly.members("NSET", fields[0], instance)
                    held[held_components(fields)].append(nodes)
                except InputError:
                    continue  # The mesh is whole without it.
    nodes_by = {key: np.intersect1d(_joined(n), assembly.node_numbers) for key, n in held.items()}
    if not any(name.lower() == "boundary" for _, name in assembly.set_names.values()):
        builder.add_held_nodes("Boundary", {key: n for key, n in nodes_by.items() if key})


def _left_out(assembly: Assembly) -> list[str]:
    types = [block.type for block in assembly.blocks if is_fitting(block.type)]
    notes = [f"the {name} elements of the mesh file are left out" for name in types]
    for keyword, _ in assembly.others:
        if keyword.name in CONNECTIONS:
            notes.append(f"*{keyword.name} is not read, so what it connects stays apart")
        elif keyword.name == "NONSTRUCTURALMASS":
            notes.append("the nonstructural mass of the mesh file is left out")
    return notes


def _joined(parts: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, int), *parts])
