"""Refining a mesh until each quantity has its error bar, or is shown to have no value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from plate_plugin.diagnostics.diagnostic import Diagnostic, sentences
from plate_plugin.diagnostics.of_studies import (
    BudgetSpent,
    Interrupted,
    LevelRefused,
    LevelTooLarge,
)
from plate_plugin.errors import InputError
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing import build_mesh, has_geometry
from plate_plugin.model.model import Model
from plate_plugin.post.result import Result
from plate_plugin.studies import MAX_UNKNOWNS
from plate_plugin.studies.adaptive import next_sizes
from plate_plugin.studies.blind_spots import blind_spots
from plate_plugin.studies.quantities import Quantity, Requests, find_quantities
from plate_plugin.studies.readings import Readings
from plate_plugin.studies.samples import Sample, take_samples
from plate_plugin.studies.study import Convergence, Level
from plate_plugin.studies.verdict import FEWEST_LEVELS, is_settled, judge


@dataclass(frozen=True)
class _Step:
    """The levels so far. Only the finest keeps its results."""

    readings: Readings
    levels: tuple[Level, ...]
    samples: dict[str, tuple[Sample, ...]]


def converge(
    model: Model,
    quantities: Requests = None,
    tol: float = 1e-3,
    *,
    adaptive: bool = False,
    max_unknowns: int = MAX_UNKNOWNS,
    case: str | None = None,
    mass_case: str | None = None,
    gravity: float | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Convergence:
    """Refine the model's mesh until the error of each quantity is within `tol` of its value.

    `quantities` are names such as "centre.w", or functions of a Result: one, a list, or a dict by
    label. No level is started that would pass `max_unknowns`. Ctrl-C keeps the finished levels.
    """
    if not (isinstance(tol, Real) and 1e-12 <= tol < 1):
        raise InputError(f"tol = {tol!r} is a fraction of the value; give 1e-3 for 0.1 %")
    if not (isinstance(max_unknowns, Real) and max_unknowns >= 1):
        raise InputError(f"max_unknowns = {max_unknowns!r}: give a count such as {MAX_UNKNOWNS}")
    wanted = find_quantities(model, quantities, case=case, mass_case=mass_case, gravity=gravity)
    if adaptive:
        model = _adaptable(model, wanted)

    progress("level 1")
    mesh = build_mesh(model.mesh, model.guides)
    step = _solved(model, mesh, wanted, adaptive)
    ending: tuple[Diagnostic, ...] = ()
    model = model.replace(element=step.readings.analyses[0].element)
    is_spent = False
    try:
        while unsettled := [q.name for q in wanted if not is_settled(q, step.samples[q.name], tol)]:
            if is_spent := 4 * step.levels[-1].unknowns > max_unknowns:
                break
            progress(
                f"level {len(step.levels) + 1}, about {4 * step.levels[-1].cells:,} cells, "
                f"for {', '.join(unsettled[:3])}{', ...' * (len(unsettled) > 3)}"
            )
            step = _solved(model, _next_mesh(model, step, adaptive), wanted, adaptive, step)
    except KeyboardInterrupt:
        ending = (Interrupted(),)
    except InputError as error:
        ending = (LevelRefused(len(step.levels) + 1, str(error)),)
    except MemoryError:
        ending = (LevelTooLarge(len(step.levels) + 1),)

    sizes = [level.size for level in step.levels]
    verdicts = {q.name: judge(q, step.samples[q.name], sizes, tol) for q in wanted}
    if is_spent and any(verdict.status == "unresolved" for verdict in verdicts.values()):
        needed = FEWEST_LEVELS if len(step.levels) < FEWEST_LEVELS else None
        ending = (BudgetSpent(4 * step.levels[-1].unknowns, max_unknowns, needed),)
    return Convergence(
        levels=step.levels,
        quantities=verdicts,
        tol=tol,
        adaptive=adaptive,
        interrupted=Interrupted() in ending,
        warnings=(
            *sentences([*ending, *blind_spots(model, mesh, step.readings)]),
            *step.readings.warnings,
        ),
        finest=step.readings.analyses[0],
    )


def _adaptable(model: Model, quantities: Sequence[Quantity]) -> Model:
    for quantity in quantities:
        if quantity.number:
            raise InputError(
                f"quantity {quantity.name!r}: adaptive meshes follow the error under a static "
                "load, not that of a mode; refine uniformly"
            )
    if model.element not in ("auto", "dkm"):
        raise InputError(
            f'element {model.element!r} needs rectangles, which cannot adapt; use "dkm" or '
            '"auto", or refine uniformly'
        )
    if not has_geometry(model.mesh):
        raise InputError(
            "a finished mesh cannot be meshed anew adaptively; give the geometry (.geo, .step, a "
            "rectangle or an outline), or refine uniformly"
        )
    if getattr(model.mesh, "cells", None) == "rectangles":
        raise InputError('cells = "rectangles" cannot adapt; leave cells out, or refine uniformly')
    return model.replace(element="dkm")


def _solved(
    model: Model,
    mesh: PlateMesh,
    quantities: Sequence[Quantity],
    adaptive: bool,
    before: _Step | None = None,
) -> _Step:
    readings = Readings(model.replace(mesh=mesh), quantities)
    # Two triangles make a square of their size.
    size = float(np.sqrt(np.mean(mesh.areas * (1 + mesh.is_triangle))))
    level = Level(size, len(mesh.cells), readings.unknowns, readings.values)
    levels, samples = (before.levels, before.samples) if before else ((), {})
    taken = take_samples(readings, before.readings if before else None, is_nested=not adaptive)
    samples = {name: (*samples.get(name, ()), sample) for name, sample in taken.items()}
    return _Step(readings, (*levels, level), samples)


def _next_mesh(model: Model, step: _Step, adaptive: bool) -> PlateMesh:
    if not adaptive:
        return build_mesh(model.mesh, model.guides, level=len(step.levels))
    result = step.readings.analyses[0]
    assert isinstance(result, Result)
    # A function may read any case.
    cases = {c for q in step.readings.quantities for c in ([q.case] if q.case else result.cases)}
    watched = [samples[-1].at for samples in step.samples.values() if samples[-1].at]
    return build_mesh(model.mesh, model.guides, sizes=next_sizes(result, cases, watched))
