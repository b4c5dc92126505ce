"""What a model means by the name of a layer, which depends on what it puts there."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from plate_plugin.errors import InputError
from plate_plugin.mesh.plate_mesh import DIMENSION_NAMES, OUTER_EDGES
from plate_plugin.meshing.controls import GroupUse
from plate_plugin.meshing.plans.drawing import Drawing, Layer

_DIMS = {"points": 0, "centres": 0, "curves": 1, "surfaces": 2}


class Request(NamedTuple):
    """One `part` of a layer, wanted as the group of this name."""

    name: str
    layer: Layer
    part: str
    may_mean_centres: bool = False

    @property
    def dim(self) -> int:
        return _DIMS[self.part]

    @property
    def number(self) -> int | None:
        """A model may give layer 0 as a number."""
        return int(self.name) if self.name.isascii() and self.name.isdigit() else None


def requests_of(drawing: Drawing, uses: Iterable[GroupUse]) -> list[Request]:
    found: dict[tuple[str, int], Request] = {}
    for key, dims in uses:
        for request in _requests(drawing, str(key), dims):
            if request.may_mean_centres or (request.name, request.dim) not in found:
                found[request.name, request.dim] = request
    return list(found.values())


def _requests(drawing: Drawing, name: str, dims: tuple[int, ...]) -> Iterator[Request]:
    stem, _, part = name.rpartition(":")
    if not drawing.has(name):
        if name in ("plate", OUTER_EDGES):
            return
        if stem and part in _DIMS:
            yield Request(name, drawing.layer(stem), part)
            return
    layer = drawing.layer(name)
    has_points, has_lines = bool(len(layer.points)), bool(layer.strokes)
    dim = next((dim for dim in dims if (has_lines if dim else has_points)), None)
    if dim is None:
        wanted = " or ".join(DIMENSION_NAMES[dim] for dim in dims)
        fix = f"name '{name}:centres' for the centres of its closed shapes"
        raise InputError(
            f"layer {layer.name!r} has no {wanted}; "
            + (fix if has_lines else "text and hatching are not read, so draw them as lines")
        )
    yield Request(name, layer, DIMENSION_NAMES[dim], dim == 1 and 0 in dims)
    if dim == 1 and 0 in dims and has_points:
        if 2 not in dims:
            raise InputError(
                f"layer {layer.name!r} has both points and lines, on which a stiffness means "
                f"different things; name '{name}:points' or '{name}:curves'"
            )
        yield Request(f"{name}:points", layer, "points")
