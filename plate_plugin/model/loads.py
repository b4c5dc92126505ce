"""The loads. Forces and pressures are positive along the axes, moments right-handed."""

import math
from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

import msgspec
import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError, position
from plate_plugin.model.places import Placed

DEFAULT_CASE = "default"

if TYPE_CHECKING:
    Intensity: TypeAlias = float | Callable[[Floats, Floats], Floats]
else:
    # msgspec has no type for a function, and a model file can hold only the number.
    Intensity = Annotated[Any, dim.STRESS]


class Load(Placed, frozen=True, kw_only=True, tag_field="type"):
    """What all loads share: the load case that they belong to."""

    case: Annotated[str, msgspec.Meta(min_length=1)] = DEFAULT_CASE


class Pressure(Load, frozen=True, tag="pressure"):
    """A pressure `pz + gx x + gy y`, where `pz` is a number or a function of arrays x and y."""

    pz: Intensity
    gradient: tuple[dim.ForcePerVolume, dim.ForcePerVolume] = (0.0, 0.0)

    def check(self) -> None:
        super().check()
        if callable(self.pz):
            return
        try:
            is_number = isinstance(self.pz, Real | str) and not isinstance(self.pz, bool)
            value = float(self.pz) if is_number else math.nan
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"pz = {self.pz!r}: give a finite number")
        msgspec.structs.force_setattr(self, "pz", value)

    def values_at(self, points: Floats) -> Floats:
        """The pressure at points (n, 2), whether or not they lie in its place."""
        base = _evaluated(self.pz, points) if callable(self.pz) else self.pz
        pressures: Floats = base + points @ np.array(self.gradient)
        return pressures


class Force(Load, frozen=True, kw_only=True):
    """What point and line loads share: forces and moments on the reference surface."""

    fz: dim.Force = 0.0
    mx: dim.Moment = 0.0
    my: dim.Moment = 0.0
    fx: dim.Force = 0.0
    fy: dim.Force = 0.0


class PointLoad(Force, frozen=True, tag="point"):
    """Forces and moments at a point, or at each point of a group."""

    dims: ClassVar[tuple[int, ...]] = (0,)


class LineLoad(Force, frozen=True, kw_only=True, tag="line"):
    """Forces and moments per length of a line."""

    fz: dim.ForcePerLength = 0.0
    mx: dim.MomentPerLength = 0.0
    my: dim.MomentPerLength = 0.0
    fx: dim.ForcePerLength = 0.0
    fy: dim.ForcePerLength = 0.0

    dims: ClassVar[tuple[int, ...]] = (1,)


class SelfWeight(Load, frozen=True, tag="self_weight"):
    """The weight of sections and ribs under the acceleration `gz`, for example -9.81."""

    gz: dim.Acceleration


class Temperature(Load, frozen=True, tag="temperature"):
    """A change of temperature at each face, linear between them."""

    top: dim.Warming
    bottom: dim.Warming


class Displacement(Load, frozen=True, tag="displacement"):
    """A movement of freedoms that a support holds, such as a settlement."""

    w: dim.Length | None = None
    rx: dim.Rotation | None = None
    ry: dim.Rotation | None = None
    u: dim.Length | None = None
    v: dim.Length | None = None

    dims: ClassVar[tuple[int, ...]] = (1, 0, 2)

    @property
    def values(self) -> dict[str, float]:
        given = {name: getattr(self, name) for name in ("w", "rx", "ry", "u", "v")}
        return {name: value for name, value in given.items() if value is not None}

    def check(self) -> None:
        super().check()
        if not self.values:
            raise InputError("the displacement moves nothing; give w, rx, ry, u or v")


def _evaluated(function: Callable[[Floats, Floats], Floats], points: Floats) -> Floats:
    x, y = points.T.copy()
    try:
        values = np.asarray(function(x, y), dtype=float)
    except (TypeError, ValueError):
        # A function written for plain numbers, with `if` or `math`.
        values = np.vectorize(function, otypes=[float])(x, y)
    if values.shape not in ((), x.shape):
        raise InputError(f"its function gave shape {values.shape} for {x.shape} points; match them")
    values = np.broadcast_to(values, x.shape)
    if not np.all(np.isfinite(values)):
        first = np.argmin(np.isfinite(values))
        where = position(points[first])
        raise InputError(f"its function gave {values[first]} at {where}; keep it finite")
    return values


AnyLoad: TypeAlias = Pressure | PointLoad | LineLoad | SelfWeight | Temperature | Displacement
