"""A packed R-tree that answers a whole batch of queries at once.

Shapely's STRtree needs an object for each box, and takes twice as long on 300,000 of them.
"""

import numpy as np

from plate_plugin.arrays import Floats, Ints, length

FAN = 8
# Queries go down the tree in batches whose work arrays stay in the processor's cache.
BATCH = 4096


class BoxTree:
    """Boxes from `low` to `high` (n, 2), nested by count, so that grading costs nothing."""

    def __init__(self, low: Floats, high: Floats) -> None:
        # Each level holds its nodes' children (p, FAN) and their boxes (4, p, FAN).
        self._levels: list[tuple[Ints, Floats]] = []
        boxes = np.vstack([low.T, high.T])
        while not self._levels or boxes.shape[1] > 1:
            children = _tiles(boxes[0] + boxes[2], boxes[1] + boxes[3])
            # A missing child, -1, takes a box of NaN, which no comparison accepts.
            nested = np.column_stack([boxes, np.full(4, np.nan)]).take(children, axis=1)
            self._levels.insert(0, (children, nested))
            slots = np.ascontiguousarray(nested.transpose(2, 0, 1))
            boxes = np.vstack([np.fmin.reduce(slots[:, :2]), np.fmax.reduce(slots[:, 2:])])

    def near(self, start: Floats, end: Floats, reach: Floats | float) -> tuple[Ints, Ints]:
        """Pairs (segment, box) that come within `reach` of each other, by rising segment.

        A point is a segment that ends where it starts.
        """
        margin = np.broadcast_to(reach, len(start))
        queries, boxes = [np.zeros(0, int)], [np.zeros(0, int)]
        for first in range(0, len(start), BATCH):
            batch = slice(first, first + BATCH)
            query, box = self._descend(start[batch], end[batch], margin[batch])
            queries.append(query + first)
            boxes.append(box)
        return np.concatenate(queries), np.concatenate(boxes)

    def _descend(self, start: Floats, end: Floats, reach: Floats) -> tuple[Ints, Ints]:
        step = end - start
        is_slanted = bool(np.any(step[:, 0] * step[:, 1]))
        bounds = np.vstack([np.minimum(start, end).T - reach, np.maximum(start, end).T + reach])
        lines = np.vstack([start.T, step.T, reach * length(step)])
        query: Ints = np.arange(len(start))
        node: Ints = np.zeros(len(start), int)
        for children, nested in self._levels:
            x0, y0, x1, y1 = nested.take(node, axis=1)
            left, bottom, right, top = bounds[:, query, None]
            is_near = (x0 <= right) & (x1 >= left) & (y0 <= top) & (y1 >= bottom)
            if is_slanted:
                x, y, dx, dy, width = lines[:, query, None]
                offset = dx * ((y0 - y) + (y1 - y)) - dy * ((x0 - x) + (x1 - x))
                is_near &= abs(offset) <= abs(dx) * (y1 - y0) + abs(dy) * (x1 - x0) + 2 * width
            row, slot = np.nonzero(is_near)
            query, node = query[row], children[node[row], slot]
        return query, node


def _tiles(x: Floats, y: Floats) -> Ints:
    """Sort-tile-recursive packing: strips by x, cut into runs of FAN by y, padded with -1."""
    count = len(x)
    strips = max(1, int(np.sqrt(count / FAN)))
    per_strip = FAN * max(1, -(-count // (FAN * strips)))
    order = np.full(strips * per_strip, -1)
    order[:count] = np.argsort(x)
    rows = order.reshape(strips, per_strip)
    by_y = np.argsort(np.append(y, np.inf)[rows], axis=1)
    return np.take_along_axis(rows, by_y, axis=1).reshape(-1, FAN)
