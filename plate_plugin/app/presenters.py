"""Gives results their hooks. Each function loads what it needs only when it is called."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from plate_plugin import hooks

if TYPE_CHECKING:
    from plate_plugin.scenes.subjects import Results
    from plate_plugin.studies.study import Convergence


def register() -> None:
    @hooks.results_html.register
    def _(results: "Results") -> str:
        from plate_plugin.view.report.notebook import html_of

        return html_of(results)

    @hooks.study_html.register
    def _(study: "Convergence") -> str:
        from plate_plugin.view.study_plot import study_html

        return study_html(study)

    @hooks.study_text.register
    def _(study: "Convergence") -> str:
        from plate_plugin.view.study_tables import study_text

        return study_text(study)

    @hooks.study_json.register
    def _(study: "Convergence") -> dict[str, Any]:
        from plate_plugin.io.study_files import study_json

        return study_json(study)

    @hooks.write_study_csv.register
    def _(study: "Convergence", path: str | os.PathLike[str]) -> Path:
        from plate_plugin.io.study_files import write_study_csv

        return write_study_csv(study, path)

    @hooks.write_study_plot.register
    def _(study: "Convergence", path: str | os.PathLike[str]) -> Path:
        from plate_plugin.view.study_plot import write_study_plot

        return write_study_plot(study, path)
