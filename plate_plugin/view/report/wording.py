"""The parts of a model in words, with materials and profiles under their own names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import msgspec

from plate_plugin.model.model import Model
from plate_plugin.sections import Material, Profile
from plate_plugin.spec import Spec, tag_of

_PLACES = ("on", "at", "line", "polygon")
_MOST_ITEMS = 64  # of a list, such as the cells of a place

Named = TypeVar("Named", Material, Profile)


@dataclass
class Wording:
    """Keeps the materials and profiles that it meets, and numbers those that have no name."""

    model: Model
    materials: dict[str, Material] = field(default_factory=dict)
    profiles: dict[str, Profile] = field(default_factory=dict)

    def of(self, value: object) -> str:
        if isinstance(value, Material):
            return _name(value, self.model.material_names, self.materials)
        if isinstance(value, Profile):
            return _name(value, self.model.profiles, self.profiles)
        if isinstance(value, Spec):
            return f"{tag_of(value)} ({self.keys(value)})".strip()
        if isinstance(value, tuple):
            rest = [f"… {len(value)} in all"] if len(value) > _MOST_ITEMS else []
            return f"({', '.join([*map(self.of, value[:_MOST_ITEMS]), *rest])})"
        if isinstance(value, float):
            return f"{value:.7g}"
        return "a function" if callable(value) else str(value)

    def keys(self, item: Spec, *left_out: str) -> str:
        """The values that differ from the defaults."""
        return ", ".join(
            f"{key.name} = {self.of(getattr(item, key.name))}"
            for key in msgspec.structs.fields(item)
            if key.name not in left_out and getattr(item, key.name) != key.default
        )

    def row(self, name: str, item: Spec) -> list[str]:
        """The name, the type, the place and the other values. Plies get a table of their own."""
        places = [(key, getattr(item, key, None)) for key in _PLACES]
        place = "".join(f"{key} {self.of(value)}" for key, value in places if value is not None)
        values = [self.keys(item, "name", "case", "plies", *_PLACES)]
        values += ["plies as below"] if getattr(item, "plies", ()) else []
        kind = tag_of(item) or type(item).__name__.lower()
        return [name, kind, place or "whole plate", ", ".join(filter(None, values))]


def _name(item: Named, given: Mapping[str, Named], met: dict[str, Named]) -> str:
    # Two names may stand for equal values, so the very object comes first.
    names = [name for name, own in given.items() if own is item]
    names = names or [name for name, own in {**given, **met}.items() if own == item]
    if not names:
        kind, count = type(item).__name__.lower(), len(given) + len(met) + 1
        spare = (f"{kind} {number}" for number in range(1, count + 1))
        names = [name for name in spare if name not in given and name not in met]
    met[names[0]] = item
    return names[0]
