"""Loosely typed values to their annotated types, with refusals in an engineer's words.

msgspec describes the types. Its own converter stops short of what people type: names that
stand for objects, any letter case in a choice, and a hint at the key that was meant.
"""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias

from msgspec import inspect

from plate_plugin.errors import InputError, blaming, shortened, suggest
from plate_plugin.units import Measure, UnitError, measured, quantity_as_text

# For each class that may be given by name, the objects that have one.
Named: TypeAlias = Mapping[type, Mapping[str, object]]

_LISTS = (inspect.TupleType, inspect.VarTupleType, inspect.ListType)
_NUMBERS = (inspect.FloatType, inspect.IntType)


class _UnfitError(Exception):
    """A value and what it fails to be, on its way up to the key that holds it."""

    def __init__(self, value: object, demand: str) -> None:
        self.value, self.demand = value, demand


def convert(value: object, kind: inspect.Type, key: str, named: Named | None = None) -> Any:
    """`value` as a `kind`, or an InputError that calls it `key`."""
    value = as_builtin(value)
    try:
        return _convert(value, kind, key, named or {})
    except _UnfitError as unfit:
        part = "" if unfit.value is value else f": {_shown(unfit.value)}"
        raise InputError(f"{key} = {_shown(value)}{part} {unfit.demand}") from None


def choose(word: object, choices: Iterable[str], key: str) -> str:
    """The choice that `word` means, whatever its letter case, or an InputError about `key`."""
    return str(convert(word, inspect.LiteralType(tuple(choices)), key))


@cache
def struct_info(cls: type) -> inspect.StructType:
    """The fields of a Spec class, with their types."""
    info = inspect.type_info(cls)
    assert isinstance(info, inspect.StructType)
    return info


def convert_fields(
    table: Mapping[str, object], fields: Sequence[inspect.Field], named: Named | None = None
) -> dict[str, Any]:
    """The entries of a table as the arguments that `fields` describe."""
    refuse_unknown(table, [field.name for field in fields])
    if missing := [field.name for field in fields if field.required and field.name not in table]:
        raise InputError(f"{' and '.join(missing)} {'are' if missing[1:] else 'is'} missing")
    given = (field for field in fields if field.name in table)
    return {f.name: convert(table[f.name], f.type, f.name, named) for f in given}


def refuse_unknown(keys: Iterable[str], known: Sequence[str]) -> None:
    """Refuse the first key that is not known, and offer the nearest one that is."""
    for key in keys:
        if key not in known:
            raise InputError(f"unknown key {key!r}. {suggest(str(key), known)}")


def _convert(value: Any, kind: inspect.Type, key: str, named: Named) -> Any:
    match kind:
        case inspect.FloatType() | inspect.IntType():
            return _number(value, kind)
        case inspect.UnionType():
            return _one_of(value, kind.types, key, named)
        case inspect.TupleType() | inspect.VarTupleType() | inspect.ListType():
            return _items(value, kind, key, named)
        case inspect.StrType():
            return _text(value, kind)
        case inspect.StructType():
            return _struct(value, [kind], key, named)
        case inspect.LiteralType():
            return _choice(value, kind.values)
        case inspect.DictType():
            return _entries(value, kind, key, named)
        case inspect.BoolType():
            return _choice(value, ("true", "false")) == "true"
        case inspect.Metadata() if isinstance(value, str | Measure):
            return _with_unit(value, kind, key, named)
        case inspect.Metadata():
            if callable(value) and (kind.extra or {}).get("may_be_function"):
                return value
            return _convert(value, kind.type, key, named)
        case inspect.CustomType() if not isinstance(value, kind.cls):
            raise _UnfitError(value, f"must be a {kind.cls.__name__}")
    return value


def _with_unit(value: str | Measure, kind: inspect.Metadata, key: str, named: Named) -> Any:
    """A text as a Measure, or as a number where the model's units make no difference."""
    text = value.text if isinstance(value, Measure) else value
    dimensions = (kind.extra or {}).get("dimensions")
    try:
        found = measured(text, dimensions) if dimensions else None
        if found is None:
            return _convert(text, kind.type, key, named)
        number = found.si if isinstance(found, Measure) else found
        # Numbers with a dimension are bounded only by zero, which is the same in any units.
        _number(number, kind.type if isinstance(kind.type, _NUMBERS) else inspect.FloatType())
    except UnitError as error:
        raise _UnfitError(value, str(error)) from None
    except _UnfitError as unfit:
        demand = unfit.demand
        if dimensions and dimensions[0].example:
            demand = demand.replace(
                "no unit", f'perhaps a unit, as in "1.5 {dimensions[0].example}"'
            )
        raise _UnfitError(value, demand) from None
    return found


def _number(value: Any, kind: inspect.FloatType | inspect.IntType) -> float:
    try:
        number = float(value.replace("\N{MINUS SIGN}", "-") if isinstance(value, str) else value)
    except OverflowError:
        number = math.inf
    except (TypeError, ValueError):
        hint = ", with a decimal point and no unit" if isinstance(value, str) else ""
        raise _UnfitError(value, f"must be a number{hint}") from None
    if isinstance(value, bool):
        raise _UnfitError(value, "must be a number")
    if not math.isfinite(number):
        raise _UnfitError(value, "must be a finite number")
    if isinstance(kind, inspect.IntType):
        if not number.is_integer():
            raise _UnfitError(value, "must be a whole number")
        number = int(number)
    if kind.gt is not None and number <= kind.gt:
        raise _UnfitError(value, f"must be greater than {kind.gt:g}")
    if kind.ge is not None and number < kind.ge:
        raise _UnfitError(value, f"must be at least {kind.ge:g}")
    if kind.lt is not None and number >= kind.lt:
        raise _UnfitError(value, f"must be less than {kind.lt:g}")
    if kind.le is not None and number > kind.le:
        raise _UnfitError(value, f"must be at most {kind.le:g}")
    return number


def _text(value: object, kind: inspect.StrType) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | os.PathLike):
        raise _UnfitError(value, "must be text, in quotes")
    if kind.min_length and not str(value).strip():
        raise _UnfitError(value, "must not be empty")
    return str(value)


def _choice(value: object, choices: Iterable[Any]) -> Any:
    for choice in choices:
        if _folded(choice) == _folded(value):
            return choice
    raise _UnfitError(value, f"is not known. {suggest(str(value), map(str, choices))}")


def _folded(word: object) -> str:
    return "".join(str(word).casefold().replace("_", " ").replace("-", " ").split())


def _one_of(value: Any, kinds: Sequence[inspect.Type], key: str, named: Named) -> Any:
    """Convert to the alternative that has the shape of the value, else to the first."""
    options = [kind for kind in kinds if not isinstance(kind, inspect.NoneType)]
    if value is None and len(options) < len(kinds):
        return None
    if len(options) == 1:
        return _convert(value, options[0], key, named)
    shape: tuple[type, ...] = _NUMBERS
    value = value.text if isinstance(value, Measure) else value
    if isinstance(value, list | tuple):
        shape = _LISTS
    elif isinstance(value, str):
        shape = (inspect.StrType, inspect.LiteralType)
    elif isinstance(value, bool) or not isinstance(value, int | float):
        shape = (inspect.StructType, inspect.DictType, inspect.CustomType)
    best = next((kind for kind in options if isinstance(bare(kind), shape)), options[0])
    if isinstance(bare(best), inspect.StructType):
        structs = [kind for kind in map(bare, options) if isinstance(kind, inspect.StructType)]
        return _struct(value, structs, key, named)
    return _convert(value, best, key, named)


def _items(
    value: object,
    kind: inspect.TupleType | inspect.VarTupleType | inspect.ListType,
    key: str,
    named: Named,
) -> Sequence[Any]:
    if not isinstance(value, list | tuple | range):
        raise _UnfitError(value, "must be a list, in square brackets")
    if isinstance(kind, inspect.TupleType):
        if len(value) != len(kind.item_types):
            raise _UnfitError(value, f"must have {len(kind.item_types)} entries, not {len(value)}")
        pairs = zip(value, kind.item_types, strict=True)
        return tuple([_convert(as_builtin(item), each, key, named) for item, each in pairs])
    if kind.min_length and len(value) < kind.min_length:
        raise _UnfitError(value, f"must have {kind.min_length} or more entries")
    if kind.max_length and len(value) > kind.max_length:
        raise _UnfitError(value, f"must have at most {kind.max_length} entries")
    items = [
        _convert(as_builtin(item), kind.item_type, item_label(key, number), named)
        for number, item in enumerate(value, 1)
    ]
    return items if isinstance(kind, inspect.ListType) else tuple(items)


def _entries(value: object, kind: inspect.DictType, key: str, named: Named) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        raise _UnfitError(value, "must be a table of names and values")
    holds_structs = isinstance(kind.value_type, inspect.StructType)
    return {
        _convert(name, kind.key_type, key, named): convert(
            item,
            kind.value_type,
            item_label(key, repr(name)) if holds_structs else f"{key}.{name}",
            named,
        )
        for name, item in value.items()
    }


def _struct(value: object, kinds: Sequence[inspect.StructType], key: str, named: Named) -> object:
    """One of `kinds`, from an instance, a table of its fields, or its name."""
    if any(isinstance(value, kind.cls) for kind in kinds):
        return value
    kind = kinds[0]
    if isinstance(value, str | int) and kind.cls in named:
        known = named[kind.cls]
        if str(value) not in known:
            header = f"[{kind.cls.__name__.lower()}s.{value}]"
            hint = suggest(str(value), known) if known else f"Add a table {header}."
            raise _UnfitError(value, f"is not defined. {hint}")
        return known[str(value)]
    if not isinstance(value, Mapping):
        classes = " or ".join(kind.cls.__name__ for kind in kinds)
        raise _UnfitError(value, f"must be a {classes}, or a table of its keys")
    table = dict(value)
    if kind.tag_field:
        with blaming(key):
            kind = _tagged(table, kind.tag_field, kinds)
        key = f"{key} ({kind.tag})"
    with blaming(key):
        return kind.cls(**convert_fields(table, kind.fields, named))


def _tagged(
    table: dict[str, object], tag_key: str, kinds: Sequence[inspect.StructType]
) -> inspect.StructType:
    """Take the tag out of the table, and give the kind that it names."""
    by_tag = {str(kind.tag): kind for kind in kinds}
    if tag_key not in table:
        refuse_unknown(table, [tag_key, *(field.name for kind in kinds for field in kind.fields)])
        raise InputError(f"{tag_key} is missing. Choose from: {', '.join(by_tag)}.")
    return by_tag[choose(table.pop(tag_key), by_tag, tag_key)]


def bare(kind: inspect.Type) -> inspect.Type:
    """The type without its annotations."""
    return kind.type if isinstance(kind, inspect.Metadata) else kind


def as_builtin(value: Any) -> Any:
    """A numpy array or scalar as Python's own list or number, and a pint Quantity as text."""
    if hasattr(value, "magnitude") and hasattr(value, "dimensionality"):
        return quantity_as_text(value)
    return value.tolist() if hasattr(value, "tolist") else value


def item_label(plural: str, which: object) -> str:
    """What a message calls one of several, such as `ply 2`."""
    noun = plural[:-3] + "y" if plural.endswith("ies") else plural.removesuffix("s")
    return f"{plural[:-2] if plural.endswith('sses') else noun} {which}"


def _shown(value: object) -> str:
    return shortened(repr(value))
