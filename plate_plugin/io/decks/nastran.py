"""A Nastran deck of shells in linear statics."""

from pathlib import Path
from typing import Any

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError, blaming, shortened
from plate_plugin.io.decks import nastran_loads, nastran_sections
from plate_plugin.io.decks.loads import LoadCase
from plate_plugin.io.decks.nastran_control import Subcase, commands, read_control
from plate_plugin.io.decks.nastran_materials import MATERIAL_CARDS
from plate_plugin.io.decks.supports import Constraints, columns_of
from plate_plugin.io.decks.surface import Surface, alike
from plate_plugin.io.decks.translation import assembled, not_understood
from plate_plugin.meshing.formats.nastran import SYSTEM_CARDS, Grids, element_table
from plate_plugin.meshing.formats.nastran_cards import Bulk, read_bulk

_READ = (
    *("GRID", "GRDSET", "PARAM", "SPC", "SPC1", "SPCADD", "SET", "SET1", "SET3"),
    *SYSTEM_CARDS,
    *nastran_sections.SHELL_CARDS,
    *nastran_sections.PROPERTY_CARDS,
    *MATERIAL_CARDS,
    *nastran_loads.LOAD_CARDS,
    *nastran_loads.MASS_CARDS,
)
# These act only through an element, a property or a command, which is refused in its turn.
_DORMANT = """
    PBAR PBARL PBEAM PBEAML PROD PTUBE PSOLID PSHEAR PELAS PBUSH PDAMP PMASS PGAP MAT4 MAT5 MAT9
    MPC MPCADD TEMP TEMPD TEMPP1 NSM NSM1 NSML NSML1 NSMADD EIGR EIGRL EIGB EIGC NLPARM FREQ FREQ1
    FREQ2 TSTEP DLOAD RLOAD1 RLOAD2 TLOAD1 TLOAD2 DAREA TABLED1 TABLEM1 TABDMP1 PLOTEL SEQGP
    DESVAR DVPREL1 DVPREL2 DRESP1 DRESP2 DCONSTR DCONADD DOPTPRM USET USET1
""".split()  # noqa: SIM905


def is_whole(path: Path) -> bool:
    bulk = read_bulk(path)
    selects = any(command in ("SPC", "LOAD") for command, _, _ in commands(bulk.control))
    return selects and bool(bulk.named(*nastran_sections.PROPERTY_CARDS))


def translate(path: Path) -> dict[str, Any]:
    bulk = read_bulk(path)
    grids, control = Grids(bulk), read_control(bulk)
    if unknown := [name for name in bulk.cards if name not in (*_READ, *_DORMANT)]:
        raise not_understood(f"each {shortened(', '.join(unknown))} card")
    surface = _surface(bulk, grids)
    sections = nastran_sections.read_sections(grids, surface, control.mass_factor)
    if not any(subcase.sets for subcase in control.subcases.values()):
        raise InputError("no case control selects an SPC or a LOAD; add those above BEGIN BULK")
    axes = _nodal_axes(grids)
    loads = nastran_loads.LoadSets(grids, surface, control.mass_factor)
    cases = {}
    for name, subcase in control.subcases.items():
        constraints, values = _constraints(grids, surface, axes, subcase)
        case = LoadCase(surface)
        if number := subcase.sets.get("LOAD"):
            loads.apply(number, case, values, constraints.held())
        case.move(values, axes)
        cases[name] = constraints, case
    return assembled(control.title or path.stem, sections, cases) | {
        "combinations": control.combinations
    }


def _surface(bulk: Bulk, grids: Grids) -> Surface:
    blocks = []
    for name in filter(bulk.cards.__contains__, nastran_sections.SHELL_CARDS):
        with blaming(name):
            table = element_table(name, bulk.cards[name])
        blocks.append((table[:, 0], table[:, 2:]))
    surface = Surface(grids.numbers, grids.positions, blocks)
    surface.warnings += bulk.warnings
    return surface


def _nodal_axes(grids: Grids) -> Floats:
    """The directions (n, 3, 3) of each node's components, which its CD field chooses."""
    axes, systems = np.zeros((len(grids.numbers), 3, 3)), grids.column(5)
    for nodes in alike(systems):
        axes[nodes] = grids.system(int(systems[nodes[0]])).axes_at(grids.positions[nodes])
    return axes


def _constraints(
    grids: Grids, surface: Surface, axes: Floats, subcase: Subcase
) -> tuple[Constraints, Floats]:
    """What the subcase holds, and the values (n, 6) that its SPC cards enforce."""
    constraints, values = Constraints(surface, axes), np.zeros((len(axes), 6))
    if number := subcase.sets.get("SPC"):
        if number not in grids.constraint_sets:
            raise InputError(f"SPC = {number} selects a set that the bulk data lacks; add it")
        for added in (c for _, c in grids.bulk.named("SPCADD") if c.integer(0) == number):
            for word in added[1:]:
                if word.isdecimal() and int(word) not in grids.constraint_sets:
                    raise InputError(f"SPCADD {number} adds the set {word}, which the deck lacks")
        for components, numbers, value in grids.constraint_sets[number]:
            nodes, components = surface.nodes.rows(numbers, "SPC"), components.replace("0", "1")
            constraints.add(f"SPC{number}.{components}", nodes, components)
            if value:
                values[nodes[:, None], columns_of(components)] = value
    permanent = grids.column(6)
    for nodes in alike(permanent):
        if components := str(permanent[nodes[0]]).strip("0"):
            if not set(components) <= set("123456"):
                raise InputError(f"GRID: {components!r} is no list of the components 1 to 6")
            constraints.add(f"GRID.{components}", nodes, components)
    return constraints, values
