"""Numbers as people read them."""

import math
from decimal import ROUND_UP, Decimal

SINGULAR_MARK = "*"


def number(value: float, scale: float = 0.0) -> str:
    """Five figures; round-off beside `scale` shows as zero."""
    if abs(value) <= 1e-9 * scale:
        return "0"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.5g}"


def measured(value: float, error: float | None, scale: float = 0.0) -> str:
    """`value ± error`, with no digit that the error makes meaningless.

    The error is rounded up to one figure, or to two if it starts with a 1. A value that is nothing
    beside `scale` shows as zero, unless it stands clear of both its error and round-off.
    """
    if error is None or math.isnan(error) or not error:
        return number(value, 1e3 * scale if error is not None else scale)
    if max(abs(value), error) <= 1e-6 * scale and abs(value) <= max(10 * error, 1e-8 * scale):
        return "0"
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


def starred(value: float) -> str:
    """To two figures, since a singular value says only how fine the mesh is."""
    return number(float(f"{value:.2g}")) + SINGULAR_MARK
