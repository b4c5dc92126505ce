"""A deflection carried over to another order, or to a finer mesh."""

import numpy as np

from plate_plugin.arrays import Floats
from plate_plugin.elements.hp_space import HpSpace
from plate_plugin.elements.space import Space
from plate_plugin.fem.reference import TRIANGLE
from plate_plugin.fem.triangle_basis import dubiner, hierarchical, lattice
from plate_plugin.mesh.locate import locate


def deflection_modes(space: Space, values: Floats) -> Floats:
    """w in Dubiner's basis: (cell, function)."""
    assert isinstance(space, HpSpace)
    found = np.empty((len(space.mesh.cells), len(hierarchical(space.element.order))))
    for batch in space.batches:
        own = batch.dofs.gather(values)[..., 0]
        found[batch.cells] = own @ space.element.continuous("deflection")[0].T
    return found


def sampled_deflection(space: Space, values: Floats) -> Floats:
    """w on a lattice in each cell: (cell, point)."""
    order = space.element.order
    return deflection_modes(space, values) @ dubiner(lattice(2 * order), order).T


def transferred(source: Space, values: Floats, target: Space) -> Floats:
    """Dofs of `target` that interpolate w, and are zero otherwise.

    Each cell of `target` must lie within one of `source`.
    """
    order, mesh = target.element.order, target.mesh
    natural, modes = lattice(order), deflection_modes(source, values)
    of_w = np.flatnonzero([dof.name == "w" for dof in target.element.dofs(TRIANGLE)])
    fit = np.linalg.inv(dubiner(natural, order) @ hierarchical(order))
    parents = None if source.mesh is mesh else locate(source.mesh, mesh.middles)
    found = np.zeros((target.size, 1))
    for batch in target.batches:
        if parents is None:
            heights = modes[batch.cells] @ dubiner(natural, source.element.order).T
        else:
            points = mesh.corners[batch.cells, :1] + batch.mapping(natural).positions
            cells = parents[batch.cells].repeat(len(natural))
            flat = np.empty(len(cells))
            for chosen, at in source.mappings_at(cells, points.reshape(-1, 2)):
                basis = dubiner(at.points[:, 0], source.element.order)
                flat[chosen] = np.sum(basis * modes[cells[chosen]], axis=1)
            heights = flat.reshape(-1, len(natural))
        dofs = batch.dofs.take(slice(None), of_w)
        found[dofs.numbers, 0] = dofs.signed(heights @ fit.T)
    return found
