"""The one error that bad input raises, and the phrases that its messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

OUT_OF_MEMORY = "the model does not fit in memory; use a coarser mesh"


class InputError(ValueError):
    """Input that cannot be honoured. The message names the item, the value and the likely fix."""


class RoundOffError(InputError):
    """A system that double precision cannot solve."""


@contextmanager
def blaming(item: str) -> Iterator[None]:
    """Put `item` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{item}: {error}") from None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known name nearest to `word`, or else listing the names."""
    from difflib import get_close_matches

    names = list(dict.fromkeys(known))
    by_folded = {name.casefold(): name for name in names}
    if near := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[near[0]]!r}?"
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."


def position(point: Iterable[float]) -> str:
    """A point as messages show it. Site coordinates need more than six figures."""
    shown = (f"{round(v, 2):.12g}" if abs(v) >= 1e5 else f"{v + 0.0:.6g}" for v in point)
    return f"({', '.join(shown)})"


def as_point(point: Iterable[float]) -> tuple[float, float]:
    x, y = map(float, point)
    return x, y


def printable(text: str) -> str:
    """A user's text with nothing in it that a terminal would act on."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def shortened(text: str) -> str:
    """A user's text, cut to a length that a message can quote."""
    return text if len(text) <= 70 else f"{text[:66]} ..."
