"""Least-squares polynomials over patches of cells, many patches at a time."""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np
from scipy import sparse

from plate_plugin.arrays import Bools, Floats, Ints

_RUN = 60_000  # cells in all the patches of one run


class Patches(NamedTuple):
    """Patches of equally many cells (vertex, cell), and how far out each cell is, from 0 to 1."""

    vertices: Ints
    cells: Ints
    remoteness: Floats


def reaches(incidence: sparse.csr_array, is_marked: Bools, rings: int) -> Bools:
    """Whether each vertex has a marked cell within so many rings of cells."""
    is_near: Bools = incidence @ is_marked
    for _ in range(rings - 1):
        is_near = incidence @ (incidence.T @ is_near)
    return is_near


def patches(
    incidence: sparse.csr_array, vertices: Ints, rings: int, *, with_remoteness: bool
) -> Iterator[Patches]:
    """The cells within `rings` of each vertex, given which vertices (rows) each cell has."""
    grown = [incidence[vertices]]
    transposed = incidence.T.tocsr()
    for _ in range(rings - 1):
        grown.append(grown[-1] @ transposed @ incidence)
    found = grown[-1]
    for inner in grown[:-1] if with_remoteness else ():
        found = found.astype(np.int8) + inner
    counts = np.diff(found.indptr)
    for count in np.flatnonzero(np.bincount(counts)):
        alike = np.flatnonzero(counts == count)
        for run in np.array_split(alike, 1 + len(alike) * count // _RUN):
            entries = found.indptr[run, None] + np.arange(count)
            remoteness = 1 - (found.data[entries] - 0.5) / rings if with_remoteness else np.zeros(1)
            yield Patches(vertices[run], found.indices[entries], remoteness)


def fit(offsets: Floats, shares: Floats, weights: Floats, degree: int, firmness: float) -> Floats:
    """From a patch's samples to the value and gradient at its vertex: (vertex, 3, sample).

    A sample is a mean over some points, with `shares` (vertex, sample, point) and `offsets` from
    the vertex (vertex, sample, point, 2). Where a patch is too shallow to fix every term, the
    highest give way first; `firmness` is how strongly they are drawn to zero.
    """
    if all(_all_alike(array) for array in (weights, shares, offsets)):
        offsets, shares, weights = offsets[:1], shares[:1], weights[:1]
    weights = weights / weights.sum(axis=1, keepdims=True)
    x, y = offsets.reshape(len(offsets), -1, 2).transpose(2, 0, 1)

    # In axes that make the patch round, the fit does not depend on the cells' proportions.
    width = np.sqrt(np.mean(x * x, axis=1, keepdims=True))
    s = x / width
    skew = np.mean(s * y, axis=1, keepdims=True)
    height = np.sqrt(np.mean((y - skew * s) ** 2, axis=1, keepdims=True))
    t = (y - skew * s) / height

    degrees, basis = _monomials(s, t, degree)
    if shares.shape[2] > 1:
        basis = np.einsum("vmsp,vsp->vms", basis.reshape(len(basis), -1, *shares.shape[1:]), shares)
    weighted = basis * weights[:, None]
    ridge = np.where(degrees > 1, firmness * 1e-2 ** (degree - degrees), 0)
    gram = weighted @ basis.mT + np.diag(ridge)
    value, by_s, by_t = (np.linalg.solve(gram, np.eye(len(ridge), 3)).mT @ weighted).swapaxes(0, 1)
    return np.stack([value, (by_s - skew * by_t / height) / width, by_t / height], axis=1)


def _all_alike(array: Floats) -> bool:
    tolerance = 1e-10 * np.abs(array[0]).max()
    return all(np.abs(part - array[0]).max() <= tolerance for part in (array[-1], array))


def _monomials(s: Floats, t: Floats, degree: int) -> tuple[Ints, Floats]:
    """The degrees and values of the monomials, scaled so that a rotation keeps their norm."""
    rows: list[list[Floats]] = [[np.ones_like(s)]]
    for _ in range(degree):
        rows.append([*(s * term for term in rows[-1]), t * rows[-1][-1]])
    terms = [np.sqrt(comb(n, k)) * term for n, row in enumerate(rows) for k, term in enumerate(row)]
    return np.repeat(np.arange(degree + 1), np.arange(degree + 1) + 1), np.stack(terms, axis=1)
