"""Results as the tables that a terminal, a notebook and the report all show."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from plate_plugin.model.model import TOTAL, Units
from plate_plugin.post.case import CaseResult
from plate_plugin.post.choices import described
from plate_plugin.post.columns import FACES, FORCES, PUNCHING
from plate_plugin.post.design import DESIGN_FIELDS
from plate_plugin.post.envelope import SIDES, Envelope
from plate_plugin.post.extremes import Extreme
from plate_plugin.post.fields import BENDING_FIELDS
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.post.path import LoadPath
from plate_plugin.post.reactions import Reaction
from plate_plugin.post.result import Result
from plate_plugin.scenes.labels import measured, number, unit_of
from plate_plugin.spec import Point

MAIN_FIELDS = (
    *BENDING_FIELDS,
    *("Nx", "Ny", "Nxy", "von_mises", "tsai_wu_ratio", "reserve_factor"),
    *("core_txz", "core_tyz", "contact_pressure", "gap"),
)
OWN_CENTROID = " about its own centroid"
_MOST_CURVES = 5
SINGULAR_MARK = "*"
REGULAR_NOTE = "regular: the extreme at least a thickness away from every singular point"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def overview(result: Result | Modes | Buckling) -> str:
    mesh, order = result.mesh, f" of order {result.order}" if result.order else ""
    large = " with large deflection" * (
        isinstance(result, Result) and result.model.large_deflection
    )
    return (
        f"{result.theory.capitalize()} theory{large}, element {result.element}{order}: "
        f"{len(mesh.cells):,} cells, {len(mesh.points):,} nodes, {result.unknowns:,} unknowns, "
        f"area {mesh.areas.sum():.6g}"
    )


def balance_table(result: Result) -> Table:
    rows = [
        [
            name,
            number(case.load["fz"], case.force_scale),
            number(case.reactions[TOTAL].fz, case.force_scale),
            f"{case.balance:.0e}",
            f"{100 * case.error.overall:.2g} %",
        ]
        for name, case in result.cases.items()
    ]
    return Table(["case", "load fz", "reactions fz", "imbalance", "estimated error"], rows)


def case_tables(case: CaseResult, units: Units, *, every_field: bool = False) -> Iterator[Table]:
    fields = [f for f in (case.extremes if every_field else MAIN_FIELDS) if f in case.extremes]
    scales = _scales(case.extremes)
    errors = case.errors
    rows = []
    for field in fields:
        extreme = case.extremes[field]
        rows.append([_label(field, units), *_ends(extreme, errors.extremes[field], scales[field])])
        rows += _regular_rows(extreme, errors.extremes[field], scales[field])
    yield Table(["extreme", "min", "at", "max", "at"], rows)
    if case.probes:
        rows = [
            [name, *(measured(own[f], errors.probes[name][f], scales[f]) for f in BENDING_FIELDS)]
            for name, own in case.probes.items()
        ]
        yield Table(["probe", *BENDING_FIELDS], rows)

    force = case.force_scale
    moment = force * case.mesh.span
    scale_of = {"fz": force, "mx": moment, "my": moment}
    if case.problem.space.has_membrane:
        scale_of |= {"fx": force, "fy": force}

    def row(name: str, found: Reaction, own: Mapping[str, float | None]) -> list[str]:
        forces = (
            measured(getattr(found, key), own.get(key), scale) for key, scale in scale_of.items()
        )
        return [name, *forces, place(found.at)]

    rows = []
    for name, whole in case.reactions.items():
        if name != TOTAL:
            columns = zip_longest(whole.columns, errors.of_which.get(name, ()))
            rows += [row(name, whole, errors.reactions[name])]
            # Columns with a size have a table of their own.
            if f"{name} 1" not in case.columns:
                rows += [row("  of which", one, own or {}) for one, own in columns]
    yield Table(["reaction", *scale_of, "about"], rows)
    if case.contact:
        yield _contact_table(case)
    if case.path:
        yield path_table(case.path)
    if case.cuts:
        rows = [
            [
                name,
                measured(cut.M, errors.cuts[name]["M"], moment),
                measured(cut.V, errors.cuts[name]["V"], force),
            ]
            for name, cut in case.cuts.items()
        ]
        yield Table(["cut", "M", "V"], rows)
    yield from _diagram_tables(case)


def _diagram_tables(case: CaseResult) -> Iterator[Table]:
    for kind, diagrams, errors in (
        ("strip", case.strips, case.errors.strips),
        ("rib alone", case.ribs, case.errors.ribs),
    ):
        rows = [
            [
                f"{name} {key}" + OWN_CENTROID * (key == "M" and diagrams is case.ribs),
                *(
                    measured(getattr(own, s)(), errors[name][key][s], case.force_scale)
                    for s in SIDES
                ),
            ]
            for name, diagram in diagrams.items()
            for key, own in diagram.values.items()
        ]
        if rows:
            yield Table([kind, "min", "max"], rows)


def columns_table(envelope: Envelope) -> Table:
    """Each column in the case with its greatest force, and in any with a greater moment."""
    first = envelope.cases[0]
    keys = [k for k in (*FORCES, *FACES, *PUNCHING) if any(k in c for c in first.columns.values())]
    force, rows = max(max(-b["fz"].min, b["fz"].max) for b in envelope.reactions.values()), []
    for name, bounds in envelope.columns.items():
        largest = (
            max((-b.min, b.min_case), (b.max, b.max_case)) for b in map(bounds.get, FORCES) if b
        )
        for label, case in {described(n): n for size, n in largest if size > 1e-6 * force}.items():
            own, errors = envelope.column_in(name, case)
            values = (measured(own[k], errors[k], force) if k in own else "" for k in keys)
            rows.append([name, label, *values])
    return Table(["column", "case", *keys], rows)


def _contact_table(case: CaseResult) -> Table:
    rows = []
    for name, (measure, touching, whole, gap, _) in case.contact.items():
        errors = case.errors.contact.get(name, {})
        part, widest = measured(touching, errors.get("touching")), measured(gap, errors.get("gap"))
        rows.append([name, part, f"{number(whole)} {measure}", f"{touching / whole:.1%}", widest])
    return Table(["contact", "touching", "of", "share", "widest gap"], rows)


def path_table(path: LoadPath) -> Table:
    scale, shown = float(np.abs(path.w).max()), slice(_MOST_CURVES)
    rows = [
        [f"{share:.0%}", *(measured(*pair, scale) for pair in zip(w, errors, strict=True))]
        for share, w, errors in zip(
            path.shares, path.w[:, shown], path.errors[:, shown], strict=True
        )
    ]
    return Table(["load", *(f"{name} w" for name in path.names[shown])], rows[1:])


def envelope_table(envelope: Envelope, units: Units) -> Table:
    scales = _scales({field: found.extreme for field, found in envelope.extremes.items()})
    rows = []
    for field in (*MAIN_FIELDS, *DESIGN_FIELDS):
        if field in envelope.extremes:
            extreme, lowest, highest = envelope.extremes[field]
            errors = envelope.errors["extremes"][field]
            low, at, high, to = _ends(extreme, errors, scales[field])
            rows.append(
                [_label(field, units), low, at, described(lowest), high, to, described(highest)]
            )
            regular = _regular_rows(extreme, errors, scales[field])
            rows += [[*row[:3], "", *row[3:], ""] for row in regular]
    header = ["envelope", "min", "at", "case", "max", "at", "case"]
    # The cases' own tables give the places, unless their loads are arranged.
    shown = [n for n, word in enumerate(header) if word != "at" or envelope.arranged]
    header, *rows = ([row[n] for n in shown] for row in (header, *rows))
    return Table(header, rows)


def shapes_table(shapes: Modes | Buckling) -> Table:
    roots = list(map(measured, shapes.roots, shapes.errors))
    under = "" if shapes.preload is None else f" under {shapes.preload}"
    if isinstance(shapes, Buckling):
        load = "N = ({:g}, {:g}, {:g})".format(*shapes.membrane) if shapes.membrane else shapes.case
        rows = [[str(n), factor] for n, factor in enumerate(roots, 1)]
        return Table(["shape", f"factor on {load}{under}"], rows)
    shares = shapes.effective_masses / shapes.total_mass
    columns = zip(roots, shares, np.cumsum(shares), strict=True)
    rows = [
        [str(n), frequency, f"{share:.1%}", f"{total:.1%}"]
        for n, (frequency, share, total) in enumerate(columns, 1)
    ]
    return Table(["mode", f"frequency [Hz]{under}", "effective mass", "sum"], rows)


def _label(field: str, units: Units) -> str:
    return f"{field} [{unit_of(field, units)}]".removesuffix(" []")


def place(point: Point) -> str:
    """To four figures, or to two decimals where that is finer, as site coordinates need."""
    shown = (f"{round(v, 6) + 0:.4g}" if abs(v) < 100 else f"{round(v, 2):.12g}" for v in point)
    return f"({', '.join(shown)})"


def starred(value: float) -> str:
    """To two figures, since a singular value says only how fine the mesh is."""
    return number(float(f"{value:.2g}")) + SINGULAR_MARK


def _ends(extreme: Extreme, errors: Mapping[str, float | None], scale: float) -> list[str]:
    cells = []
    for side in SIDES:
        value, at, singularity, *_ = extreme.end(side).values()
        shown = starred(value) if singularity else measured(value, errors[side], scale)
        cells += [shown, place(at)]
    return cells


def _regular_rows(
    extreme: Extreme, errors: Mapping[str, float | None], scale: float
) -> list[list[str]]:
    """The row that goes under one with a singular end, if its regular extremes are known."""
    cells = []
    for side in SIDES:
        value, at = extreme.regular(side)
        is_known = f"{side}_regular" in errors
        cells += (
            [measured(value, errors[f"{side}_regular"], scale), place(at)] if is_known else ["", ""]
        )
    return [["  regular", *cells]] if any(cells) else []


def _scales(extremes: Mapping[str, Extreme]) -> dict[str, float]:
    """For each field, the largest value among the fields that share its unit."""
    kinds = {field: unit_of(field, Units("L", "F")) for field in extremes}
    largest = dict.fromkeys(kinds.values(), 0.0)
    for field, extreme in extremes.items():
        largest[kinds[field]] = max(
            largest[kinds[field]], *(abs(extreme.regular(s)[0]) for s in SIDES)
        )
    return {field: largest[kind] for field, kind in kinds.items()}
