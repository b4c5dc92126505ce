"""A section given by its stiffness matrices."""

from typing import Literal, TypeAlias, TypeVar

import numpy as np

from plate_plugin import dimensions as dim
from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.sections.section import Section
from plate_plugin.sections.state import Inertia, Stiffness

T = TypeVar("T")
Matrix3: TypeAlias = tuple[tuple[T, T, T], tuple[T, T, T], tuple[T, T, T]]
Matrix2: TypeAlias = tuple[tuple[T, T], tuple[T, T]]

# Both apply to the matrix scaled to a unit diagonal, so that units do not matter.
_ASYMMETRY = 1e-6
_LEAST_EIGENVALUE = 1e-12


class Abd(Section, frozen=True, tag="abd"):
    """Stiffnesses in the order (x, y, xy), `S` in the order (xz, yz), and `mass` per area.

    `thickness` sets the rotary inertia and the limit of small deflections, never a stress.
    """

    D: Matrix3[dim.Moment]
    A: Matrix3[dim.ForcePerLength] | None = None
    B: Matrix3[dim.Force] | None = None
    S: Matrix2[dim.ForcePerLength] | None = None
    mass: dim.MassPerArea | None = None
    thickness: dim.Size | None = None

    def check(self) -> None:
        for name, given in (("D", self.D), ("A", self.A), ("S", self.S)):
            if given is not None:
                matrix = np.array(given)
                _check_symmetric(name, matrix, abs(matrix.diagonal()), abs(matrix.diagonal()))
                _check_definite(name, matrix, "check its signs, and which term is which")
        if self.A is None:
            if self.offset or (self.B is not None and np.any(self.B)):
                cause = f"offset = {self.offset:g}" if self.offset else "B"
                raise InputError(f"{cause} couples bending with stretching; give A too")
        elif self.B is not None:
            A, B, D = np.array([self.A, self.B, self.D])
            _check_symmetric("B", B, A.diagonal(), D.diagonal())
            hint = "B is too large: check its units, and that D is about the same surface"
            _check_definite("[A B; B D]", np.block([[A, B], [B.T, D]]), hint)
        super().check()

    @property
    def natural_theory(self) -> Literal["kirchhoff", "mindlin"]:
        return "kirchhoff" if self.S is None else "mindlin"

    def _own_faces(self) -> tuple[float, float] | None:
        return None if self.thickness is None else (-self.thickness / 2, self.thickness / 2)

    def _own_stiffness(self) -> Stiffness:
        return Stiffness(
            A=None if self.A is None else np.array(self.A),
            B=np.zeros((3, 3)) if self.B is None else np.array(self.B),
            D=np.array(self.D),
            S=None if self.S is None else np.array(self.S),
        )

    def _own_inertia(self) -> Inertia:
        if self.mass is None:
            raise InputError("the abd section has no mass; give its mass per area")
        return Inertia(self.mass, 0.0, self.mass * (self.thickness or 0.0) ** 2 / 12)

    def _own_thermal_resultants(self, top: float, bottom: float) -> Floats:
        raise InputError(
            "an abd section has no alpha, so it takes no temperature load; "
            "describe it as a solid or a laminate"
        )


def _check_symmetric(name: str, matrix: Floats, rows: Floats, columns: Floats) -> None:
    scale = np.outer(np.sqrt(rows), np.sqrt(columns))
    for i, j in np.argwhere(abs(matrix - matrix.T) > _ASYMMETRY * np.maximum(scale, scale.T)):
        raise InputError(
            f"{name} is not symmetric: row {i + 1}, column {j + 1} is {matrix[i, j]:.9g} but "
            f"row {j + 1}, column {i + 1} is {matrix[j, i]:.9g}; make them equal"
        )


def _check_definite(name: str, matrix: Floats, hint: str) -> None:
    for i in np.flatnonzero(matrix.diagonal() <= 0):
        raise InputError(
            f"{name} is not positive definite: row {i + 1}, column {i + 1} is {matrix[i, i]:g}; "
            "every term on the diagonal must be above zero"
        )
    roots = np.sqrt(matrix.diagonal())
    if np.linalg.eigvalsh(matrix / np.outer(roots, roots))[0] <= _LEAST_EIGENVALUE:
        raise InputError(
            f"{name} is not positive definite, so some deformation would take no work; {hint}"
        )
