"""Lines that all but lie on others. A mesh that followed both would have slivers between them."""

import numpy as np

from plate_plugin.arrays import Floats, Ints, cross, dot, length, unit

_BAND = 4e-4  # of the plate's size, to each side of a line
_STEEPEST = 0.1  # the sine of the angle at which a leg still grazes a line, and does not cross it


def without_grazing(legs: Floats, others: Floats, size: float) -> Floats:
    """Legs (j, 2, 2), less their parts that run close beside one of `others` or an earlier leg.

    Such a part is replaced by its shadow on that line, so that its ends still get nodes. `size` is
    about the root of the plate's area.
    """
    if not len(legs):
        return legs
    import shapely

    lines, band = np.vstack([others, legs]), _BAND * size
    shapes = np.asarray(shapely.linestrings(lines))
    leg, line = shapely.STRtree(shapes).query(shapes[-len(legs) :], "dwithin", band)
    sizes, first = length(lines[:, 1] - lines[:, 0]), len(lines) - len(legs)
    is_apt = (line < first + leg) & (np.minimum(sizes[line], sizes[first + leg]) > band)
    leg, line = leg[is_apt], line[is_apt]

    origin, along = lines[line, :1], unit(np.diff(lines[line], axis=1))
    s, t = dot(along, legs[leg] - origin), cross(along, legs[leg] - origin)
    limits = _between(s, 0, sizes[line, None]), _between(t, -band, band)
    spans = np.column_stack([np.max(limits, axis=0)[:, 0], np.min(limits, axis=0)[:, 1]])
    grazes = np.diff(spans)[:, 0] * sizes[first + leg] > band
    grazes &= np.abs(np.diff(t)[:, 0]) < _STEEPEST * sizes[first + leg]
    grazes &= np.abs(t).max(axis=1) > 1e-6 * band
    shadows = origin + (s[:, :1] + spans * np.diff(s))[..., None] * along
    return np.vstack([_without(legs, leg[grazes], spans[grazes]), shadows[grazes]])


def crossings(legs: Floats) -> Floats:
    """The points (k, 2) at which legs (j, 2, 2) cross each other, and do not graze."""
    if len(legs) < 2:
        return np.empty((0, 2))
    import shapely

    shapes = np.asarray(shapely.linestrings(legs))
    first, second = shapely.STRtree(shapes).query(shapes, "crosses")
    is_steep = cross(*(unit(legs[own, 1] - legs[own, 0]) for own in (first, second))) > _STEEPEST
    met = shapely.intersection(shapes[first[is_steep]], shapes[second[is_steep]])
    return shapely.get_coordinates(met)


def _between(ends: Floats, low: float, high: Floats | float) -> Floats:
    """The fractions (n, 2) between which a linear function with these ends is within limits."""
    rises = np.where(np.diff(ends) == 0, 1e-100, np.diff(ends))
    return np.sort(np.hstack([low - ends[:, :1], high - ends[:, :1]]) / rises).clip(0, 1)


def _without(legs: Floats, chosen: Ints, spans: Floats) -> Floats:
    """What is left of the legs, once each of the chosen has lost a span of its fractions."""
    every = np.arange(len(legs))
    # A leg counts one from its start to its end, and a span takes one off.
    owners = np.concatenate([every, chosen, chosen, every])
    fractions = np.concatenate([0 * every, *spans.T, 0 * every + 1])
    steps = np.repeat([1, -1, 1, -1], [len(legs), len(chosen), len(chosen), len(legs)])
    order = np.lexsort([fractions, owners])
    owners, fractions = owners[order], fractions[order, None]
    points = (1 - fractions) * legs[owners, 0] + fractions * legs[owners, 1]
    is_left = (np.cumsum(steps[order])[:-1] == 1) & (np.diff(fractions[:, 0]) > 1e-9)
    left: Floats = np.stack([points[:-1], points[1:]], axis=1)[is_left]
    return left
