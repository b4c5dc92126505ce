"""The mesh, its groups and the results as a binary MSH 4.1 file."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plate_plugin.arrays import Floats, Ints
from plate_plugin.errors import InputError
from plate_plugin.io.msh.views import View, all_views, plain_name
from plate_plugin.io.writing import replacing
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.scenes.subjects import Results

_INT, _SIZE, _REAL = "<i4", "<u8", "<f8"
_TYPE_OF_CORNERS = {1: 15, 2: 1, 3: 2, 4: 3}


class _Entity(NamedTuple):
    """Elements that are in the same groups, since gmsh puts only whole entities in groups."""

    dim: int
    tag: int
    physicals: tuple[int, ...]
    elements: Ints  # their tags; cell i has the tag i + 1
    corners: Ints


def write_msh(
    result: Results,
    path: str | os.PathLike[str],
    case: str | int | None = None,
    *,
    fields: Sequence[str] | None = None,
) -> Path:
    """Write the mesh with its groups, and a view of each field for each case or shape.

    `case` picks one case, or one shape by its index; `fields` replaces the main ones.
    """
    path = Path(path)
    if path.suffix.lower() != ".msh":
        raise InputError(f"cannot write {path}: give the file the suffix .msh")
    views = all_views(result, case, fields)
    with replacing(path) as draft, draft.open("wb") as file:
        file.writelines(mesh_sections(views[0].sheet.mesh))
        file.writelines(map(_data, views))
    return path


def mesh_sections(mesh: PlateMesh) -> Iterator[bytes]:
    """The sections of a file that holds the plate where it lies in space."""
    points, numbers = mesh.frame.to_space(mesh.points), _group_numbers(mesh)
    entities = list(_entities(mesh, numbers))
    names = [
        f'{group.dim} {number} "{plain_name(group.label)}"\n'
        for group, number in zip(mesh.groups, numbers, strict=True)
        if group.name or number != group.number
    ]
    yield _section("MeshFormat", [b"4.1 1 8\n", _packed(_INT, 1)])
    if names:
        yield f"$PhysicalNames\n{len(names)}\n{''.join(names)}$EndPhysicalNames\n".encode()
    yield _section("Entities", _entity_records(entities, points))
    count = len(points)
    header = [_packed(_SIZE, [1, count, 1, count]), _packed(_INT, [2, 1, 0]), _packed(_SIZE, count)]
    tags = _packed(_SIZE, np.arange(count) + 1)
    yield _section("Nodes", [*header, tags, _packed(_REAL, points)])
    yield _section("Elements", _element_blocks(entities))


def _group_numbers(mesh: PlateMesh) -> list[int]:
    """Each group's own number, or a spare one if it has none that gmsh takes."""
    spare = max([0, *(group.number or 0 for group in mesh.groups)]) + 1
    return [
        group.number if group.number and group.number > 0 else spare + index
        for index, group in enumerate(mesh.groups)
    ]


def _entities(mesh: PlateMesh, numbers: list[int]) -> Iterator[_Entity]:
    used_tags = len(mesh.cells)
    for dim in range(3):
        members = {
            number: group.members
            for group, number in zip(mesh.groups, numbers, strict=True)
            if group.dim == dim and len(group.members)
        }
        if dim == 2:
            corners, first_tag = mesh.cells, 1
        elif members:
            listed = np.concatenate(list(members.values())).reshape(-1, dim + 1)
            corners, rows = np.unique(listed, axis=0, return_inverse=True)
            ends = np.cumsum([len(part) for part in members.values()])
            members = dict(zip(members, np.split(rows.ravel(), ends[:-1]), strict=True))
            first_tag, used_tags = used_tags + 1, used_tags + len(corners)
        else:
            continue
        labels, physicals = _memberships(len(corners), members)
        order = np.argsort(labels, kind="stable")
        # A point entity has one position.
        is_last = (np.diff(labels[order]) != 0) | (dim == 0)
        for tag, part in enumerate(np.split(order, np.flatnonzero(is_last) + 1), 1):
            yield _Entity(dim, tag, physicals[labels[part[0]]], part + first_tag, corners[part])


def _memberships(count: int, members: dict[int, Ints]) -> tuple[Ints, list[tuple[int, ...]]]:
    """A label for each of `count` elements, and the groups that each label stands for."""
    labels = np.zeros(count, dtype=int)
    physicals: list[tuple[int, ...]] = [()]
    for number, rows in members.items():
        earlier, inverse = np.unique(labels[rows], return_inverse=True)
        labels[rows] = len(physicals) + inverse
        physicals += [(*physicals[label], number) for label in earlier]
    return labels, physicals


def _entity_records(entities: list[_Entity], points: Floats) -> Iterator[bytes]:
    yield _packed(_SIZE, np.bincount([entity.dim for entity in entities], minlength=4))
    for entity in entities:
        places = points[entity.corners.ravel()]
        box = [places.min(axis=0), places.max(axis=0)] if entity.dim else places
        yield _packed(_INT, entity.tag) + _packed(_REAL, box)
        yield _packed(_SIZE, len(entity.physicals)) + _packed(_INT, entity.physicals)
        if entity.dim:
            yield _packed(_SIZE, 0)  # the entities that bound it


def _element_blocks(entities: list[_Entity]) -> Iterator[bytes]:
    blocks = []
    for entity in entities:
        table = np.column_stack([entity.elements, entity.corners + 1])
        is_triangle = (table[:, 1] == table[:, -1]) & (entity.dim == 2)
        parts = table[is_triangle, :4], table[~is_triangle]
        blocks += [(entity, part) for part in parts if len(part)]
    count = sum(len(table) for _, table in blocks)
    yield _packed(_SIZE, [len(blocks), count, 1, count])
    for entity, table in blocks:
        yield _packed(_INT, [entity.dim, entity.tag, _TYPE_OF_CORNERS[table.shape[1] - 1]])
        yield _packed(_SIZE, len(table)) + _packed(_SIZE, table)


def _data(view: View) -> bytes:
    """A view by node where it is continuous, and else by the corners of each cell."""
    values, count = view.values, len(view.sheet.mesh.points)
    steps = np.abs(values - values[view.sheet.nodes])
    if steps.max() <= 1e-12 * np.abs(values).max():
        kind, tables = "NodeData", [(np.arange(1, count + 1)[:, None], values[:count])]
    else:
        kind, tables = "ElementNodeData", []
        for cells, corners in view.defined_cells():
            heads = np.column_stack([cells + 1, np.full(len(cells), corners.shape[1])])
            tables.append((heads, values[corners].reshape(len(cells), -1)))
    rows = sum(len(heads) for heads, _ in tables)
    header = f'1\n"{view.name}"\n1\n0\n3\n0\n{values.shape[1]}\n{rows}\n'
    records = (
        np.hstack([heads.astype(_INT).view("u1"), reals.astype(_REAL, order="C").view("u1")])
        for heads, reals in tables
    )
    return _section(kind, [header.encode(), *(record.tobytes() for record in records)])


def _section(name: str, parts: Iterable[bytes]) -> bytes:
    return b"".join([f"${name}\n".encode(), *parts, f"\n$End{name}\n".encode()])


def _packed(kind: str, values: ArrayLike) -> bytes:
    return np.asarray(values, dtype=kind).tobytes()
