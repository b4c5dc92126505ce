"""Whether the in-plane forces of a linear solution come near the buckling load."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from plate_plugin.arrays import length
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_nonlinear import MayTrip
from plate_plugin.diagnostics.of_stability import NearBuckling
from plate_plugin.fem.quadrature import gauss
from plate_plugin.post.lines import values_along
from plate_plugin.post.response import Response
from plate_plugin.problem.problem import Problem
from plate_plugin.problem.tripping import RibTwist, rib_twists
from plate_plugin.sections.law import SectionLaw
from plate_plugin.solvers.prestress import Prestress, least_principal
from plate_plugin.solvers.stability import Stability, is_stable, load_factors
from plate_plugin.threads import one_thread

_SAFE = 10.0  # the factor from which nothing is said
_SAMPLES = 500  # cells from which the way to a support is measured


@one_thread
def buckling_warnings(responses: Sequence[Response]) -> list[Diagnostic]:
    """Three steps, each dearer and rarer: a rule of thumb, a factorisation, and the lowest root."""
    problem, evaluator = responses[0].problem, responses[0].evaluator
    if not problem.space.has_membrane:
        return []
    combinations, twists = problem.model.combinations, rib_twists(problem)
    if problem.model.large_deflection:
        # The state is known to be stable, except against the twisting of ribs.
        labels = (
            twist.rib.label
            for own in responses
            for twist, usage in zip(twists, _twist_usages(own, twists), strict=True)
            if usage > 1
        )
        return list(map(MayTrip, islice(labels, 1)))
    # A live load alone never acts; what counts is the combination.
    acting = [own for own in responses if own.state.name in combinations or not combinations]
    reach = _reach(problem)
    suspects = [
        own.state.name
        for own in acting
        if not _only_bends(own)
        or max(_plate_usage(own, twists, reach), *_twist_usages(own, twists), 0) > 1 / _SAFE
    ]
    # The lower order knows the factor well enough, for less.
    coarser = evaluator.companion or evaluator
    stability, worst = Stability(coarser.problem), NearBuckling(_SAFE, None)
    stresses = {name: stability.prestress(coarser.states[name]) for name in suspects}
    stresses = {name: own for name, own in stresses.items() if own.has_compression}
    if len(stresses) > 2:
        envelope = Prestress.envelope(list(stresses.values())).stiffness()
        if is_stable(stability.system.plus(envelope * _SAFE)):
            return []
    for name, prestress in stresses.items():
        geometric = prestress.stiffness()
        if not is_stable(stability.system.plus(geometric * worst.factor)):
            for factor in load_factors(stability.system, geometric, 1)[0]:
                worst = NearBuckling(float(factor), name if len(responses) > 1 else None)
    return [worst] if worst.factor < _SAFE else []


def _only_bends(response: Response) -> bool:
    """Then the membrane forces are those of T-beams, which can buckle only between the ribs."""
    state, problem = response.state, response.problem
    is_pushed = state.loads.concentrated.actions[:, 3:].any()
    is_heated = state.temperatures is not None and state.temperatures.any()
    moved = (problem.model.loads[index] for index in problem.settlements.groups)
    is_moved = any(getattr(load, key) for load in moved for key in "uv")
    return not (is_pushed or is_heated or is_moved)


def _reach(problem: Problem) -> float:
    """How far the plate gets from a support or a rib."""
    mesh, base, nodes = problem.mesh, problem.plate.cells.base, np.arange(len(problem.mesh.points))
    rows = problem.constraints.rows.matrix, problem.springs.matrix
    held = np.concatenate([own.indices for own in rows])
    is_held = np.isin(problem.space.dof_map.number("w", nodes), held)
    is_held[problem.space.rib_nodes] = True
    samples = base.centres[:: len(base.cells) // _SAMPLES + 1]
    ways = length(samples[:, None] - mesh.points[is_held]).min(axis=1, initial=mesh.span)
    return float(ways.max())


def _plate_usage(response: Response, twists: Sequence[RibTwist], reach: float) -> float:
    """The mean compression in the worst square of this size, over a cantilever's buckling load."""
    problem, sheet, state = response.problem, response.sheet, response.state
    forces = np.array([response.nodal[name] for name in ("Nx", "Ny", "Nxy")])
    points, cells = [sheet.points], [sheet.cell_of_vertex]
    squeezes = [np.maximum(-least_principal(forces), 0) * sheet.areas]
    for twist in twists:
        axial = np.maximum(-twist.forces(state.dofs, state.temperatures)[:, 0], 0) * twist.lengths
        squeezes.append(axial.reshape(-1, twist.points).sum(axis=1))
        points.append(problem.mesh.points[twist.rib.pairs].mean(axis=1))
        cells.append(twist.rib.cells_beside[:, 0])
    capacities = np.array([_cantilever_load(law, reach) for law in problem.plate.laws])
    shares = np.concatenate(squeezes) / capacities[problem.space.section_of_cell[np.hstack(cells)]]
    corners = np.floor((np.vstack(points) - sheet.points.min(axis=0)) / reach) @ [1, 1j]
    squares = np.unique(corners, return_inverse=True)[1]
    areas = np.bincount(squares[: len(sheet.areas)], sheet.areas)
    return float(np.bincount(squares, shares).max() / areas.max())


def _cantilever_load(law: SectionLaw, span: float) -> float:
    """Per width, in the section's weakest direction, with Engesser's allowance for shear."""
    bending, compliance = law.flexibility or (law.neutral_bending, np.zeros((2, 2)))
    to_tensor = np.sqrt([1, 1, 2])
    rigidity = np.linalg.eigvalsh(bending * np.outer(to_tensor, to_tensor))[0]
    return float(1 / ((2 * span / np.pi) ** 2 / rigidity + np.trace(compliance)))


def _twist_usages(response: Response, twists: Sequence[RibTwist]) -> Iterator[float]:
    """What each rib's stresses take off its stiffness in torsion, as a share of that."""
    for twist in twists:
        forces = twist.forces(response.state.dofs, response.state.temperatures)
        if stretch := response.state.stretch:
            strains = values_along(stretch.ribs[twist.rib.label], gauss(twist.points).points)
            forces[:, 0] += twist.rib.beam.EA * strains.ravel()
        yield float(np.max(-forces @ twist.section.wagner[1]) / (twist.rib.beam.GJ or 1e-300))
