"""Plies, given one by one or in the shorthand of composites, such as [45/-45/0/90]2s."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.errors import InputError, blaming, shortened
from plate_plugin.sections.layers import Layer
from plate_plugin.sections.material import Material
from plate_plugin.spec import Spec

MOST_PLIES = 10_000

_SPELLINGS = {"+/-": "±", "-/+": "∓", "+-": "±", "-+": "∓", "−": "-", "–": "-", "°": ""}
_SIGNS = {"": (1,), "+": (1,), "-": (-1,), "±": (1, -1), "∓": (-1, 1)}
_ANGLE = re.compile(r"([-+±∓]?) ?(\d+(?:\.\d+)?)")
_SUFFIX = re.compile(r" ?_?(\d+|os|s|t)")
_FORM = "write angles between slashes, as in [45/-45/0/90]2s or [±45/0_2]s"


class Ply(Spec, frozen=True):
    """A layer whose material's axis 1 lies at `angle` degrees from the section's x."""

    material: Material
    thickness: dim.Size
    angle: dim.Angle = 0.0


def plies_of(
    plies: tuple[Ply, ...], layup: str | None, material: Material | None, thickness: float | None
) -> tuple[Ply, ...]:
    """The plies that a section's keys describe, in either of the two ways."""
    shorthand = {"layup": layup, "material": material, "ply_thickness": thickness}
    given = [key for key, value in shorthand.items() if value is not None]
    if plies and given:
        raise InputError(f"plies and {given[0]} are both given; each ply has its own, so keep one")
    if plies:
        return plies
    if layup is None or material is None or thickness is None:
        missing = " and ".join(key for key in shorthand if key not in given) if given else "plies"
        raise InputError(f"it has no {missing}; give plies, or layup, material and ply_thickness")
    with blaming(f"layup = {shortened(layup)!r}"):
        angles = layup_angles(layup)
    by_angle = {angle: Ply(material, thickness, angle) for angle in set(angles)}
    return tuple(by_angle[angle] for angle in angles)


def stacked(plies: Sequence[Ply]) -> list[Layer]:
    """The plies from the bottom up, about their mid-surface."""
    heights = np.cumsum([0.0, *(ply.thickness for ply in plies)])
    z = (heights - heights[-1] / 2).tolist()
    return [
        Layer(f"ply {n + 1}", ply.material, z[n], z[n + 1], ply.angle, ply.material.is_shear_only)
        for n, ply in enumerate(plies)
    ]


def layup_angles(layup: str) -> list[float]:
    """Each ply's angle. A count repeats, `s` mirrors, and `os` mirrors about the last ply."""
    text = re.sub("[₀-₉]+", r"_\g<0>", layup)
    if re.search("[⁰¹²³⁴-⁹]", text):
        raise InputError("write a count after an underscore, as in 0_2")
    text = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    for spelling, meaning in _SPELLINGS.items():
        text = text.replace(spelling, meaning)
    text = re.sub(r" ?([][()/]) ?", r"\1", text)
    groups: list[list[float]] = [[]]  # one for each bracket that is open
    closers: list[str] = []
    while True:
        while text[:1] in ("[", "("):
            closers.append("]" if text[0] == "[" else ")")
            groups.append([])
            text = text[1:]
        angles, text = _angles(text)
        while closers and text[:1] == closers[-1]:
            closers.pop()
            angles, text = _repeated(groups.pop() + angles, text[1:])
        groups[-1] += angles
        _require_few(sum(map(len, groups)))
        if not text and not closers:
            return groups[0]
        if not text.startswith("/"):
            raise _unreadable(text)
        text = text[1:]


def _angles(text: str) -> tuple[list[float], str]:
    """The plies of one entry such as ±45_2, and the text after it."""
    if not (found := _ANGLE.match(text)):
        raise _unreadable(text)
    sign, digits = found.groups()
    # Copied from a page, the subscripts of 0₂ and 45₂ come as 02 and 452.
    if float(digits) > 180 or re.match(r"0\d", digits):
        raise InputError(f"{digits} is no ply angle; put _ before a count, as in 0_2 or 45_2")
    angles, text = [each * float(digits) + 0.0 for each in _SIGNS[sign]], text[found.end() :]
    if count := re.match(r"_(\d+)", text):
        return _times(angles, count[1]), text[count.end() :]
    return angles, text


def _repeated(angles: list[float], text: str) -> tuple[list[float], str]:
    """A bracket's plies after the counts and letters that follow it, and the text after those."""
    while found := _SUFFIX.match(text):
        suffix, text = found[1], text[found.end() :]
        if suffix.isdecimal():
            angles = _times(angles, suffix)
        elif suffix != "t":
            angles = angles + angles[::-1][suffix == "os" :]
            _require_few(len(angles))
    return angles, text


def _times(angles: list[float], count: str) -> list[float]:
    if not float(count):
        raise InputError("a count is 0; leave those plies out")
    _require_few(len(angles) * float(count))
    return angles * int(float(count))


def _require_few(count: float) -> None:
    if count > MOST_PLIES:
        raise InputError(f"that makes more than {MOST_PLIES:,} plies; check its counts")


def _unreadable(rest: str) -> InputError:
    fault = f"it cannot be read from {shortened(rest)!r} on" if rest else "it ends too soon"
    return InputError(f"{fault}; {_FORM}")
