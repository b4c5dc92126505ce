"""An Abaqus or CalculiX deck of shells in linear statics."""

from pathlib import Path
from typing import Any

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import blaming
from plate_plugin.io.decks.abaqus_sections import (
    MATERIAL_OPTIONS,
    SECTIONS,
    THICK,
    THIN,
    read_sections,
    system_of,
)
from plate_plugin.io.decks.abaqus_steps import read_steps
from plate_plugin.io.decks.surface import Surface
from plate_plugin.io.decks.translation import assembled, not_understood
from plate_plugin.meshing.formats.abaqus import Assembly
from plate_plugin.meshing.formats.abaqus_cards import read_keywords

_SECTION = "ELSET MATERIAL COMPOSITE SYMMETRIC LAYUP ORIENTATION OFFSET DENSITY POISSON CONTROLS"
# The keywords that are read, with the options that are read or change nothing.
_OPTIONS = {
    "SHELLSECTION": f"{_SECTION} SECTIONINTEGRATION TEMPERATURE",
    "SHELLGENERALSECTION": _SECTION,
    "TRANSVERSESHEARSTIFFNESS": "",
    "ORIENTATION": "NAME SYSTEM DEFINITION",
    "TRANSFORM": "NSET TYPE",
    "SURFACE": "NAME TYPE INTERNAL",
    "MATERIAL": "NAME",
    "STEP": "NAME NLGEOM PERTURBATION INC UNSYMM SOLVER EXTRAPOLATION CONVERTSDI AMPLITUDE",
    "STATIC": "DIRECT SOLVER",
    "LOADCASE": "NAME",
    "BOUNDARY": "OP TYPE",
    "CLOAD": "OP FOLLOWER",
    "DLOAD": "OP FOLLOWER CONSTANTRESULTANT",
    "DSLOAD": "OP FOLLOWER CONSTANTRESULTANT",
}
# Structure and output, and what acts only through a keyword or an option that is refused.
_HARMLESS = """
    HEADING PREPRINT ASSEMBLY ENDASSEMBLY ENDSTEP ENDLOADCASE RESTART OUTPUT NODEOUTPUT
    ELEMENTOUTPUT ENERGYOUTPUT CONTACTOUTPUT NODEPRINT ELPRINT NODEFILE ELFILE ENERGYPRINT
    ENERGYFILE SECTIONPRINT FILEFORMAT PRINT MONITOR CONTROLS SOLVERCONTROLS SECTIONCONTROLS
    HOURGLASSSTIFFNESS AMPLITUDE TIMEPOINTS PHYSICALCONSTANTS FREQUENCY BUCKLE
""".split()  # noqa: SIM905


def is_whole(path: Path) -> bool:
    names = {keyword.name for keyword in read_keywords(path)[0]}
    return bool(names & set(SECTIONS) and names & {"BOUNDARY", "STEP"})


def translate(path: Path) -> dict[str, Any]:
    assembly = Assembly(path)
    _refuse_the_unknown(assembly)
    blocks = [(block.numbers, block.nodes) for block in assembly.blocks if len(block.numbers)]
    surface = Surface(assembly.node_numbers, assembly.positions, blocks)
    surface.warnings += assembly.warnings
    sections = read_sections(assembly, surface)
    cases = read_steps(assembly, surface, _nodal_axes(assembly, surface))
    headings = [keyword.body for keyword, _ in assembly.others if keyword.name == "HEADING"]
    title = next(iter(headings), "").partition("\n")[0].strip()
    return assembled(title or path.stem, sections, cases)


def _refuse_the_unknown(assembly: Assembly) -> None:
    for block in assembly.blocks:
        if block.type not in THIN + THICK:
            raise not_understood(f"the element type {block.type}")
    for keyword, _ in assembly.others:
        if keyword.name in _OPTIONS:
            for option in keyword.options:
                if option not in _OPTIONS[keyword.name].split():
                    raise not_understood(f"the option {option} of {keyword.title}")
        elif keyword.name not in (*_HARMLESS, *MATERIAL_OPTIONS):
            raise not_understood(keyword.title)


def _nodal_axes(assembly: Assembly, surface: Surface) -> Floats:
    """The directions (n, 3, 3) of each node's components, which *Transform may turn."""
    axes = np.tile(np.eye(3), (len(surface.positions), 1, 1))
    for keyword, instance in assembly.others:
        if keyword.name == "TRANSFORM":
            with blaming(keyword.title):
                numbers = assembly.members("NSET", keyword.options.get("NSET", ""), instance)
                nodes = surface.nodes.rows(numbers, "its set")
                system = system_of(keyword, keyword.choice("TYPE", "R"), instance)
                axes[nodes] = system.axes_at(surface.positions[nodes])
    return axes
