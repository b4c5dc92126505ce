"""A load-deflection path as a table, and as a series of states for ParaView."""

from pathlib import Path

import numpy as np

from plate_plugin.io.csv_file import write_rows
from plate_plugin.io.vtu.grids import grid_of, skeleton_of
from plate_plugin.io.vtu.vtk_xml import write_collection, write_grid
from plate_plugin.io.writing import all_or_none
from plate_plugin.post.evaluator import Evaluator
from plate_plugin.post.path import LoadPath
from plate_plugin.post.result import Result


def write_path_files(path: LoadPath, folder: Path, stem: str, run: str) -> list[Path]:
    """STEM.csv, and STEM.pvd, whose times are the shares of the load; its steps are in STEM/."""
    headings = [f"{name} {what}" for name in path.names for what in ("w", "error")]
    values = np.stack([path.w, path.errors], axis=2).reshape(len(path.w), -1)
    rows = np.column_stack([path.shares, values]).tolist()
    table: list[list[object]] = [["share", *headings]]
    table += [[None if np.isnan(value) else value for value in row] for row in rows]
    with all_or_none():
        files, steps, skeleton = [write_rows(folder / f"{stem}.csv", table)], [], None
        for number, step in enumerate(path.trace.steps, 1):
            case = Result(Evaluator(path.trace.problem, {path.case: step.state}))[path.case]
            skeleton = skeleton or skeleton_of(case)
            file = folder / stem / f"{number}.vtu"
            steps.append(write_grid(grid_of(case, skeleton), file, f"{run}/{stem}"))
        if steps:
            times = path.shares[1:].tolist()
            files.append(write_collection(steps, folder / f"{stem}.pvd", times, run))
    return files
