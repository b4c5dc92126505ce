"""What a case reports beside its fields, as flat tables of values that are linear in the loads."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from plate_plugin.post.case import CaseResult
from plate_plugin.post.lines import Diagram
from plate_plugin.post.reactions import RESULTANTS

# Ends with the component. A value is a number, or the array of a diagram.
Key: TypeAlias = tuple[Any, ...]


def _reactions(case: CaseResult) -> dict[Key, Any]:
    return {(n, key): getattr(own, key) for n, own in case.reactions.items() for key in RESULTANTS}


def _point_reactions(case: CaseResult) -> dict[Key, Any]:
    return {
        (name, index, key): getattr(own, key)
        for name, whole in case.reactions.items()
        for index, own in enumerate(whole.columns)
        for key in RESULTANTS
    }


def _cuts(case: CaseResult) -> dict[Key, Any]:
    return {(name, key): getattr(own, key) for name, own in case.cuts.items() for key in "MV"}


def _columns(case: CaseResult) -> dict[Key, Any]:
    return {(name, key): value for name, own in case.columns.items() for key, value in own.items()}


DIAGRAMS: dict[str, Callable[[CaseResult], Mapping[str, Diagram]]] = {
    "strips": lambda case: case.strips,
    "ribs": lambda case: case.ribs,
    "cut_diagrams": lambda case: {name: own.along for name, own in case.cuts.items()},
    "walls": lambda case: case.walls,
}
_NUMBERS = {
    "reactions": _reactions,
    "point_reactions": _point_reactions,
    "cuts": _cuts,
    "columns": _columns,
}


def totals(case: CaseResult, kind: str) -> dict[Key, Any]:
    if kind in _NUMBERS:
        return _NUMBERS[kind](case)
    diagrams = DIAGRAMS[kind](case).items()
    return {(name, key): values for name, own in diagrams for key, values in own.values.items()}


def nested(table: Mapping[Key, Any]) -> dict[Any, Any]:
    """A table with a level for each part of its keys."""
    found: dict[Any, Any] = {}
    for (*outer, last), value in table.items():
        level = found
        for step in outer:
            level = level.setdefault(step, {})
        level[last] = value
    return found
