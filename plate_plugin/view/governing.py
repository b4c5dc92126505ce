"""The values that govern a design, out of all cases and arrangements, as one short table."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from plate_plugin.model.model import TOTAL, Units
from plate_plugin.post.bounds import SIDES, Bounds
from plate_plugin.post.choices import described
from plate_plugin.post.columns import FACES
from plate_plugin.post.design import DESIGN_FIELDS
from plate_plugin.post.envelope import Envelope
from plate_plugin.post.fields import unit_peaks
from plate_plugin.scenes.labels import measured, unit_of
from plate_plugin.sections import Solid, Voided
from plate_plugin.view.summary import SINGULAR_MARK, Table, place

_MINOR = 0.01  # of the largest of its kind: a value that governs nothing
_MOST_OF_A_KIND = 6

_METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
_NEWTONS = {"N": 1.0, "kN": 1e3, "MN": 1e6}
# By the label of a unit in F and L: its powers of those, and the unit to read, with its size in SI.
_READABLE = {
    "L": (0, 1, "mm", 1e-3),
    "F": (1, 0, "kN", 1e3),
    "FL": (1, 1, "kNm", 1e3),
    "FL/L": (1, 0, "kNm/m", 1e3),
    "F/L": (1, -1, "kN/m", 1e3),
    "F/L²": (1, -2, "MPa", 1e6),
    "soil": (1, -2, "kPa", 1e3),
}


class _Row(NamedTuple):
    name: str
    value: float
    error: float | None
    kind: str  # its unit, in F and L
    case: str
    at: str = ""


def governing_table(envelope: Envelope) -> Table:
    """In mm, kN and MPa, if the model's units are metric."""
    units, rows = envelope.cases[0].model.units, []
    for row in (
        *_of_fields(envelope),
        *_of_contact(envelope),
        *_of_totals(envelope),
        *_of_columns(envelope),
    ):
        factor, unit = _readable(row.kind, units)
        shown = measured(factor * row.value, row.error and factor * row.error)
        rows.append([row.name, shown, unit, row.at, described(row.case)])
    header = ["governing", "value", "unit", "at", "case"]
    used = [index for index, column in enumerate(zip(*rows, strict=True)) if any(column)]
    header, *rows = ([row[index] for index in used] for row in (header, *rows))
    return Table(header, rows)


def governing_notes(table: Table, envelope: Envelope) -> Iterator[str]:
    names = [row[0] for row in table.rows]
    if any(name.endswith(SINGULAR_MARK) for name in names):
        yield (
            f"{SINGULAR_MARK} This field grows without limit at a singular point. The value is its "
            "extreme at least a thickness away."
        )
    if bounded := [f for f in envelope.bounded if any(f"max {f}" in name for name in names)]:
        yield f"Over the arrangements, these are safe bounds: {', '.join(bounded)}."


def _readable(kind: str, units: Units) -> tuple[float, str]:
    if kind in _READABLE and units.length in _METRES and units.force in _NEWTONS:
        of_force, of_length, label, size = _READABLE[kind]
        return _NEWTONS[units.force] ** of_force * _METRES[units.length] ** of_length / size, label
    labels = {ord("F"): units.force, ord("L"): units.length}
    label = kind.replace("soil", "F/L²").translate(labels)
    return 1.0, label if units.force and units.length else ""


def _of_fields(envelope: Envelope) -> Iterator[_Row]:
    plate, extremes = envelope.cases[0].problem.plate, envelope.extremes
    is_slab = all(isinstance(law.section, Solid | Voided) for law in plate.laws)
    ranged = "w", *(() if is_slab else ("Mx", "My", "Nx", "Ny", "core_txz", "core_tyz"))
    greatest = *(DESIGN_FIELDS if is_slab else ()), "von_mises", "contact_pressure", "gap"
    wanted = [(field, side) for field in ranged for side in SIDES]
    wanted += [*((field, "max") for field in greatest), ("reserve_factor", "min")]
    peaks = {f: max(abs(own.extreme.regular(s)[0]) for s in SIDES) for f, own in extremes.items()}
    scales = unit_peaks(peaks, plate)
    for field, side in ((field, side) for field, side in wanted if field in extremes):
        members = (own.extremes[field] for own in envelope.members)
        worst = (min if side == "min" else max)(members, key=lambda m: m.extreme.regular(side)[0])
        (value, at), errors = worst.extreme.regular(side), envelope.errors["extremes"][field]
        if field == "reserve_factor" or abs(value) > _MINOR * scales[field]:
            mark = f" {SINGULAR_MARK}" * bool(
                getattr(extremes[field].extreme, f"{side}_singularity")
            )
            kind = "soil" if field == "contact_pressure" else unit_of(field, Units("L", "F"))
            error, case = (
                errors.get(f"{side}_regular", errors[side]),
                getattr(worst, f"{side}_case"),
            )
            yield _Row(f"{side} {field}{mark}", value, error, kind, case, place(at))


def _of_contact(envelope: Envelope) -> Iterator[_Row]:
    """The least share of a support that the plate touches, if it lifts off at all."""
    found = [
        (own.touching / own.whole, name, case)
        for case in envelope.cases
        for name, own in case.contact.items()
        if own.touching < (1 - 1e-9) * own.whole
    ]
    least = {name: (share, case) for share, name, case in sorted(found, key=lambda f: -f[0])}
    for name, (share, case) in sorted(least.items(), key=lambda f: f[1][0])[:_MOST_OF_A_KIND]:
        error, whole = case.errors.contact[name]["touching"], case.contact[name].whole
        yield _Row(
            f"{name} in contact [%]", 100 * share, error and 100 * error / whole, "", case.name
        )


def _of_totals(envelope: Envelope) -> Iterator[_Row]:
    """Both ends of each range where they differ in sign, and else the greater."""
    columns = {name.rsplit(" ", 1)[0] for name in envelope.columns} | set(envelope.columns)
    reactions = {n: own for n, own in envelope.reactions.items() if n not in columns}
    if len(envelope.reactions) == 2 and not columns:
        del reactions[TOTAL]
    for label, table, kinds in (
        ("reaction", reactions, {"fz": "F"}),
        ("strip", envelope.strips, {"M": "FL", "V": "F"}),
        ("cut", envelope.cuts, {"M": "FL", "V": "F"}),
        ("probe", envelope.probes, {"w": "L", "Mx": "FL/L", "My": "FL/L"}),
    ):
        for key, kind in kinds.items():
            ends = _ends(table, key)
            kept = sorted(ends, key=lambda end: -abs(end[2]))[:_MOST_OF_A_KIND]
            for name, side, value, case in (end for end in ends if end in kept):
                error = envelope.errors[f"{label}s"][name][key][side]
                yield _Row(f"{label} {name} {key}", value, error, kind, case)


def _of_columns(envelope: Envelope) -> Iterator[_Row]:
    """The greatest force, any that pulls, and the greatest moment at a face."""
    forces = _ends(envelope.columns, "fz")
    chosen = [("fz", max(forces, key=lambda end: end[2]))] if forces else []
    if pulling := [end for end in forces if end[2] < 0]:
        chosen.append(("fz", min(pulling, key=lambda end: end[2])))
    if moments := [(face, end) for face in FACES for end in _ends(envelope.columns, face)]:
        chosen.append(max(moments, key=lambda pair: abs(pair[1][2])))
    for key, (name, side, value, case) in dict.fromkeys(chosen):
        error, kind = envelope.errors["columns"][name][key][side], "F" if key == "fz" else "FL/L"
        label = name if name.lower().startswith("column") else f"column {name}"
        yield _Row(f"{label} {key}", value, error, kind, case)


def _ends(table: Mapping[str, Mapping[str, Bounds]], key: str) -> list[tuple[str, str, float, str]]:
    """The name, side, value and case of each end that reaches away from zero."""
    ranges = {name: own[key].overall() for name, own in table.items() if key in own}
    return [
        (name, side, float(value), getattr(own, f"{side}_case"))
        for name, own in ranges.items()
        for side, sign in (("min", -1), ("max", 1))
        if sign * (value := getattr(own, side)) > _MINOR * np.abs([own.min, own.max]).max()
    ]
