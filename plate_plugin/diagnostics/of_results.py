"""Warnings of results that the theory or the mesh cannot vouch for.

A `case` is the one in which it is worst, or None where the model has only one.
"""

from dataclasses import dataclass

from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.singular import Singularity
from plate_plugin.errors import position
from plate_plugin.spec import Point


def in_case(case: str | None) -> str:
    return "" if case is None else f" in case {case!r}"


@dataclass(frozen=True)
class LargeDeflection(Diagnostic):
    ratio: float
    case: str | None

    def __str__(self) -> str:
        return (
            f"The deflection{in_case(self.case)} is {self.ratio:.3g} times the thickness. Beyond "
            "a fifth of it, membrane action may matter, and linear theory leaves that out."
        )


@dataclass(frozen=True)
class NeglectedShear(Diagnostic):
    share: float
    case: str | None

    def __str__(self) -> str:
        return (
            f"Thin theory leaves out transverse shear, which is about {self.share:.0%} of the "
            f'energy{in_case(self.case)}, so deflections are too small. Use theory = "mindlin".'
        )


@dataclass(frozen=True)
class FoundationPulls(Diagnostic):
    share: float
    case: str | None

    def __str__(self) -> str:
        return (
            f"The foundation pulls on {self.share:.0%} of its area{in_case(self.case)}. Soil "
            "cannot, so unless other loads keep that part pressed down, the plate lifts off and "
            "these results do not hold."
        )


@dataclass(frozen=True)
class UnresolvedFaceBending(Diagnostic):
    def __str__(self) -> str:
        return (
            "The sandwich's faces bend over far less than a cell at clamped edges, inner supports "
            'and concentrated loads, where "bfs" is then too stiff. Use element = "dkm".'
        )


@dataclass(frozen=True)
class CoarseHole(Diagnostic):
    at: Point
    edges: int

    def __str__(self) -> str:
        return (
            f"The hole or hollow curve at {position(self.at)} has under {self.edges} edges to a "
            "circle, so the peak moment there is too low. Put Mesh.MeshSizeFromCurvature = 48; "
            "in the .geo, or use `plate converge --adaptive`."
        )


@dataclass(frozen=True)
class SingularExtremes(Diagnostic):
    fields: tuple[str, ...]
    point: Singularity

    def __str__(self) -> str:
        return (
            f"Extremes of {', '.join(self.fields)} sit on a singular point, {self.point.cause} at "
            f"{position(self.point.at)}, and grow without limit as the mesh is refined: "
            f"{self.point.remedy}."
        )


@dataclass(frozen=True)
class ProbeOnStep(Diagnostic):
    name: str

    def __str__(self) -> str:
        return (
            f"Probe {self.name!r} lies where the section changes, and reads the side towards +x, "
            "then +y. The other side's stresses differ: move the probe to the side you mean."
        )


@dataclass(frozen=True)
class SingularProbe(Diagnostic):
    name: str
    point: Singularity

    def __str__(self) -> str:
        return (
            f"Probe {self.name!r} lies on {self.point.cause}, a singular point: its moments and "
            f"stresses depend on the mesh. To design with, {self.point.remedy}."
        )


@dataclass(frozen=True)
class CutNearSingularity(Diagnostic):
    name: str
    point: Singularity

    def __str__(self) -> str:
        return (
            f"Cut {self.name!r} passes close to {self.point.cause} at {position(self.point.at)}, a "
            "singular point, so its V is unreliable and its M converges slowly. Keep it "
            "three cells away, or let it part the plate without crossing a wall."
        )


@dataclass(frozen=True)
class FewBucklingShapes(Diagnostic):
    count: int

    def __str__(self) -> str:
        return f"Only {self.count} buckling shapes were found; refine the mesh for more."
