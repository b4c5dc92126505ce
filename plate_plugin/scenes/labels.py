"""Numbers and units as people read them."""

from plate_plugin.model.model import Units


def number(value: float, scale: float = 0.0) -> str:
    """Five figures; round-off beside `scale` shows as zero."""
    if abs(value) <= 1e-9 * scale:
        return "0"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e7 else f"{value:.5g}"


def unit_of(field: str, units: Units) -> str:
    """The label of a field's unit, or nothing where the model gives no units."""
    force, length = units.force, units.length
    if not (force and length) or field.endswith(("_ratio", "_ply", "_factor")):
        return ""
    name = field.removeprefix("face_")
    if name in ("w", "u", "v"):
        return length
    if name in ("rx", "ry"):
        return "rad"
    if name[0] in "Mm":
        return f"{force}{length}/{length}"
    return f"{force}/{length}" if name[0] in "NQ" else f"{force}/{length}²"
