"""The model file: from a file to its document of tables, and from that to a Model."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msgspec import inspect

from plate_plugin.conversion import convert, convert_fields, refuse_unknown
from plate_plugin.errors import InputError, blaming, suggest
from plate_plugin.io.decks import is_deck, read_deck_document
from plate_plugin.io.model_file.keys import (
    ANALYSIS_FIELDS,
    FORMAT,
    MATERIALS,
    MODEL_FIELDS,
    SOURCE_FIELDS,
    SOURCES,
)
from plate_plugin.io.model_file.overrides import apply_overrides
from plate_plugin.io.model_file.toml_text import parse_toml
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing import MeshFile, Outline, Rectangle
from plate_plugin.model.model import Model
from plate_plugin.sections import Material, Profile
from plate_plugin.spec import in_units

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers", ".csv")
_GEOMETRY_SUFFIXES = (".geo", ".msh", ".step", ".stp", ".brep", ".dxf", ".med", ".vtu")


def load(path: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Model:
    """The model in a TOML file, an Excel workbook, or a Nastran or Abaqus deck.

    `overrides` changes values by their dotted paths, as in {"sections.0.thickness": 0.25}.
    """
    path = Path(path)
    document = apply_overrides(read_document(path), overrides or {})
    with blaming(str(path)):
        return to_model(document, path.parent)


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a model file, unchecked. Those of a workbook or a deck hold their mesh."""
    path = Path(path)
    suffix = path.suffix.lower()
    with blaming(str(path)):
        data = _read(path)
        if suffix in WORKBOOK_SUFFIXES:
            from plate_plugin.io.workbook.reader import read_workbook

            return read_workbook(data, path)
        if is_deck(path):
            return read_deck_document(path)
        if suffix in _OTHER_SPREADSHEETS:
            raise InputError(f"{suffix} files are not read; save the workbook as .xlsx")
        if suffix in _GEOMETRY_SUFFIXES:
            raise InputError("this is a geometry or mesh; `plate init` writes a model file for it")
        return parse_toml(data)


def to_model(document: Mapping[str, Any], folder: str | os.PathLike[str]) -> Model:
    """The Model that a document describes, whose paths are relative to `folder`."""
    _check_outline(document)
    tables = dict(document)
    tables.pop("format", None)
    named: dict[type, Any] = {}
    units = convert(tables.get("units", {}), MODEL_FIELDS["units"].type, "units")
    for cls, key, kind in (
        (Material, "materials", MATERIALS),
        (Profile, "profiles", MODEL_FIELDS["profiles"].type),
    ):
        given = convert(tables.pop(key, {}), kind, key, named)
        named[cls] = in_units(given, key, units.length, units.force)
    with blaming("[analysis]"):
        analysis = convert_fields(_table(tables.pop("analysis", {})), ANALYSIS_FIELDS)
    with blaming("[mesh]"):
        mesh = tables.pop("mesh", None)
        if mesh is not None and not isinstance(mesh, PlateMesh):
            mesh = _source(_table(mesh), Path(folder))
    rest = {
        field.name: convert(tables[key], field.type, key, named)
        for key, field in MODEL_FIELDS.items()
        if key in tables
    }
    names = {"profiles": named[Profile], "material_names": named[Material]}
    return Model(mesh=mesh, **names, **analysis, **rest)


def _read(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a model file")
        return path.read_bytes()
    except FileNotFoundError:
        models = [p.name for p in path.parent.glob("*") if p.suffix in (".toml", ".xlsx")]
        hint = suggest(path.name, models) if models else "`plate init` writes one to start from."
        raise InputError(f"there is no such file. {hint}") from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None


def _check_outline(document: Mapping[str, Any]) -> None:
    """Refuse a document whose top level is not that of a model file of this format."""
    if not document:
        raise InputError("the file is empty; `plate init` writes a model to start from")
    version = convert(document.get("format", FORMAT), inspect.IntType(ge=1), "format")
    if version > FORMAT:
        raise InputError(
            f"format = {version} is newer than format {FORMAT}, which this plate-plugin reads; "
            "upgrade plate-plugin"
        )
    for field in ANALYSIS_FIELDS:
        if field.name in document:
            raise InputError(f"{field.name} belongs under [analysis]")
    refuse_unknown(document, ["format", "mesh", "analysis", "materials", *MODEL_FIELDS])
    for key, field in MODEL_FIELDS.items():
        value = document.get(key)
        if isinstance(field.type, inspect.VarTupleType) and isinstance(value, dict):
            raise InputError(f"{key} are a list; start each one with [[{key}]], in double brackets")
    for key in ("materials", "profiles", "cases"):
        entries = document.get(key, {})
        if not isinstance(entries, dict) or not all(isinstance(e, dict) for e in entries.values()):
            raise InputError(f"{key} go by name; start each one with [{key}.NAME]")


def _table(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("write it as one table, in single brackets, with its keys below")
    return value


def _source(table: dict[str, Any], folder: Path) -> Rectangle | Outline | MeshFile:
    if "allow_shell" in table:
        raise InputError(
            "a model file cannot allow shell commands; remove allow_shell, "
            "and if you trust the geometry give --allow-shell on the command line"
        )
    refuse_unknown(table, [field.name for fields in SOURCE_FIELDS.values() for field in fields])
    given = [key for key in SOURCES if key in table]
    if len(given) != 1:
        fault = f"{' and '.join(given)} exclude each other" if given else "it has no geometry"
        raise InputError(f"{fault}; give one of {', '.join(SOURCES)}")
    (key,) = given
    fields = SOURCE_FIELDS[key]
    known = [field.name for field in fields]
    if strays := [name for name in table if name not in known]:
        raise InputError(f"{strays[0]} does not go with {key}, which takes {', '.join(known[1:])}")
    options = convert_fields(table, fields)
    geometry = options.pop(key)
    if key == "rectangle":
        return Rectangle(*geometry, **options)
    if key == "outline":
        return Outline(geometry, **options)
    return MeshFile(str(folder.absolute() / geometry.replace("\\", "/")), **options)
