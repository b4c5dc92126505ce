"""Files written whole or not at all, under names that are safe on any disk."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from plate_plugin.errors import InputError
from plate_plugin.scratch import unwinding_on_signals

_LONGEST_PART = 80  # bytes, of the 255 that a whole file name may have
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass
class _Batch:
    """Finished drafts that wait to take their places together."""

    inputs: list[Path] = field(default_factory=list)
    drafts: dict[Path, Path] = field(default_factory=dict)
    targets: set[Path] = field(default_factory=set)  # the drafts' places, with links followed
    new_folders: list[Path] = field(default_factory=list)
    stale: list[Path] = field(default_factory=list)

    def is_input(self, path: Path) -> bool:
        return path.exists() and any(p.exists() and path.samefile(p) for p in self.inputs)

    def make_folder(self, folder: Path) -> None:
        self.new_folders += [p for p in (folder, *folder.parents) if not p.exists()][::-1]
        folder.mkdir(parents=True, exist_ok=True)

    def commit(self) -> None:
        earlier = []
        with ExitStack() as undo:
            for path in (*self.stale, *self.drafts):
                with _as_input_error(path):
                    if os.path.lexists(path):
                        earlier.append(path.replace(_spare_name(path)))
                        undo.callback(earlier[-1].replace, path)
            for path, draft in self.drafts.items():
                with _as_input_error(path):
                    draft.replace(path)
                    undo.callback(path.unlink)
            undo.pop_all()
        for file in earlier:
            file.unlink()

    def discard(self) -> None:
        for draft in self.drafts.values():
            draft.unlink(missing_ok=True)
        for folder in reversed(self.new_folders):
            with suppress(OSError):
                folder.rmdir()


_open_batch: ContextVar[_Batch] = ContextVar("open_batch")


@contextmanager
def all_or_none(inputs: Iterable[str | os.PathLike[str]] = ()) -> Iterator[None]:
    """Let the files written inside through `replacing` appear together at the end, or not at all.

    None of them may be one of `inputs`. A block inside another joins the outer one.
    """
    outer = _open_batch.get(None)
    batch = outer or _Batch()
    batch.inputs += map(Path, inputs)
    token = _open_batch.set(batch)
    with unwinding_on_signals():
        try:
            yield
            if not outer:
                batch.commit()
        except BaseException:
            if not outer:
                batch.discard()
            raise
        finally:
            _open_batch.reset(token)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A draft file with the suffix of `path`, which becomes `path` if the block ends well."""
    path = Path(path)
    with all_or_none(), _as_input_error(path):
        batch = _open_batch.get()
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is a folder or a device; name a file")
        if batch.is_input(path):
            raise InputError(f"cannot write {path}: it is an input; choose another name or folder")
        if (target := path.resolve()) in batch.targets:
            raise InputError(f"two outputs are both called {path}; give one another name")
        batch.make_folder(path.parent)
        draft = _spare_name(path)
        try:
            draft.touch(exist_ok=False)
            yield draft
            batch.drafts[path] = draft
        except BaseException:
            with suppress(OSError):
                draft.unlink()
            raise
        batch.targets.add(target)


def remove(paths: Iterable[Path]) -> None:
    """Remove files at the moment when the new ones appear. An input stays."""
    with all_or_none():
        batch = _open_batch.get()
        batch.stale += [path for path in paths if not batch.is_input(path)]


def file_part(name: str) -> str:
    """A user's name as part of a file name: letters, digits and `_+-` stay, the rest is `_`."""
    part = re.sub(r"[^\w+-]", "_", unicodedata.normalize("NFC", name))
    part = part.encode()[:_LONGEST_PART].decode(errors="ignore")
    return f"{part}_" if not part or _WINDOWS_DEVICE.fullmatch(part) else part


def file_parts(names: Iterable[str]) -> dict[str, str]:
    """Each name's `file_part`, numbered where two would be one file on a case-blind disk."""
    parts = {name: file_part(name) for name in names}
    taken: set[str] = set()
    # Names that needed no change choose first, so that they keep their own files.
    for name in sorted(parts, key=lambda name: parts[name] != name):
        base, number = parts[name], 1
        while parts[name].casefold() in taken:
            number += 1
            parts[name] = f"{base}-{number}"
        taken.add(parts[name].casefold())
    return parts


def _spare_name(path: Path) -> Path:
    return path.with_name(f".plate-{os.urandom(6).hex()}{path.suffix}")


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"cannot write {path}: {path.parent} is a file, not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
