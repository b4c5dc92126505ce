"""Warnings about results that the theory or the mesh cannot vouch for."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from plate_plugin.arrays import Floats, Ints, length
from plate_plugin.elements.dkm import mean_rigidity
from plate_plugin.errors import position
from plate_plugin.mesh.locate import foot_on_segments, locate
from plate_plugin.mesh.topology import hollow_curves
from plate_plugin.post.case import CaseResult
from plate_plugin.post.extremes import singularity_near
from plate_plugin.post.fields import BENDING_FIELDS
from plate_plugin.sections.law import SectionLaw

_LARGE_DEFLECTION = 0.2  # of the thickness
_MISSING_SHEAR = 0.05  # of the energy
_EDGES_ROUND_A_HOLE = 15
_SINGULAR_REACH = 2.5  # cells


def cautions(cases: Sequence[CaseResult]) -> Iterator[str]:
    """Each kind of warning once, for the case in which it is worst."""

    def worst(measure: Callable[[CaseResult], float]) -> tuple[float, str]:
        value, name = max((measure(case), case.name) for case in cases)
        return value, f" in case {name!r}" if len(cases) > 1 else ""

    ratio, where = worst(_deflection_over_thickness)
    if ratio > _LARGE_DEFLECTION:
        yield (
            f"The deflection{where} is {ratio:.3g} times the thickness. Beyond a fifth of it, "
            "membrane action may matter, and linear theory leaves that out."
        )
    share, where = worst(lambda case: _shear_share(case, of_cores=False))
    if share > _MISSING_SHEAR:
        yield (
            f"Thin theory leaves out transverse shear, which is about {share:.0%} of the energy"
            f'{where}, so deflections are too small. Use theory = "mindlin".'
        )
    share, where = worst(_uplift_share)
    if share > 0:
        yield (
            f"The foundation pulls on {share:.0%} of its area{where}. Soil cannot, so unless other "
            "loads keep that part pressed down, the plate lifts off and these results do not hold."
        )
    core_shares = (_shear_share(case, of_cores=True) for case in cases)
    if _has_unresolved_layers(cases[0]) and max(core_shares) > _MISSING_SHEAR:
        yield (
            "The sandwich's faces bend over far less than a cell at clamped edges, inner supports "
            'and concentrated loads, where "bfs" is then too stiff. Use element = "dkm".'
        )
    mesh = cases[0].response.solution.mesh
    if len(coarse := hollow_curves(mesh, _EDGES_ROUND_A_HOLE)):
        yield (
            f"The hole or hollow curve at {position(mesh.points[coarse[0]])} has under "
            f"{_EDGES_ROUND_A_HOLE} edges to a circle, so the peak moment there is too low. "
            "Put Mesh.MeshSizeFromCurvature = 48; in the .geo, or use `plate converge --adaptive`."
        )
    yield from _singular_extremes(cases)
    yield from _awkward_probes(cases)
    yield from _awkward_cuts(cases)


def _sections(case: CaseResult) -> Ints:
    solution = case.response.solution
    return solution.interpolation.section_of_cell[case.response.smoothing.sheet.cell_of_vertex]


def _deflection_over_thickness(case: CaseResult) -> float:
    faces = [law.section.faces or (-np.inf, np.inf) for law in case.response.solution.laws]
    return float(np.max(np.abs(case.nodal["w"]) / np.diff(faces)[_sections(case), 0]))


def _shear_share(case: CaseResult, *, of_cores: bool) -> float:
    """The share of the energy that is shear: in cores, or in the sections taken as thin."""

    def compliance(law: SectionLaw) -> Floats:
        counts = law.has_core if of_cores else law.flexibility is None
        S = law.stiffness.S
        return np.linalg.inv(S) if counts and S is not None else np.zeros((2, 2))

    compliances = np.array([compliance(law) for law in case.response.solution.laws])
    if not compliances.any() or not case.error.overall:
        return 0.0
    (xx, xy), (_, yy) = compliances[_sections(case)].transpose(1, 2, 0)
    qx, qy = case.nodal["Qx"], case.nodal["Qy"]
    shear = _areas_clear_of_singularities(case) @ (xx * qx**2 + 2 * xy * qx * qy + yy * qy**2) / 2
    return float(shear / (case.error.energy + (0 if of_cores else shear)))


def _areas_clear_of_singularities(case: CaseResult) -> Floats:
    """The vertices' areas, less those in which a fine mesh would find unbounded shear energy."""
    solution, sheet = case.response.solution, case.response.smoothing.sheet
    depths = [np.ptp(law.section.faces) for law in solution.laws if law.section.faces]
    reach = min(depths, default=solution.mesh.span / 50) / 2
    areas = sheet.areas.copy()
    if solution.singular_points and solution.mesh.areas.min() < reach**2:
        points = np.concatenate([found.points for found in solution.singular_points])
        _, cells = solution.mesh.cell_tree.near(points, points, reach)
        areas[sheet.cells[cells[solution.mesh.areas[cells] < reach**2]]] = 0
    return areas


def _uplift_share(case: CaseResult) -> float:
    combinations = case.response.solution.model.combinations
    # A live load alone may well lift the plate; what counts is the combination.
    if "contact_pressure" not in case.nodal or (combinations and case.name not in combinations):
        return 0.0
    pressure, areas = case.nodal["contact_pressure"], case.response.smoothing.sheet.areas
    pulls = pressure < -0.01 * np.nanmax(np.abs(pressure))
    return float(areas[pulls].sum() / areas[~np.isnan(pressure)].sum())


def _has_unresolved_layers(case: CaseResult) -> bool:
    solution = case.response.solution
    is_clamped = any({"slope", "w"} <= support.conditions for support in solution.model.supports)
    is_kinked = solution.jumps.is_barrier.any() or any(
        found.cause in ("a point load", "a point support") for found in solution.singular_points
    )
    if solution.element != "bfs" or not (is_clamped or is_kinked):
        return False
    size = np.sqrt(np.median(solution.mesh.areas))
    return any(
        np.sqrt(mean_rigidity(law.neutral_bending) * np.trace(law.flexibility[1]) / 2) < size / 5
        for law in solution.laws
        if law.flexibility is not None
    )


def _singular_extremes(cases: Sequence[CaseResult]) -> Iterator[str]:
    found: dict[tuple[str, str], tuple[str, dict[str, None]]] = {}
    for case in cases:
        for field in BENDING_FIELDS:
            extreme = case.extremes[field]
            for point in filter(None, (extreme.min_singularity, extreme.max_singularity)):
                _, fields = found.setdefault((point.cause, point.remedy), (position(point.at), {}))
                fields[field] = None
    for (cause, remedy), (where, fields) in found.items():
        yield (
            f"Extremes of {', '.join(fields)} sit on a singular point, {cause} at {where}, and "
            f"grow without limit as the mesh is refined: {remedy}."
        )


def _awkward_probes(cases: Sequence[CaseResult]) -> Iterator[str]:
    response = cases[0].response
    solution, probes = response.solution, response.solution.model.probes
    mesh, names = solution.mesh, np.array(list(probes), dtype=object)
    if not probes:
        return
    points = np.array(list(probes.values()))
    if len(solution.laws) > 1:
        just_before = points - 1e-7 * mesh.span * np.array([1, 0.1])
        own, other = locate(mesh, points), locate(mesh, just_before)
        section = solution.interpolation.section_of_cell
        for name in names[(other >= 0) & (section[own] != section[other])]:
            yield (
                f"Probe {name!r} lies where the section changes, and reads the side towards +x, "
                "then +y. The other side's stresses differ: move the probe to the side you mean."
            )
    singular = [found.points for found in solution.singular_points if not found.only_shear]
    if singular:
        keys = np.rint(np.concatenate([points, *singular]) / mesh.slack) @ [1, 1j]
        for name in names[np.isin(keys[: len(points)], keys[len(points) :])][:10]:
            near = (
                singularity_near(c.response, "Mx", np.array(probes[name]), mesh.slack * 2)
                for c in cases
            )
            if point := next(filter(None, near), None):
                yield (
                    f"Probe {name!r} lies on {point.cause}, a singular point: its moments and "
                    f"stresses depend on the mesh. To design with, {point.remedy}."
                )


def _awkward_cuts(cases: Sequence[CaseResult]) -> Iterator[str]:
    for name, cut in cases[0].cuts.items():
        if cut.by_statics:
            continue
        ends = cut.along.points
        reach = _SINGULAR_REACH * length(ends[:, 1] - ends[:, 0]).max()
        for case in cases:
            nearby = (
                singularity_near(case.response, "Qx", point, 0.0)
                for found in case.response.solution.singular_points
                for point in _within(found.points, ends, reach)
            )
            if point := next(filter(None, nearby), None):
                yield (
                    f"Cut {name!r} passes close to {point.cause} at {position(point.at)}, a "
                    "singular point, so its V is unreliable and its M converges slowly. Keep it "
                    "three cells away, or let it part the plate without crossing a wall."
                )
                break


def _within(points: Floats, segments: Floats, reach: float) -> Floats:
    distances = foot_on_segments(points[:, None], segments[:, 0], segments[:, 1])[1]
    near: Floats = points[distances.min(axis=1) < reach]
    return near
