"""Linear buckling under the membrane forces of one load case, or under uniform ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.diagnostics.diagnostic import Diagnostic
from plate_plugin.diagnostics.of_results import FewBucklingShapes
from plate_plugin.diagnostics.of_stability import UniformRoundOpenings
from plate_plugin.errors import InputError
from plate_plugin.solvers.eigen import normalised, require_shapes
from plate_plugin.solvers.prestress import Prestress
from plate_plugin.solvers.stability import Stability, load_factors


class Bifurcation(NamedTuple):
    shapes: Floats  # (dof, shape)
    factors: Floats
    energies: Floats  # xᵀ K x of each shape, with the preload's part
    prestress: Prestress  # that the factors multiply
    warnings: tuple[Diagnostic, ...]


def bifurcation(stability: Stability, count: int, load: str | Floats) -> Bifurcation:
    """The lowest `count` factors on a case, or on a uniform Nx, Ny and Nxy."""
    problem = stability.problem
    require_shapes(problem, count)
    warnings = (*problem.warnings(is_loaded=True), *_warnings(stability, load))
    prestress = _prestress(stability, load)
    geometric = prestress.stiffness()
    factors, vectors = load_factors(stability.system, geometric, count)
    if not len(factors):
        where = f" in case {load!r}" if isinstance(load, str) else ""
        raise InputError(
            f"nothing is in compression widely enough{where} to buckle the plate on this "
            "mesh; if a small part is squeezed, refine the mesh there"
        )
    if len(factors) < count:
        warnings += (FewBucklingShapes(len(factors)),)
    shapes = normalised(problem, stability.system.dofs(vectors))
    energies = -factors * np.sum(shapes * (geometric @ shapes), axis=0)
    return Bifurcation(shapes, factors, energies, prestress, warnings)


def _prestress(stability: Stability, load: str | Floats) -> Prestress:
    if not isinstance(load, str):
        return Prestress.uniform(stability.problem, stability.twists, load)
    prestress = stability.prestress(stability.states[load])
    if not prestress.has_compression:
        raise InputError(
            f"nothing is in compression in case {load!r}, so the plate cannot buckle; give it "
            "in-plane loads (fx, fy), or a temperature with supports that hold it in its plane"
        )
    return prestress


def _warnings(stability: Stability, load: str | Floats) -> Iterator[Diagnostic]:
    mesh = stability.problem.mesh
    for name in load, stability.preload:
        if isinstance(name, str):
            yield from stability.warnings(name)
    # Euler's formula: each opening takes one off.
    if not isinstance(load, str) and len(mesh.points) - len(mesh.edges) + len(mesh.cells) < 1:
        yield UniformRoundOpenings()
