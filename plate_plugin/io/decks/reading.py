"""The choice of a translator for a deck."""

from pathlib import Path
from typing import Any

from plate_plugin.errors import InputError
from plate_plugin.meshing.formats.reading import NASTRAN_SUFFIXES
from plate_plugin.meshing.formats.text import read_bytes


def is_deck(path: Path) -> bool:
    if path.suffix.lower() == ".dat":
        from plate_plugin.meshing.formats.nastran import is_nastran

        return is_nastran(read_bytes(path))
    return path.suffix.lower() in (".inp", *NASTRAN_SUFFIXES)


def is_whole_deck(path: Path) -> bool:
    """Whether the file is a deck with shell sections and supports or loads, and no mere mesh."""
    if not is_deck(path):
        return False
    from plate_plugin.io.decks import abaqus, nastran

    return (abaqus.is_whole if path.suffix.lower() == ".inp" else nastran.is_whole)(path)


def translated(path: Path) -> dict[str, Any]:
    """The tables of the model file that a deck stands for, with a PlateMesh as `mesh`."""
    from plate_plugin.io.decks import abaqus, nastran

    return (abaqus.translate if path.suffix.lower() == ".inp" else nastran.translate)(path)


def read_deck_document(path: Path) -> dict[str, Any]:
    """`translated`, for those who asked to solve the deck."""
    try:
        return translated(path)
    except InputError as error:
        raise InputError(
            f"{error}. `plate init` writes a model file on the deck's mesh alone"
        ) from None
