"""The levels of a study with a fixed element: finer meshes and Richardson's extrapolation."""

from collections.abc import Iterator, Sequence

from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.errors import InputError
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing import build_mesh, has_geometry
from plate_plugin.model.model import Model
from plate_plugin.post.result import Result
from plate_plugin.studies.adaptive import next_sizes
from plate_plugin.studies.blind_spots import blind_spots
from plate_plugin.studies.quantities import Quantity
from plate_plugin.studies.readings import Readings
from plate_plugin.studies.samples import Sample, take_samples
from plate_plugin.studies.study import Level
from plate_plugin.studies.verdict import FEWEST_LEVELS, Verdict, is_settled, judge


class MeshLevels:
    """Each has about four times the cells of the last. Only the finest keeps its results."""

    fewest = FEWEST_LEVELS

    def __init__(
        self, model: Model, quantities: Sequence[Quantity], tol: float, is_adaptive: bool
    ) -> None:
        self._model = _adaptable(model, quantities) if is_adaptive else model
        self._quantities, self._tol, self.is_adaptive = quantities, tol, is_adaptive
        self._first = build_mesh(model.mesh, self._model.guides)
        self._samples: dict[str, tuple[Sample, ...]] = {}
        self.levels: tuple[Level, ...] = ()
        self._solve(self._first, None)

    def unsettled(self) -> list[str]:
        samples = self._samples
        return [q.name for q in self._quantities if not is_settled(q, samples[q.name], self._tol)]

    def next_unknowns(self) -> int | None:
        return 4 * self.levels[-1].unknowns

    def advance(self) -> None:
        self._solve(self._next_mesh(), self.readings)

    def verdicts(self) -> dict[str, Verdict]:
        sizes = [level.size for level in self.levels]
        return {q.name: judge(q, self._samples[q.name], sizes, self._tol) for q in self._quantities}

    def blind_spots(self) -> Iterator[Diagnostic]:
        return blind_spots(self._model, self._first, self.readings)

    def _solve(self, mesh: PlateMesh, coarser: Readings | None) -> None:
        readings = Readings(self._model.replace(mesh=mesh), self._quantities)
        taken = take_samples(readings, coarser, is_nested=not self.is_adaptive)
        samples = {name: (*self._samples.get(name, ()), own) for name, own in taken.items()}
        levels = (*self.levels, Level.of(mesh, readings))
        self.readings, self.levels, self._samples = readings, levels, samples

    def _next_mesh(self) -> PlateMesh:
        model = self._model
        if not self.is_adaptive:
            return build_mesh(model.mesh, model.guides, level=len(self.levels))
        result = self.readings.analyses[0]
        assert isinstance(result, Result)
        # A function may read any case.
        cases = {c for q in self._quantities for c in ([q.case] if q.case else result.cases)}
        watched = [samples[-1].at for samples in self._samples.values() if samples[-1].at]
        return build_mesh(model.mesh, model.guides, sizes=next_sizes(result, cases, watched))


def _adaptable(model: Model, quantities: Sequence[Quantity]) -> Model:
    for quantity in quantities:
        if quantity.number:
            raise InputError(
                f"quantity {quantity.name!r}: adaptive meshes follow the error under a static "
                "load, not that of a mode; refine uniformly"
            )
    if model.order:
        raise InputError(
            "with an order the mesh is taken as given; leave order out to have it adapt"
        )
    if model.element != "dkm":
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
    return model
