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
    Varying: TypeAlias = float | Callable[[Floats, Floats], Floats]
    Intensity: TypeAlias = Varying
    Shift: TypeAlias = Varying
    Turn: TypeAlias = Varying
    Warming: TypeAlias = Varying
    LineForce: TypeAlias = Varying | tuple[float, float]
    LineMoment: TypeAlias = LineForce
else:
    # msgspec has no type for a function, and a model file can hold only the numbers.
    Intensity = Annotated[Any, dim.STRESS]
    Shift, Turn, Warming = (
        Annotated[kind, dim.OR_FUNCTION] for kind in (dim.Length, dim.Rotation, dim.Warming)
    )
    LineForce, LineMoment = (
        Annotated[kind | tuple[kind, kind], dim.OR_FUNCTION]
        for kind in (dim.ForcePerLength, dim.MomentPerLength)
    )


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
        pressures: Floats = evaluated(self.pz, points) + points @ np.array(self.gradient)
        return pressures


class PointLoad(Load, frozen=True, kw_only=True, tag="point"):
    """Forces and moments on the reference surface, at a point or at each point of a group."""

    fz: dim.Force = 0.0
    mx: dim.Moment = 0.0
    my: dim.Moment = 0.0
    fx: dim.Force = 0.0
    fy: dim.Force = 0.0

    dims: ClassVar[tuple[int, ...]] = (0,)

    @property
    def has_moment(self) -> bool:
        return bool(self.mx or self.my)

    @property
    def acts_in_plane(self) -> bool:
        return bool(self.fx or self.fy)


class LineLoad(Load, frozen=True, kw_only=True, tag="line"):
    """Forces and moments per length: numbers, pairs [start, end] or functions of x and y.

    `fn` acts in the plane along the line's normal, and `mn` about the line. The normal points
    outwards on the rim, and elsewhere to the right. On the rim they equal Nn and Mn.
    """

    fz: LineForce = 0.0
    mx: LineMoment = 0.0
    my: LineMoment = 0.0
    fx: LineForce = 0.0
    fy: LineForce = 0.0
    fn: LineForce = 0.0
    mn: LineMoment = 0.0

    dims: ClassVar[tuple[int, ...]] = (1,)

    @property
    def has_moment(self) -> bool:
        return bool(self.mx or self.my or self.mn)

    @property
    def acts_in_plane(self) -> bool:
        return bool(self.fx or self.fy or self.fn)

    @property
    def has_ramp(self) -> bool:
        return any(isinstance(own, tuple) for own in self._components)

    @property
    def is_uniform(self) -> bool:
        """Whether it is the same vector all along any line."""
        return all(isinstance(own, float) for own in self._components) and not (self.fn or self.mn)

    def values_at(self, points: Floats, stations: Floats) -> list[Floats]:
        """fz, mx, my, fx, fy, fn and mn at points (n, 2) that lie these shares along the line."""
        return [
            np.interp(stations, (0, 1), own) if isinstance(own, tuple) else evaluated(own, points)
            for own in self._components
        ]

    @property
    def _components(self) -> tuple[LineForce, ...]:
        return self.fz, self.mx, self.my, self.fx, self.fy, self.fn, self.mn


class SelfWeight(Load, frozen=True, tag="self_weight"):
    """The weight of sections and ribs under the acceleration `gz`, for example -9.81."""

    gz: dim.Acceleration


class Temperature(Load, frozen=True, tag="temperature"):
    """A change of temperature at each face, linear between them."""

    top: Warming
    bottom: Warming

    @property
    def varies(self) -> bool:
        return callable(self.top) or callable(self.bottom)


class Displacement(Load, frozen=True, tag="displacement"):
    """A movement of freedoms that a support holds, such as a settlement."""

    w: Shift | None = None
    rx: Turn | None = None
    ry: Turn | None = None
    u: Shift | None = None
    v: Shift | None = None

    dims: ClassVar[tuple[int, ...]] = (1, 0, 2)

    @property
    def values(self) -> dict[str, "Varying"]:
        given = {name: getattr(self, name) for name in ("w", "rx", "ry", "u", "v")}
        return {name: value for name, value in given.items() if value is not None}

    def check(self) -> None:
        super().check()
        if not self.values:
            raise InputError("the displacement moves nothing; give w, rx, ry, u or v")


def evaluated(function: "Varying", points: Floats) -> Floats:
    """A number, or a user's function of x and y, at points (n, 2)."""
    if not callable(function):
        return np.full(len(points), function)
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


Force: TypeAlias = PointLoad | LineLoad
AnyLoad: TypeAlias = Pressure | PointLoad | LineLoad | SelfWeight | Temperature | Displacement
