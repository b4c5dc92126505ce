"""The local coordinate systems of input decks."""

from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError

Kind = Literal["rectangular", "cylindrical", "spherical"]


@dataclass(frozen=True, eq=False)
class System:
    """The rows of `axes` are its x, y and z. Angles are in degrees.

    Cylindrical coordinates are (r, angle about z, z), spherical (r, angle from z, angle about z).
    """

    origin: Floats = field(default_factory=lambda: np.zeros(3))
    axes: Floats = field(default_factory=lambda: np.eye(3))
    kind: Kind = "rectangular"

    @classmethod
    def from_xy(cls, origin: Floats, x: Floats, in_xy: Floats) -> Self:
        z = np.cross(x, in_xy)
        return cls(origin, _unit_rows(np.array([x, np.cross(z, x), z])))

    @classmethod
    def from_zx(cls, origin: Floats, z: Floats, in_xz: Floats, kind: Kind) -> Self:
        y = np.cross(z, in_xz)
        return cls(origin, _unit_rows(np.array([np.cross(y, z), y, z])), kind)

    @classmethod
    def about(cls, origin: Floats, z: Floats) -> Self:
        """A cylindrical system of which only the axis matters."""
        return cls.from_zx(origin, z, np.eye(3)[abs(z).argmin()], "cylindrical")

    def place(self, coordinates: Floats) -> Floats:
        """Its coordinates (n, 3) as global positions."""
        r, a, b = coordinates.T
        if self.kind == "spherical":
            r, a, b = r * np.sin(np.radians(a)), b, r * np.cos(np.radians(a))
        if self.kind != "rectangular":
            r, a = r * np.cos(np.radians(a)), r * np.sin(np.radians(a))
        positions: Floats = self.origin + np.column_stack([r, a, b]) @ self.axes
        return positions

    def axes_at(self, positions: Floats) -> Floats:
        """The directions in which its coordinates grow (n, direction, 3) at global positions."""
        if self.kind == "rectangular":
            return np.tile(self.axes, (len(positions), 1, 1))
        x, y, z = self.axes @ (positions - self.origin).T
        turn, tilt = np.arctan2(y, x)[:, None], np.arctan2(np.hypot(x, y), z)[:, None]
        out = np.cos(turn) * self.axes[0] + np.sin(turn) * self.axes[1]
        up = np.broadcast_to(self.axes[2], out.shape)
        around = np.cross(up, out)
        if self.kind == "cylindrical":
            return np.stack([out, around, up], axis=1)
        radial = np.sin(tilt) * out + np.cos(tilt) * up
        return np.stack([radial, np.cross(around, radial), around], axis=1)


def rotated(vectors: Floats, axes: Floats, degrees: Floats | float) -> Floats:
    """Vectors (..., 3) turned right-handedly about unit axes, by Rodrigues' formula."""
    angle = np.radians(degrees)[..., None]
    along = axes * (vectors * axes).sum(axis=-1, keepdims=True)
    turned: Floats = (
        along + np.cos(angle) * (vectors - along) + np.sin(angle) * np.cross(axes, vectors)
    )
    return turned


def _unit_rows(rows: Floats) -> Floats:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    if not np.all(lengths > 0):
        raise InputError("the points of the coordinate system lie on one line; move one of them")
    units: Floats = rows / lengths
    return units
