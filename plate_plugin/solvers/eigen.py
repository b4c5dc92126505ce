"""The eigenvalue problem that modes and buckling share."""

from collections.abc import Callable

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.errors import InputError
from plate_plugin.problem.problem import Problem
from plate_plugin.solvers.system import LinearSystem

_DENSE = 300  # unknowns
_SAME_ROOT = 1e-8


def require_shapes(problem: Problem, count: int) -> None:
    problem.space.require_eigenvalues()
    if count < 1:
        raise InputError(f"{count} shapes were asked for; ask for at least one")
    if count > problem.unknowns:
        raise InputError(
            f"{count} shapes were asked for, and the mesh has {problem.unknowns} unknowns; "
            "refine it, or ask for fewer"
        )


def largest(
    system: LinearSystem, times: Callable[[Floats], Floats], count: int
) -> tuple[Floats, Floats]:
    """The `count` largest roots of `times(x) = root * stiffness @ x`, with their unknowns.

    Roots that are lost among the many near zero are left out.
    """
    from scipy.linalg import eigh

    stiffness = system.stiffness
    if system.problem.unknowns <= max(_DENSE, 3 * count):
        roots, vectors = eigh(times(np.eye(system.problem.unknowns)), stiffness.whole().toarray())
        return roots[::-1][:count], vectors[:, ::-1][:, :count]

    # Lanczos's method may find a multiple root only once, so ask again for what is left.
    random = np.random.default_rng(0)
    roots, vectors = _lanczos(system, times, count, random)
    while len(roots) >= count:
        forces = stiffness @ vectors

        def deflated(x: Floats, forces: Floats = forces, roots: Floats = roots) -> Floats:
            return times(x) - (forces * roots) @ (forces.T @ x)

        root, vector = _lanczos(system, deflated, 1, random)
        to_beat = max(np.sort(roots)[-count], 0) * (1 + _SAME_ROOT) + 1e-12 * roots.max()
        if not np.any(root > to_beat):
            break
        roots, vectors = np.append(roots, root), np.hstack([vectors, vector])
    order = np.argsort(-roots)[:count]
    return roots[order], vectors[:, order]


def _lanczos(
    system: LinearSystem, times: Callable[[Floats], Floats], count: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

    stiffness, size = system.stiffness, system.problem.unknowns
    start = random.standard_normal((size, 1)) / np.sqrt(stiffness.diagonal())[:, None]
    image = system.factor.solve(times(start))
    # ARPACK's tolerance turns absolute for small roots, so bring them near one in any units.
    scale = np.sqrt(np.vdot(image, stiffness @ image) / np.vdot(start, stiffness @ start))

    def operator(apply: Callable[[Floats], Floats]) -> "LinearOperator[np.float64]":
        return LinearOperator((size, size), matvec=lambda x: apply(x.reshape(size, 1)), dtype=float)

    try:
        roots, vectors = eigsh(
            operator(lambda x: times(x) / scale),
            k=count,
            M=operator(stiffness.__matmul__),
            Minv=operator(system.factor.solve),
            which="LA",
            v0=image[:, 0],
            tol=1e-9,
            maxiter=100,
        )
    except ArpackNoConvergence as partial:
        roots, vectors = partial.eigenvalues.real, partial.eigenvectors.real
    return scale * roots, vectors


def normalised(problem: Problem, shapes: Floats) -> Floats:
    """Shapes (dof, shape) scaled so that the largest displacement is +1."""
    space, mesh = problem.space, problem.mesh
    nodal = space.at_nodes(["w", "u", "v"], shapes).reshape(-1, shapes.shape[1])
    # A coarse mesh may have all its nodes on a shape's nodal lines.
    centres = space.at_points(["deflection"], np.arange(len(mesh.cells)), mesh.centres, shapes)
    moves = np.vstack([nodal, centres[:, 0]])
    peaks = moves[np.argmax(np.abs(moves), axis=0), np.arange(shapes.shape[1])]
    return shapes / np.where(peaks == 0, 1, peaks)
