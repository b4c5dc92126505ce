"""The multifrontal Cholesky factorisation L Lᵀ = K, on NumPy's BLAS and every core.

A front is the sum of its blocks and its children's updates. With its pivots first,

    L₁₁ L₁₁ᵀ = F₁₁,    L₂₁ = F₂₁ L₁₁⁻ᵀ,    and the update F₂₂ - L₂₁ L₂₁ᵀ goes to its parent.

Only lower triangles count. Every step is a matrix product over a whole batch of fronts.

A spring under a whole column would add a dense Rᵀ R to K. It borders K instead, with a multiplier:

    [[K, Rᵀ], [R, -1]] = L D Lᵀ,    D = 1 for the unknowns and -1 for the multipliers.

Each multiplier is eliminated in a front of its own, once all the cells that it works on have met.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from plate_plugin.arrays import Floats, even_runs
from plate_plugin.fem.blocks import Blocks
from plate_plugin.fem.extend_add import Strip, Workspace, add_blocks, add_updates
from plate_plugin.fem.fronts import Fronts, Generation, Tree
from plate_plugin.fem.inverse_factor import inverse_factor
from plate_plugin.fem.substitution import Panel, Substitution
from plate_plugin.fem.tree_walk import upwards, walk_up
from plate_plugin.threads import one_thread

_PANEL = 144  # pivots
_STRIP = 1 << 16  # entries of an update that are made at a time


@one_thread
def cholesky(tree: Tree, blocks: Sequence[Blocks]) -> Substitution:
    """Raises ArithmeticError unless the matrix is positive definite."""
    generations = list(upwards(tree.roots))
    workspace = Workspace(max(own.entries for own in generations))
    panels = _empty_panels([own for each in generations for own in each.batches])

    def eliminate(generation: Generation, updates: list[list[Strip]]) -> list[Strip]:
        entries = workspace.zeros(generation.entries)
        while updates:
            add_updates(entries, updates.pop())
        for index, chosen, places in generation.blocks:
            add_blocks(entries, blocks[index], chosen, places)
        entries[generation.padding], strips = 1, list[Strip]()
        for fronts in generation.batches:
            count, width = fronts.unknowns.shape
            front = entries[fronts.start :][: count * width**2].reshape(count, width, width)
            eliminated = _of_multipliers if fronts.of_multipliers else _partial_cholesky
            strips += [(strip, fronts.onward) for strip in eliminated(front, panels[fronts])]
        return strips

    walk_up(tree.roots, eliminate)
    return Substitution(tree, panels)


def _empty_panels(batches: Sequence[Fronts]) -> dict[Fronts, list[Panel]]:
    """All in one array, which the system maps in large pages: many small ones take far longer."""
    pieces = [
        (own, own.unknowns[:, start:end], own.unknowns[:, end:])
        for own in batches
        for start, end in even_runs(own.pivots, _PANEL)
    ]
    free = np.empty(sum((pivots.size + rest.size) * pivots.shape[1] for _, pivots, rest in pieces))
    panels: dict[Fronts, list[Panel]] = {own: [] for own in batches}
    for own, pivots, rest in pieces:
        count, width = pivots.shape
        columns = free[: (pivots.size + rest.size) * width].reshape(count, -1, width)
        panels[own].append(Panel(pivots, rest, columns[:, :width], columns[:, width:]))
        free = free[columns.size :]
    return panels


def _partial_cholesky(front: Floats, panels: list[Panel]) -> Iterator[Floats]:
    """Fills the panels, and gives the update in strips of rows."""
    pivots = 0
    for _, _, inverse, below in panels:
        start, pivots = pivots, pivots + inverse.shape[1]
        columns = front[:, start:, start:pivots]
        if start:
            columns -= front[:, start:, :start] @ front[:, start:pivots, :start].mT
        inverse[:] = inverse_factor(columns[:, : pivots - start])
        np.matmul(columns[:, pivots - start :], inverse.mT, out=below)
        if len(panels) > 1:
            front[:, pivots:, start:pivots] = below
    factor = front[:, pivots:, :pivots] if len(panels) > 1 else below
    rest = front[:, pivots:, pivots:]
    count, updates, _ = factor.shape
    # Low strips spare the upper triangle, but the BLAS is slow on very low ones.
    height = max(_STRIP // max(count * updates, 1), 24, min(pivots, 128))
    for start, end in even_runs(updates, height):
        strip = factor[:, start:end] @ factor[:, :end].mT
        yield np.subtract(rest[:, start:end, :end], strip, out=strip)


def _of_multipliers(front: Floats, panels: list[Panel]) -> Iterator[Floats]:
    """The same where L₁₁ L₁₁ᵀ = 1 - F₁₁, and the update is F₂₂ + L₂₁ L₂₁ᵀ."""
    pivots = sum(own.inverse.shape[1] for own in panels)
    front *= -1
    front[:, :pivots, :pivots] += np.eye(pivots)
    return (np.negative(strip, out=strip) for strip in _partial_cholesky(front, panels))
