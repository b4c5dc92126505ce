"""A translated deck written as a model file, with its mesh beside it."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from plate_plugin.errors import InputError, printable
from plate_plugin.io.decks.reading import is_whole_deck, translated
from plate_plugin.io.model_file import to_model
from plate_plugin.io.msh.writer import mesh_sections
from plate_plugin.io.writing import all_or_none, replacing


def checked_translation(file: Path) -> dict[str, Any] | None:
    """A deck's tables, known to make a model; None if the file holds only a mesh or geometry."""
    if not is_whole_deck(file):
        return None
    document = translated(file)
    to_model(document, file.parent)
    return document


def write_translation(document: dict[str, Any], deck: Path, path: Path) -> Path:
    """Write a deck's model file, and its mesh beside that. Gives the mesh's path."""
    mesh_path = path.with_suffix(".mesh.msh")
    if path.suffix.lower() != ".toml":
        raise InputError(f"a workbook lists its own nodes; for {deck} write a .toml model")
    for target in filter(os.path.lexists, (path, mesh_path)):
        raise InputError(f"{target} exists already; choose another name, or remove it first")
    mesh = document["mesh"]
    comments = [f"Translated from {deck.name}, in its units.", *mesh.warnings]
    tables = document | {"mesh": {"file": mesh_path.name, "join": False}}
    lines = [*(f"# {printable(comment)}" for comment in comments), *_toml_lines(tables)]
    with all_or_none():
        with replacing(mesh_path) as draft:
            draft.write_bytes(b"".join(mesh_sections(mesh)))
        with replacing(path) as draft:
            draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return mesh_path


def _toml_lines(document: Mapping[str, Any]) -> Iterator[str]:
    """A header for each table, material and item of a list; all below that is inline."""
    yield f"title = {_value(document['title'])}"
    for key, value in document.items():
        if key == "materials":
            tables = [(f"[{key}.{_key(name)}]", table) for name, table in value.items()]
        elif isinstance(value, list):
            tables = [(f"[[{key}]]", table) for table in value]
        else:
            tables = [(f"[{key}]", value)] if value and isinstance(value, dict) else []
        for header, table in tables:
            yield from ("", header)
            yield from (f"{_key(name)} = {_value(item)}" for name, item in table.items())


def _quoted(value: str | float) -> str:
    """JSON's text and numbers are TOML's too, but for the delete character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_value(item)}" for k, item in value.items()) + " }"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + "".join(f"    {_value(item)},\n" for item in value) + "]"
    return f"[{', '.join(map(_value, value))}]" if isinstance(value, list) else _quoted(value)
