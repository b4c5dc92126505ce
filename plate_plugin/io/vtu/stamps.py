"""The stamp by which a run knows the files of an earlier run of the same model."""

import os
from contextlib import suppress
from glob import escape
from hashlib import sha256
from pathlib import Path

_HEAD = 200  # bytes, within which a stamp lies


def stamp(run: str, path: Path) -> str:
    """An XML comment that fits this run and this file name only, so that no renamed copy has it."""
    digest = sha256(os.fsencode(f"{run}/{path.name}")).hexdigest()[:16]
    return f"<!-- plate-plugin {digest}: the next run replaces or removes this file -->"


def stamped_files(run: str, folder: Path) -> list[Path]:
    """The files that a run of this name wrote. Those in a subfolder are stamped RUN/SUBFOLDER."""
    own = [path for path in folder.glob(f"{escape(run)}*") if _is_stamped(path, run)]
    steps = folder.glob(f"{escape(run)}*/*.vtu")
    return own + [path for path in steps if _is_stamped(path, f"{run}/{path.parent.name}")]


def _is_stamped(path: Path, run: str) -> bool:
    with suppress(OSError):
        if path.suffix in (".vtu", ".pvd") and path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                return stamp(run, path).encode() in file.read(_HEAD)
    return False
