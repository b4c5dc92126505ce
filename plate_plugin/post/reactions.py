"""The forces of the supports, sorted by the names that the model gives them."""

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Floats, Ints, first_appearances, length
from plate_plugin.problem.dirichlet import NO_SUPPORT
from plate_plugin.problem.problem import Structure
from plate_plugin.problem.rigid import moved
from plate_plugin.solvers.state import SupportForces


def support_forces(
    structure: Structure, values: Floats, reactions: Floats
) -> tuple[SupportForces, ...]:
    """`reactions` are the rigid supports' forces on the dofs."""
    plate, holds, springs = structure.plate, structure.constraints.holds, structure.springs
    mesh, space = plate.mesh, plate.space
    centre, motions = structure.centre, structure.motions

    # Every held condition and every spring is a row with a force.
    rows = sparse.vstack([holds.matrix, springs.matrix], format="csr")
    stretches = springs.matrix @ values
    forces = np.vstack(
        [structure.constraints.multipliers(reactions), -springs.stiffnesses[:, None] * stretches]
    )
    names = list(dict.fromkeys(plate.model.support_names))
    name_of_owner = np.array([names.index(name) for name in plate.model.support_names])
    owners = np.concatenate([holds.owners, springs.owners])
    name_of_row = np.where(owners == NO_SUPPORT, -1, name_of_owner[owners])

    resultants = np.zeros((len(names) + 1, 6, values.shape[1]))
    np.add.at(resultants, name_of_row, (rows @ motions).toarray()[:, :, None] * forces[:, None])
    for bed in structure.beds:
        resultants[name_of_owner[bed.owner]] -= motions.T @ (bed.stiffness @ values)

    rows.eliminate_zeros()
    entries = rows.tocoo()
    component, sign = np.full(space.size, -1), np.ones(space.size)
    for column, name in enumerate(("u", "v", "w", "tilt_y", "tilt_x")):
        if name in space.names:
            dofs = space.number(name, np.arange(len(mesh.points)))
            component[dofs], sign[dofs] = column, -1 if name == "tilt_y" else 1
    name_of_entry = np.where(component[entries.col] < 0, -1, name_of_row[entries.row])

    found = []
    for index, name in enumerate(names):
        supports = np.flatnonzero(name_of_owner == index)
        own_centre, pairs = _extent(structure, supports)
        is_columns = all(_is_on_nodes(structure, owner) for owner in supports.tolist())
        is_own = name_of_entry == index
        row, dof, factor = entries.row[is_own], entries.col[is_own], entries.data[is_own]
        nodes = np.union1d(space.site_of_dof[dof], pairs)
        nodal = np.zeros((len(nodes), 5, values.shape[1]))
        where = np.searchsorted(nodes, space.site_of_dof[dof]), component[dof]
        np.add.at(nodal, where, (sign[dof] * factor)[:, None] * forces[row])
        resultant = moved(resultants[index], own_centre - centre)
        found.append(SupportForces(name, own_centre, resultant, pairs, nodes, nodal, is_columns))
    return tuple(found)


def _is_on_nodes(structure: Structure, owner: int) -> bool:
    if owner in structure.springs.points:
        return structure.plate.model.supports[owner].on is not None
    return {group.dim for group in structure.held_groups[owner]} == {0}


def _extent(structure: Structure, owners: Ints) -> tuple[Floats, Ints]:
    """The centroid of some supports' areas, or else lines, or else points; and their edges."""
    plate, springs = structure.plate, structure.springs
    mesh = plate.mesh
    groups = [group for owner in owners for group in structure.held_groups[owner]]
    cells = [group.members for group in groups if group.dim == 2]
    cells += [np.flatnonzero(bed.moduli) for bed in structure.beds if bed.owner in owners]
    pairs = [np.empty((0, 2), dtype=int), *(group.members for group in groups if group.dim == 1)]
    ends = [mesh.points[part] for part in pairs]
    for pieces in (springs.lines[owner] for owner in owners if owner in springs.lines):
        ends.append(np.stack([pieces.start, pieces.end], axis=1))
        along = pieces.edges(mesh)
        pairs.append(mesh.edges[along[along >= 0]])
    edges = np.concatenate(pairs)
    edges = edges[first_appearances(mesh.find_edges(edges))]

    if cells:
        chosen = np.concatenate(cells)
        return np.average(mesh.centres[chosen], axis=0, weights=mesh.areas[chosen]), edges
    if len(lines := np.concatenate(ends)):
        lengths = length(lines[:, 1] - lines[:, 0])
        return np.average(lines.mean(axis=1), axis=0, weights=lengths), edges
    points = [mesh.points[group.members] for group in groups]
    points += [springs.points[owner] for owner in owners if owner in springs.points]
    return np.concatenate(points).mean(axis=0), edges
