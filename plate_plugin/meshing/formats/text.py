"""Text in mesh files, whatever editor or system saved it."""

import codecs
import re
from pathlib import Path

from plate_plugin.errors import InputError

MAX_INCLUDE_DEPTH = 16


def read_bytes(path: Path) -> bytes:
    """A file's content with no byte-order mark, and with UTF-16 turned into UTF-8."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return unmarked(data)


def decode_file(data: bytes) -> str:
    """The text of a whole file, which may start with a byte-order mark."""
    return decode(unmarked(data))


def unmarked(data: bytes) -> bytes:
    """Without a byte-order mark, and with UTF-16 turned into UTF-8."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def decode(data: bytes) -> str:
    """UTF-8 where the bytes are that, and else the Western code page, which covers Latin-1."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_deck(path: Path, include: re.Pattern[str], depth: int = 0) -> str:
    """An input deck's text, with each match of `include` replaced by the file that it names."""
    if depth > MAX_INCLUDE_DEPTH:
        raise InputError(f"{path.name} includes itself")

    def included(match: re.Match[str]) -> str:
        name = re.sub(r"\s*\n\s*", "", match["file"]).strip("'\" \t").replace("\\", "/")
        return read_deck(path.parent / name, include, depth + 1)

    text = decode(read_bytes(path)).replace("\r\n", "\n").replace("\r", "\n")
    return include.sub(included, text.rstrip("\x1a").replace("\xa0", " "))
