"""A convergence study as JSON and as CSV."""

import math
import os
from dataclasses import asdict
from pathlib import Path

from plate_plugin.io.csv_file import write_rows
from plate_plugin.io.result_json import FORMAT, Json
from plate_plugin.studies.study import Convergence


def study_json(study: Convergence) -> Json:
    return {
        "format": FORMAT,
        "theory": study.finest.theory,
        "element": study.finest.element,
        "tol": study.tol,
        "adaptive": study.adaptive,
        "interrupted": study.interrupted,
        "levels": [asdict(level) for level in study.levels],
        "quantities": {
            name: asdict(verdict) | {"error": None if math.isinf(verdict.error) else verdict.error}
            for name, verdict in study.quantities.items()
        },
        "warnings": list(study.warnings),
    }


def write_study_csv(study: Convergence, path: str | os.PathLike[str]) -> Path:
    """A column for each quantity; a row for each level, then those of the verdicts."""
    verdicts = study_json(study)["quantities"]
    rows: list[list[object]] = [
        [n, level.size, level.cells, level.unknowns, *(level.values[name] for name in verdicts)]
        for n, level in enumerate(study.levels, 1)
    ]
    for key in "value", "error", "order", "status":
        rows.append([key, None, None, None, *(verdict[key] for verdict in verdicts.values())])
    return write_rows(path, [["level", "size", "cells", "unknowns", *verdicts], *rows])
