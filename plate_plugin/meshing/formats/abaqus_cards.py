"""Abaqus's text as keywords with their options and data lines."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError
from plate_plugin.mesh.convert import LARGEST
from plate_plugin.meshing.formats.text import read_deck

_INCLUDE = re.compile(r"^[ \t]*\*include\s*,\s*input\s*=(?P<file>.*)$", re.I | re.M)
# An instance's numbers are moved up by a multiple of this; Abaqus's own have nine digits.
INSTANCE_STEP = 10**10
# The components that each named boundary condition holds.
BOUNDARY_TYPES = {
    "ENCASTRE": "123456",
    "PINNED": "123",
    "XSYMM": "156",
    "YSYMM": "246",
    "ZSYMM": "345",
    "XASYMM": "234",
    "YASYMM": "135",
    "ZASYMM": "126",
}


class Keyword(NamedTuple):
    """`name` and the keys of `options` are in capitals with no spaces; `title` is as typed."""

    name: str
    title: str
    options: dict[str, str]
    body: str

    def choice(self, option: str, default: str = "") -> str:
        """An option's value in capitals, with no spaces."""
        return _squeezed(self.options.get(option, default))

    def lines(self) -> list[list[str]]:
        """The fields of each data line, without the blank ones at its end."""
        return [_fields(line) for line in self.body.split("\n") if line.strip()]

    def table(self, width: int) -> Floats:
        """The first `width` numbers of each line, with zero for those left out."""
        lines = (line for line in self.body.split("\n") if line.strip())
        rows = (line.split(",") if "," in line else line.split() for line in lines)
        words = [word.strip() or "0" for row in rows for word in (row + [""] * width)[:width]]
        return numbers(words).reshape(-1, width)


def read_keywords(path: Path) -> tuple[list[Keyword], list[str]]:
    """A deck's keywords, and a warning if it stops as only a file cut short does."""
    text = read_deck(path, _INCLUDE)
    keywords, warnings = list(_keywords(text)), []
    last = keywords[-1].name if keywords else ""
    if last in ("ELEMENT", "NSET", "ELSET") and not re.search(r"\n(\s*|\*.*)\Z", text):
        warnings.append(
            f"the mesh file stops in the middle of a line of *{last}; "
            "check that it is not cut short"
        )
    return keywords, warnings


def held_components(fields: list[str]) -> str:
    """The components, such as "345", of a data line of *Boundary."""
    first, last = (fields + [""] * 2)[1:3]
    if first.upper() in BOUNDARY_TYPES:
        return BOUNDARY_TYPES[first.upper()]
    if not (first.isdecimal() and (last or first).isdecimal() and int(last or first) >= int(first)):
        raise InputError(f"{', '.join(fields)!r} names no degrees of freedom")
    return "".join(str(n) for n in range(1, 7) if int(first) <= n <= int(last or first))


def numbers(words: list[str]) -> Floats:
    try:
        if np.all(abs(values := np.array(words, dtype=float)) < LARGEST):
            return values
    except ValueError:
        pass
    return np.array([number(word) for word in words])


def whole(values: Floats) -> Ints:
    """Numbers of nodes or elements."""
    for value in values[(values != np.rint(values)) | (abs(values) >= INSTANCE_STEP)]:
        raise InputError(f"{value:g} is not the number of a node or an element")
    return values.astype(int)


def number(word: str) -> float:
    """A Fortran real, which is zero if it is blank."""
    try:
        value = float(word.upper().replace("D", "E") or 0)
    except ValueError:
        value = np.nan
    if not abs(value) < LARGEST:
        raise InputError(f"{word[:30]!r} is not a number")
    return value


def _keywords(text: str) -> Iterator[Keyword]:
    text = re.sub(r"^[ \t]*\*\*.*\n?", "", text, flags=re.M)
    for card in re.split(r"^[ \t]*\*", text, flags=re.M)[1:]:
        # A keyword line that ends in a comma goes on, if options follow.
        head = re.match(r"(?:.*,[ \t]*\n(?=.*=))*.*", card)
        assert head
        title, *options = re.findall(r'(?:"[^"]*"|[^,])+', head[0]) or [""]
        pairs = (option.partition("=") for option in options if option.strip())
        yield Keyword(
            _squeezed(title),
            "*" + " ".join(title.split()),
            {_squeezed(key): value.strip().strip('"') for key, _, value in pairs},
            card[head.end() :].strip(),
        )


def _fields(line: str) -> list[str]:
    if "," in line:
        words = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)' if '"' in line else ",", line)
    else:
        words = re.findall(r'(?:"[^"]*"|\S)+', line)
    words = [word.strip().replace('"', "") for word in words]
    while words and not words[-1]:
        words.pop()
    return words


def _squeezed(text: str) -> str:
    return "".join(text.split()).upper()
