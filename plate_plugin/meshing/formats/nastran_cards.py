"""Nastran's text as cards: small, large and free fields, and the ways they are mistyped."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

import numpy as np

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError, shortened
from plate_plugin.meshing.formats.text import read_deck

_INCLUDE = re.compile(r"^[ \t]*include\s+(?P<file>'[^']*'|[^$\n]*)", re.I | re.M)
# Nastran may leave out the E: 1.5-3 is 0.0015.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:(?:[ED]|(?=[-+]))([-+]?\d+))?")
# The fields that need a decimal point. Bare digits there are the tail of the field before.
_REAL_FIELDS = {
    "GRID": range(2, 5),
    "MAT1": range(1, 11),
    "MAT2": range(1, 16),
    "MAT8": range(1, 16),
    "PLOAD4": range(2, 6),
    **dict.fromkeys(("CORD2R", "CORD2C", "CORD2S"), range(2, 11)),
    **dict.fromkeys(("FORCE", "MOMENT"), range(3, 7)),
    "GRAV": range(2, 6),
}


class Card(list[str]):
    """A card's data fields, continuations included. Those past its end are blank."""

    __slots__ = ()

    def word(self, index: int) -> str:
        return self[index] if index < len(self) else ""

    def integer(self, index: int, default: int = 0) -> int:
        return integer(self.word(index)) if self.word(index) else default

    def real(self, index: int, default: float = 0.0) -> float:
        return real(self.word(index)) if self.word(index) else default

    def reals(self, start: int, count: int) -> Floats:
        return np.array([self.real(index) for index in range(start, start + count)])


@dataclass
class Bulk:
    """A deck's whole `text`, the `control` sections before its bulk data, and cards by name."""

    text: str
    control: str
    has_end: bool
    cards: dict[str, list[Card]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def named(self, *names: str) -> list[tuple[str, Card]]:
        return [(name, card) for name in names for card in self.cards.get(name, [])]


def read_bulk(path: Path) -> Bulk:
    text = read_deck(path, _INCLUDE)
    begin = re.search(r"^[ \t]*BEGIN\s+BULK.*", text, re.I | re.M)
    end = re.search(r"^[ \t]*ENDDATA", text, re.I | re.M)
    bulk = Bulk(text, text[: begin.start()] if begin else "", bool(end))
    bulk.cards = _cards(text[begin.end() if begin else 0 : end.start() if end else None], bulk)
    if begin and not end:
        bulk.warnings.append("the file has no ENDDATA; check that it is not cut short")
    return bulk


def _cards(text: str, bulk: Bulk) -> dict[str, list[Card]]:
    cards: dict[str, list[Card]] = defaultdict(list)
    lines = [line for line in re.sub(r"\$.*", "", text).upper().split("\n") if line.strip()]
    name, card, mark = "", Card(), ""
    # A continuation may stand anywhere after the line that ends with its mark.
    waiting: dict[str, tuple[str, Card]] = {}
    unclaimed: set[str] = set()
    for line, following in zip(lines, [*lines[1:], ""], strict=False):
        is_free = "," in line
        line = line if is_free else line.expandtabs(8)
        head = _head(line, is_free)
        if _NUMBER.fullmatch(head) and head != mark and head[0] != "+":
            # A list that simply runs on, with no mark before its first number.
            line, head = ("," if is_free else " " * 8) + line.lstrip(), ""
            while card and not card[-1]:
                card.pop()
        elif head and head[0] not in "+*" and (head != mark or head in cards):
            name, card = head.rstrip("* "), Card()
            cards[name].append(card)
        elif key := head.lstrip("+*"):
            unclaimed.update({key} - waiting.keys())
            name, card = waiting.pop(key, (name, card))
        count = 4 if "*" in head else 8
        if is_free:
            fields, mark = _free_fields(line, head, count, following)
        else:
            fields, mark = _fixed_fields(line, head, count, name, len(card))
            if name == "SPC1" and mark.isdigit() and not following.startswith(("+", " ", mark)):
                bulk.warnings.append(f"SPC1: {mark} stands beyond column 72, where it is no node")
        card += fields
        if key := mark.lstrip("+*"):
            if key in unclaimed and key != _head(following, "," in following).lstrip("+*"):
                raise InputError(f"the continuation {mark} stands before its {name}; move it after")
            waiting[key] = name, card
    return dict(cards)


def _head(line: str, is_free: bool) -> str:
    """A line's first field: a card's name, a continuation's mark, or nothing."""
    first = line.partition(",")[0] if is_free else line[:8]
    if not is_free and first.strip()[:1].isdigit():
        first = line
    words = first.split()
    return "".join(words) if words[1:] == ["*"] else "".join(words[:1])


def _free_fields(line: str, head: str, count: int, following: str) -> tuple[list[str], str]:
    """The data and the mark of a line with commas, where spaces part fields too."""
    first, *parts = line.split(",")
    fields = [word for word in first.split()[1:] if word != "*"]
    fields += [word for part in parts for word in part.split() or [""]]
    while fields and not fields[-1]:
        fields.pop()
    mark, last = "", fields[-1] if fields else ""
    is_marked = last[:1] in ("+", "*") and "." not in last
    if len(fields) > count and not is_marked:
        is_word = not _NUMBER.fullmatch(last) and last != "THRU"
        is_marked = len(fields) == count + 1 and (is_word or following.startswith(f"{last},"))
    elif is_marked and len(fields) <= count and _NUMBER.fullmatch(last):
        is_marked = following.startswith(last)
    if is_marked:
        mark = fields.pop()
    return fields + [""] * (-len(fields) % count if fields else count), mark


def _fixed_fields(line: str, head: str, count: int, name: str, start: int) -> tuple[list[str], str]:
    """The data and the mark of a line in columns, whose first field is the card's `start`."""
    width = 64 // count
    fields = [line[at : at + width].strip() for at in range(8, 72, width)]
    is_tidy = " " not in "".join(fields) and line[:8].replace(" ", "") == head
    if is_tidy and not _spills(line, fields, name, start):
        return fields, line[72:80].strip()
    words = list(re.finditer(r"\S+", line))[bool(head) :]
    mark = words.pop()[0] if words and re.fullmatch(r"[+*]\w*", words[-1][0]) else ""
    fields, end = [], 7
    for word in words:
        # Blank fields are counted by the columns and by the size of the gap, which must agree.
        blanks = max(0, (word.start() - 8) // width + (8 - end) // width)
        if name != "GRID" and blanks != max(0, word.start() - max(end, 8)) // width:
            # Left whole, the line is refused as no number, but only if its card is ever read.
            return [line.strip()] * count, mark
        fields += [""] * blanks + [word[0]]
        end = word.end()
    if name == "GRID" and not start:
        fields = _grid_fields([word[0] for word in words], line)
    return fields + [""] * (-len(fields) % count if fields else count), mark


def _spills(line: str, fields: list[str], name: str, start: int) -> bool:
    """Whether a value runs over into the next field, although no field has a space in it."""
    width, reals = 64 // len(fields), _REAL_FIELDS.get(name, ())
    if name == "GRID" and not start and "." in fields[1] + "".join(fields[5:6]):
        return True
    for index, word in enumerate(fields[1:], 1):
        at = 8 + index * width
        if word and "." not in word and line[at - 1] != " " != line[at]:
            before = fields[index - 1]
            is_tail = start + index in reals or word[0] in "ED" or before[-1] in "ED+-"
            if "." in before and is_tail and _NUMBER.fullmatch(before + word):
                return True
    return False


def _grid_fields(words: list[str], line: str) -> list[str]:
    """A GRID out of its columns, whose coordinates are known by their decimal points."""
    if len(words) > 1 and "." in words[1]:
        words.insert(1, "")
    count = sum("." in word for word in words)
    if count < (2 if "*" in line[:8] else 3) or any("." in word for word in words[5:]):
        raise InputError(
            f"{shortened(line.strip())!r} is out of its columns; "
            "give its three coordinates with decimal points, or part its fields with commas"
        )
    return words


def listed(words: list[str], known: Ints) -> Ints:
    """The numbers of a list in which `a THRU b` stands for those of `known` in that range."""
    words, parts, singles = [word for word in words if word], [], []
    at = 0
    while at < len(words):
        if words[at + 1 : at + 2] == ["THRU"] and at + 2 < len(words):
            low, high = sorted((integer(words[at]), integer(words[at + 2])))
            has_step = words[at + 3 : at + 4] == ["BY"] and at + 4 < len(words)
            step = abs(integer(words[at + 4])) or 1 if has_step else 1
            inside = known[(known >= low) & (known <= high)]
            parts.append(inside[(inside - integer(words[at])) % step == 0])
            at += 5 if has_step else 3
        else:
            singles.append(integer(words[at]))
            at += 1
    return np.concatenate([np.array(singles, int), *parts])


def integers(cards: list[Card], width: int) -> Ints:
    """The first `width` fields of each card, with zero for blanks."""
    rows = [[integer(word) for word in (card + [""] * width)[:width]] for card in cards]
    return np.array(rows, int).reshape(-1, width)


def integer(word: str) -> int:
    try:
        if len(word) < 19:
            return int(word or 0)
    except ValueError:
        pass
    raise InputError(f"{shortened(word)!r} is not a whole number; check the card's columns")


def real(word: str) -> float:
    try:
        value = float(word or 0)
    except ValueError:
        parts = _NUMBER.fullmatch(word)
        value = float(f"{parts[1]}E{parts[2]}") if parts else np.nan
    if not isfinite(value):
        raise InputError(f"{shortened(word)!r} is not a number; check the card's columns")
    return value
