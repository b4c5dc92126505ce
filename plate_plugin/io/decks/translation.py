"""The parts of a translated deck, put together as the tables of a model file."""

from collections.abc import Mapping
from typing import Any

from plate_plugin.errors import InputError
from plate_plugin.io.decks.loads import LoadCase
from plate_plugin.io.decks.sections import Sections
from plate_plugin.io.decks.supports import Constraints


def assembled(
    title: str, sections: Sections, cases: Mapping[str, tuple[Constraints, LoadCase]]
) -> dict[str, Any]:
    (first, (constraints, _)), *others = cases.items()
    for name, (own, _) in others:
        if not own.agree(constraints):
            raise InputError(
                f"{first!r} and {name!r} hold different nodes or components, and a model has one "
                "set of supports; give each of them a deck of its own"
            )
    tables = sections.tables() | {
        "supports": constraints.tables(),
        "loads": [table for name, (_, loads) in cases.items() for table in loads.tables(name)],
    }
    return {"title": title, "mesh": sections.surface.finished()} | tables


def not_understood(what: str) -> InputError:
    return InputError(f"{what} is not translated, and may change the answer; take it out")
