"""How supports and loads look, in plan and in perspective alike."""

from typing import NamedTuple

import numpy as np

from plate_plugin.arrays import Floats, length
from plate_plugin.errors import printable
from plate_plugin.scenes.marks import Mark

INK = "#1f2933"
GREY = "#7b8794"
LOAD = "#157f5b"


class Style(NamedTuple):
    label: str
    colour: str


SUPPORTS = {
    "clamped": Style("clamped", "#3e4c59"),
    "simple": Style("simple support", "#9aa5b1"),
    "soft": Style("soft support", "#b8c2a8"),
    "custom": Style("held dofs", "#8d7b68"),
    "symmetry": Style("symmetry", "#9b7fd1"),
    "spring": Style("spring", "#e0a526"),
    "foundation": Style("foundation", "#c9a876"),
    "column": Style("column", INK),
    "wall": Style("wall", "#52606d"),
    "rib": Style("rib", "#7c4a21"),
}
LOADS = {
    "pressure": Style("area load", LOAD),
    "patch": Style("load patch", "#52b788"),
    "line": Style("line load", LOAD),
    "point": Style("point load", LOAD),
    "moment": Style("moment", "#b0368f"),
    "temperature": Style("temperature", "#e8590c"),
    "displacement": Style("imposed movement", "#0b7285"),
}
STYLES = (
    SUPPORTS
    | LOADS
    | {"section": Style("change of section", INK), "hinge": Style("hinge", "#c2255c")}
    | {"mass": Style("point mass", "#5f3dc4")}
)


def _stations(mark: Mark, spacing: float) -> tuple[Floats, Floats]:
    """A mark's points, and others about `spacing` apart along its lines; with their vectors."""
    start, end = mark.segments[:, 0], mark.segments[:, 1]
    lengths = length(end - start)
    reached = np.cumsum(lengths)
    count = int(np.ceil(reached[-1] / spacing))
    along = (np.arange(count) + 0.5) * reached[-1] / max(count, 1)
    on = np.searchsorted(reached, along)
    points = end[on] - ((reached[on] - along) / lengths[on])[:, None] * (end - start)[on]
    vectors = np.zeros((len(start), 3)) if mark.vectors is None else mark.vectors
    is_point = mark.is_point
    return np.vstack([start[is_point], points]), np.vstack([vectors[is_point], vectors[on]])


def arrows(mark: Mark, span: float) -> tuple[Floats, Floats]:
    """Where a load's arrows act, and the arrows (n, 3), longer for the larger of a kind."""
    points, vectors = _stations(mark, span / 30)
    sizes = np.linalg.norm(vectors, axis=1, keepdims=True)
    usual = span * {"pressure": 0.04, "point": 0.1}.get(mark.kind, 0.06)
    return points, vectors / sizes * usual * np.clip(np.sqrt(sizes / np.median(sizes)), 0.4, 2)


def literal(text: str) -> str:
    """Text that neither matplotlib nor VTK will read as mathematics."""
    return printable(text).replace("$", r"\$")
