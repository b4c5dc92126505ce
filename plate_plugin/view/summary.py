"""Results as the tables that a terminal, a notebook and the report all show."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from plate_plugin.errors import position
from plate_plugin.model.model import TOTAL, Units
from plate_plugin.post.case import CaseResult
from plate_plugin.post.design import DESIGN_FIELDS
from plate_plugin.post.envelope import Envelope
from plate_plugin.post.extremes import Extreme
from plate_plugin.post.fields import BENDING_FIELDS
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.post.result import Result
from plate_plugin.scenes.labels import number, unit_of
from plate_plugin.spec import Point

MAIN_FIELDS = (
    *BENDING_FIELDS,
    *("Nx", "Ny", "Nxy", "von_mises", "tsai_wu_ratio", "core_txz", "core_tyz", "contact_pressure"),
)
SINGULAR_MARK = "*"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def overview(result: Result | Modes | Buckling) -> str:
    mesh = result.mesh
    return (
        f"{result.theory.capitalize()} theory, element {result.element}: "
        f"{len(mesh.cells):,} cells, {len(mesh.points):,} nodes, {result.unknowns:,} unknowns, "
        f"area {mesh.areas.sum():.6g}"
    )


def balance_table(result: Result) -> Table:
    rows = [
        [
            name,
            number(case.load["fz"], _force_scale(case)),
            number(case.reactions[TOTAL].fz, _force_scale(case)),
            f"{case.balance:.0e}",
            f"{100 * case.error.overall:.2g} %",
        ]
        for name, case in result.cases.items()
    ]
    return Table(["case", "load fz", "reactions fz", "imbalance", "estimated error"], rows)


def case_tables(case: CaseResult, units: Units) -> Iterator[Table]:
    fields = [field for field in MAIN_FIELDS if field in case.extremes]
    scales = _scales(case.extremes)
    rows = [[_label(f, units), *_ends(case.extremes[f], scales[f])] for f in fields]
    yield Table(["extreme", "min", "at", "max", "at"], rows)
    if case.probes:
        rows = [
            [name, *(number(values[field], scales[field]) for field in BENDING_FIELDS)]
            for name, values in case.probes.items()
        ]
        yield Table(["probe", *BENDING_FIELDS], rows)

    force = _force_scale(case)
    moment = force * case.mesh.span
    scale_of = {"fz": force, "mx": moment, "my": moment}
    if case.problem.space.has_membrane:
        scale_of |= {"fx": force, "fy": force}
    rows = [
        [
            name,
            *(number(getattr(found, key), scale) for key, scale in scale_of.items()),
            _place(found.at),
        ]
        for support, whole in case.reactions.items()
        if support != TOTAL
        for name, found in [(support, whole), *(("  of which", one) for one in whole.columns)]
    ]
    yield Table(["reaction", *scale_of, "about"], rows)
    if case.cuts:
        rows = [[name, number(c.M, moment), number(c.V, force)] for name, c in case.cuts.items()]
        yield Table(["cut", "M", "V"], rows)
    if case.ribs:
        rows = [
            [f"{name} {key}", number(values.min(), force), number(values.max(), force)]
            for name, diagram in case.ribs.items()
            for key, values in diagram.values.items()
        ]
        yield Table(["rib", "min", "max"], rows)


def envelope_table(envelope: Envelope, units: Units) -> Table:
    scales = _scales({field: found.extreme for field, found in envelope.extremes.items()})
    rows = []
    for field in (*MAIN_FIELDS, *DESIGN_FIELDS):
        if field in envelope.extremes:
            extreme, lowest, highest = envelope.extremes[field]
            low, _, high, _ = _ends(extreme, scales[field])
            rows.append([_label(field, units), low, lowest, high, highest])
    return Table(["envelope", "min", "case", "max", "case"], rows)


def shapes_table(shapes: Modes | Buckling) -> Table:
    if isinstance(shapes, Buckling):
        rows = [[str(n), number(factor)] for n, factor in enumerate(shapes.factors, 1)]
        return Table(["shape", f"factor on {shapes.case}"], rows)
    shares = shapes.effective_masses / shapes.total_mass
    columns = zip(shapes.frequencies, shares, np.cumsum(shares), strict=True)
    rows = [
        [str(n), number(frequency), f"{share:.1%}", f"{total:.1%}"]
        for n, (frequency, share, total) in enumerate(columns, 1)
    ]
    return Table(["mode", "frequency [Hz]", "effective mass", "sum"], rows)


def _label(field: str, units: Units) -> str:
    return f"{field} [{unit_of(field, units)}]".removesuffix(" []")


def _place(point: Point) -> str:
    return position(
        float(f"{round(value, 9):.5g}") if abs(value) < 1e4 else value for value in point
    )


def _ends(extreme: Extreme, scale: float) -> list[str]:
    return [
        number(extreme.min, scale) + SINGULAR_MARK * bool(extreme.min_singularity),
        _place(extreme.min_at),
        number(extreme.max, scale) + SINGULAR_MARK * bool(extreme.max_singularity),
        _place(extreme.max_at),
    ]


def _scales(extremes: Mapping[str, Extreme]) -> dict[str, float]:
    """For each field, the largest value among the fields that share its unit."""
    kinds = {field: unit_of(field, Units("L", "F")) for field in extremes}
    largest = dict.fromkeys(kinds.values(), 0.0)
    for field, extreme in extremes.items():
        largest[kinds[field]] = max(largest[kinds[field]], -extreme.min, extreme.max)
    return {field: largest[kind] for field, kind in kinds.items()}


def _force_scale(case: CaseResult) -> float:
    span = case.mesh.span
    forces = [(r.fx, r.fy, r.fz, r.mx / span, r.my / span) for r in case.reactions.values()]
    return float(np.abs(forces).max())
