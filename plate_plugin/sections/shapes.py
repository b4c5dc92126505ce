"""The parts that profiles are made of. x is horizontal and y is up."""

import math
from typing import Annotated, ClassVar, TypeAlias

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats, cross, dot, polygon_area
from plate_plugin.errors import InputError, position
from plate_plugin.sections.area import Figure, polygon_figure, sector_figure
from plate_plugin.sections.axes import vector_rotation
from plate_plugin.sections.material import Material
from plate_plugin.spec import Point, Spec
from plate_plugin.spec import Polygon as Points

FINE_FACETS = 256


class Part(Spec, frozen=True, kw_only=True, tag_field="shape"):
    """A shape with its centroid `at` a point, turned about it by `angle` degrees."""

    material: Material | None = None
    at: Point = (0.0, 0.0)
    angle: dim.Angle = 0.0
    hole: bool = False

    def figure(self) -> Figure:
        """The exact area and moments, in the profile's axes."""
        upright = self._upright_figure()
        about_anchor = upright.mapped(np.eye(2), -self._anchor())
        return about_anchor.mapped(vector_rotation(self.angle).T, np.array(self.at))

    def outline(self, facets: int = FINE_FACETS) -> Floats:
        """Anticlockwise points (n, 2) in the profile's axes; a whole circle gets `facets` sides."""
        upright = self._upright_outline(facets) - self._anchor()
        return np.add(upright @ vector_rotation(self.angle), self.at)

    def exact_torsion_constant(self) -> float | None:
        """Saint-Venant's constant of this shape alone, where a formula gives it."""
        return None

    def _corners(self) -> Floats:
        raise NotImplementedError

    def _upright_outline(self, facets: int) -> Floats:
        return self._corners()

    def _upright_figure(self) -> Figure:
        return polygon_figure(self._corners())

    def _anchor(self) -> Floats:
        """The point of the upright shape that goes to `at`."""
        return self._upright_figure().centroid


class Rectangle(Part, frozen=True, tag="rectangle"):
    """A rectangle."""

    width: dim.Size
    height: dim.Size

    def exact_torsion_constant(self) -> float:
        short, long = sorted((self.width, self.height))
        odd = np.arange(1.0, 2000, 2)
        series = float(np.sum(np.tanh(odd * math.pi * long / (2 * short)) / odd**5))
        return long * short**3 / 3 * (1 - 192 / math.pi**5 * short / long * series)

    def _corners(self) -> Floats:
        return _mirrored([(self.width, 0.0), (self.width, self.height)])


class Triangle(Part, frozen=True, tag="triangle"):
    """A right triangle with its right angle at the bottom left."""

    width: dim.Size
    height: dim.Size

    def _corners(self) -> Floats:
        return np.array([(0.0, 0.0), (self.width, 0.0), (0.0, self.height)])


class Trapezoid(Part, frozen=True, tag="trapezoid"):
    """An isosceles trapezoid; one of its widths may be zero."""

    bottom_width: Annotated[dim.Length, dim.NON_NEGATIVE]
    top_width: Annotated[dim.Length, dim.NON_NEGATIVE]
    height: dim.Size

    def check(self) -> None:
        if not self.bottom_width + self.top_width:
            raise InputError("bottom_width and top_width are both 0; give the trapezoid a width")

    def _corners(self) -> Floats:
        return _mirrored([(self.bottom_width, 0.0), (self.top_width, self.height)])


class IShape(Part, frozen=True, tag="i"):
    """An I without fillets. `web` and `flange` are thicknesses, and `height` is overall.

    The bottom flange is like the top one, unless `bottom_width` or `bottom_flange` say otherwise.
    """

    width: dim.Size
    height: dim.Size
    web: dim.Size
    flange: dim.Size
    bottom_width: dim.Size | None = None
    bottom_flange: dim.Size | None = None

    def check(self) -> None:
        if self.web > (narrower := min(self.width, self.bottom_width or self.width)):
            raise InputError(
                f"web = {self.web:g} is wider than a flange's width of {narrower:g}; "
                "give the web's thickness"
            )
        if (flanges := self.flange + (self.bottom_flange or self.flange)) >= self.height:
            raise InputError(
                f"the flanges, together {flanges:g} thick, leave no web in "
                f"height = {self.height:g}; give the overall height"
            )

    def _corners(self) -> Floats:
        foot, low = self.bottom_width or self.width, self.bottom_flange or self.flange
        high = self.height - self.flange
        widths = (foot, foot, self.web, self.web, self.width, self.width)
        return _mirrored(list(zip(widths, (0.0, low, low, high, high, self.height), strict=True)))


class Polygon(Part, frozen=True, tag="polygon"):
    """Any polygon that does not cross itself. Its points count from `at`, and turn about it."""

    points: Points

    def check(self) -> None:
        points = _without_repeats(np.array(self.points))
        if len(points) > 3:
            _check_simple(points)
        if len(points) < 3 or abs(polygon_area(points)) <= 1e-12 * np.ptp(points, 0).max() ** 2:
            raise InputError("the polygon has no area; give three points that are not in line")

    def _corners(self) -> Floats:
        points = _without_repeats(np.array(self.points))
        return points if polygon_area(points) > 0 else points[::-1]

    def _anchor(self) -> Floats:
        return np.zeros(2)


class _Sector(Part, frozen=True):
    """The part of an ellipse from its x axis through `sweep` degrees."""

    sweep: ClassVar[int] = 360

    def _radii(self) -> Floats:
        raise NotImplementedError

    def _upright_outline(self, facets: int) -> Floats:
        turn = np.linspace(0, math.radians(self.sweep), facets * self.sweep // 360 + 1)
        arc: Floats = np.column_stack([np.cos(turn), np.sin(turn)]) * self._radii()
        return arc[:-1] if self.sweep == 360 else np.vstack([arc, np.zeros(2)])

    def _upright_figure(self) -> Figure:
        return sector_figure(self.sweep).mapped(np.diag(self._radii()), np.zeros(2))

    def exact_torsion_constant(self) -> float | None:
        a, b = self._radii().tolist()
        return math.pi * (a * b) ** 3 / (a * a + b * b) if self.sweep == 360 else None


class Ellipse(_Sector, frozen=True, tag="ellipse"):
    """An ellipse of overall `width` and `height`."""

    width: dim.Size
    height: dim.Size

    def _radii(self) -> Floats:
        return np.array([self.width / 2, self.height / 2])


class _Round(_Sector, frozen=True):
    radius: dim.Size

    def _radii(self) -> Floats:
        return np.full(2, self.radius)


class Circle(_Round, frozen=True, tag="circle"):
    """A circle."""


class HalfCircle(_Round, frozen=True, tag="half_circle"):
    """The upper half of a circle."""

    sweep: ClassVar[int] = 180


class QuarterCircle(_Round, frozen=True, tag="quarter_circle"):
    """The upper right quarter of a circle."""

    sweep: ClassVar[int] = 90


AnyPart: TypeAlias = (
    Rectangle
    | Triangle
    | Trapezoid
    | IShape
    | Polygon
    | Circle
    | HalfCircle
    | QuarterCircle
    | Ellipse
)


def _mirrored(widths_at_heights: list[tuple[float, float]]) -> Floats:
    """The outline of a shape that is symmetric about the y axis."""
    right = np.array(widths_at_heights) * [0.5, 1]
    return _without_repeats(np.vstack([right, right[::-1] * [-1, 1]]))


def _without_repeats(points: Floats) -> Floats:
    return points[np.flatnonzero((points != np.roll(points, -1, axis=0)).any(axis=1))]


def _check_simple(points: Floats) -> None:
    """Refuse a polygon in which two sides that are not neighbours meet."""
    sides = np.roll(points, -1, axis=0) - points
    to_start = points - points[:, None]
    to_end = to_start + sides
    side = sides[:, None]
    straddles = np.sign(cross(side, to_start)) * np.sign(cross(side, to_end)) <= 0
    # Sides along one line straddle each other wherever they are, so their spans must meet too.
    start, end = dot(side, to_start), dot(side, to_end)
    reaches = (np.maximum(start, end) >= 0) & (np.minimum(start, end) <= dot(side, side))
    meet = np.triu(straddles & straddles.T & reaches & reaches.T, 2)
    meet[0, -1] = False
    for i, j in np.argwhere(meet):
        raise InputError(
            f"the polygon crosses itself: its side from {position(points[i])} meets its side from "
            f"{position(points[j])}; list the points in order round the outline"
        )
