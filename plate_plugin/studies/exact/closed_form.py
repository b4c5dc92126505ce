"""What the closed forms share: their section, their loads and the shape of their answers."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from plate_plugin.arrays import Bools, Floats
from plate_plugin.errors import InputError, blaming, position
from plate_plugin.model.loads import PointLoad, Pressure
from plate_plugin.model.model import Theory, labelled
from plate_plugin.sections import AnySection
from plate_plugin.spec import Spec

FIELDS = ("w", "rx", "ry", "Mx", "My", "Mxy", "Qx", "Qy")
ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Rigidity:
    """A plate that shears (`D`, `compliance`) sharing its w with one that does not (`faces`)."""

    D: Floats
    compliance: Floats  # 1 / S along x and y; zero in a thin plate
    faces: Floats

    @property
    def is_isotropic(self) -> bool:
        D, (along_x, along_y) = self.D, self.compliance
        pairs = [(D[0, 0], D[1, 1]), (D[0, 0], D[0, 1] + 2 * D[2, 2]), (along_x, along_y)]
        return all(abs(one - other) <= ROUND_OFF * one for one, other in pairs)


class ClosedForm(Spec, frozen=True, kw_only=True):
    """One section under the sum of `loads`. `theory` defaults as it does in a model."""

    section: AnySection
    loads: tuple[Pressure | PointLoad, ...]
    theory: Theory | None = None

    _theories: ClassVar[tuple[Theory, ...]] = ("kirchhoff", "mindlin")

    def at(self, x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
        """w, rx, ry, Mx, My, Mxy, Qx and Qy at a point, or arrays of them at arrays of points.

        A field is NaN where it has no finite value, as the moments under a point force.
        """
        grid = np.stack(np.broadcast_arrays(x, y), axis=-1).astype(float)
        points = grid.reshape(-1, 2)
        self._require_inside(points)
        fields = dict(zip(FIELDS, self._fields(points), strict=True))
        unbounded = ("w", *FIELDS[3:]) if self._theory == "mindlin" else FIELDS[3:]
        for load in self.loads:
            if isinstance(load, PointLoad) and load.fz:
                under = np.linalg.norm(points - load.at, axis=1) <= ROUND_OFF * self._span
                for name in unbounded:
                    fields[name][under] = np.nan
        if grid.ndim == 1:
            return {name: float(values[0]) for name, values in fields.items()}
        return {name: values.reshape(grid.shape[:-1]) for name, values in fields.items()}

    def check(self) -> None:
        if self._theory not in self._theories:
            raise InputError(
                f"{type(self).__name__} has no solution in {self._theory} theory; "
                f"give theory = {' or '.join(map(repr, self._theories))}"
            )
        with blaming("section"):
            self._rigidity()
        if len(cases := dict.fromkeys(load.case for load in self.loads)) > 1:
            raise InputError(f"the loads are of the cases {', '.join(cases)}; give those of one")
        for label, load in labelled("load", self.loads):
            with blaming(label):
                self._check_load(load)

    def _check_load(self, load: Pressure | PointLoad) -> None:
        if load.on is not None:
            raise InputError(f"on = {load.on!r}: there are no groups here; give coordinates")
        if isinstance(load, Pressure):
            if callable(load.pz):
                raise InputError("pz is a function; give a number and a gradient")
        elif load.mx or load.my or load.fx or load.fy:
            raise InputError("a closed form takes only fz; leave out mx, my, fx and fy")
        self._require_inside(np.array(load.at or load.polygon or []).reshape(-1, 2))

    def _require_inside(self, points: Floats) -> None:
        for point in points[~self._contains(points)]:
            raise InputError(f"{position(point)} is outside the plate; check the coordinates")

    @property
    def _theory(self) -> Theory:
        return self.theory or self.section.natural_theory

    def _rigidity(self) -> Rigidity:
        if self.section.on is not None or self.section.polygon is not None:
            raise InputError("it must cover the whole plate; leave out its place")
        if self.section.is_tapered:
            raise InputError("it is tapered, which no closed form is; remove thickness_gradient")
        stiffness = self.section.stiffness()
        A, D, S = stiffness.A, stiffness.D, stiffness.S
        if A is not None and abs(stiffness.B).max() > ROUND_OFF * np.sqrt(A.max() * D.max()):
            raise InputError("B couples bending with stretching; give a symmetric section")
        if abs(D[:2, 2]).max() > ROUND_OFF * D.max():
            raise InputError("D16 and D26 are not zero; its axes must lie along x and y")
        if self._theory == "kirchhoff":
            return Rigidity(D, np.zeros(2), 0 * D)
        if S is None:
            raise InputError(f"{self._theory} theory needs a shear stiffness; give S or G")
        if abs(S[0, 1]) > ROUND_OFF * S.max():
            raise InputError("S couples xz with yz; its axes must lie along x and y")
        core = stiffness.D_core if self._theory == "hoff" and stiffness.D_core is not None else D
        return Rigidity(core, 1 / S.diagonal(), D - core)

    @property
    def _span(self) -> float:
        raise NotImplementedError

    def _contains(self, points: Floats) -> Bools:
        raise NotImplementedError

    def _fields(self, points: Floats) -> Floats:
        """The values (field, point) of FIELDS."""
        raise NotImplementedError
