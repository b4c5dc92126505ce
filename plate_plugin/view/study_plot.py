"""The log-log plot of a convergence study, and the notebook view that shows it."""

import math
import os
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plate_plugin.errors import InputError, printable
from plate_plugin.io.writing import replacing
from plate_plugin.studies.study import Convergence
from plate_plugin.view.report import markup
from plate_plugin.view.study_tables import study_notes, study_overview, study_tables

_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_CURVES = 10


def write_study_plot(study: Convergence, path: str | os.PathLike[str]) -> Path:
    path = Path(path)
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot write {path}: end a plot's name with {', '.join(_SUFFIXES)}")
    with replacing(path) as draft:
        _figure(study).savefig(draft, dpi=150)
    return path


def study_html(study: Convergence) -> str:
    title = study.finest.model.title
    parts = [
        markup.text("h3", title) if title else "",
        markup.text("p", study_overview(study)),
        markup.tables(*study_tables(study)),
        *(markup.text("p", note) for note in study_notes(study)),
        markup.warnings(study.warnings),
        markup.image(_figure(study), "The error of each quantity against the number of unknowns"),
    ]
    return markup.STYLE + markup.block("div", parts, "plate")


def _figure(study: Convergence) -> Figure:
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="unknowns")
    axes.set_ylabel("distance from the best value, relative")
    axes.axhline(study.tol, color="0.3", linestyle="--", linewidth=1, label="tolerance")
    # Those that fall short come first, in case not all can be shown.
    names = sorted(study.quantities, key=lambda name: study[name].status == "converged")
    for index, name in enumerate(names[:_MOST_CURVES]):
        _draw_quantity(axes, study, name, f"C{index}")
    axes.set_xlim(max(study.levels[0].unknowns, 1) / 1.5, max(study.levels[-1].unknowns, 1) * 1.5)
    axes.set_title(study_overview(study), loc="left", fontsize=11)
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)
    axes.plot([], [], "o", color="0.3", markerfacecolor="white", label="error of the best value")
    legend = figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    for label in legend.get_texts():
        label.set_parse_math(False)
    return figure


def _draw_quantity(axes: Axes, study: Convergence, name: str, colour: str) -> None:
    verdict = study[name]
    unknowns = np.array([level.unknowns for level in study.levels])
    values = np.array([level.values[name] for level in study.levels])
    label, gaps = str(verdict.status), np.abs(values - verdict.value)
    if math.isinf(verdict.error):
        label, gaps = f"{label}, change per level", np.abs(np.diff(values, prepend=values[0]))
    elif verdict.order is not None:
        label += f", order {verdict.order:.2f}"
    scale = verdict.scale or 1.0
    # A label that begins with an underscore would be left out of the legend.
    label = f" {printable(name)[:40]}: {label}"
    axes.plot(unknowns[gaps > 0], gaps[gaps > 0] / scale, "o-", color=colour, ms=4, label=label)
    if 0 < verdict.error < math.inf:
        axes.plot(unknowns[-1], verdict.error / scale, "o", color=colour, markerfacecolor="white")
