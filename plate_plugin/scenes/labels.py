"""Numbers and units as people read them."""

import math
from decimal import ROUND_UP, Decimal

from plate_plugin.model.model import Units


def number(value: float, scale: float = 0.0) -> str:
    """Five figures; round-off beside `scale` shows as zero."""
    if abs(value) <= 1e-9 * scale:
        return "0"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.5g}"


def measured(value: float, error: float | None, scale: float = 0.0) -> str:
    """`value ± error`, with no digit that the error makes meaningless.

    The error is rounded up to one figure, or to two if it starts with a 1.
    """
    if error is None or math.isnan(error) or max(abs(value), error) <= 1e-6 * scale or not error:
        return number(value, 1e3 * scale if error is not None else scale)
    exact = Decimal(repr(float(error)))
    place = exact.adjusted() - (exact.as_tuple().digits[0] == 1)
    place = max(place, Decimal(repr(float(value))).adjusted() - 5) if value else place
    step = Decimal(1).scaleb(place)
    rounded, bound = Decimal(repr(float(value))).quantize(step) + 0, exact.quantize(step, ROUND_UP)
    power = max(rounded.adjusted() if rounded else place, bound.adjusted())
    if -4 <= power < 7:
        return f"{rounded:f} ± {bound:f}"
    shown, bound = (n.scaleb(-power).quantize(step.scaleb(-power)) for n in (rounded, bound))
    return f"({shown:f} ± {bound:f})e{power:+03d}"


def unit_of(field: str, units: Units) -> str:
    """The label of a field's unit, or nothing where the model gives no units."""
    force, length = units.force, units.length
    if not (force and length) or field.endswith(("_ratio", "_ply", "_factor")):
        return ""
    if field.startswith(("ply_e", "ply_g")):
        return ""
    name = field.removeprefix("face_")
    if name in ("w", "u", "v", "gap"):
        return length
    if name in ("rx", "ry"):
        return "rad"
    if name[0] in "Mm":
        return f"{force}{length}/{length}"
    return f"{force}/{length}" if name[0] in "NQ" else f"{force}/{length}²"
