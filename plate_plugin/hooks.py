"""What results can do only with the help of packages above them: show and write themselves.

`app.presenters` registers the functions when the package is imported.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

Answer = TypeVar("Answer")


class Hook(Generic[Answer]):
    """A function that is declared here and given by a higher package."""

    _function: Callable[..., Answer]

    def register(self, function: Callable[..., Answer]) -> None:
        self._function = function

    def __call__(self, *arguments: object) -> Answer:
        return self._function(*arguments)


results_html = Hook[str]()
study_html = Hook[str]()
study_text = Hook[str]()
study_json = Hook[dict[str, Any]]()
write_study_csv = Hook[Path]()
write_study_plot = Hook[Path]()


class Displayed:
    """Results that a notebook shows as tables and plans."""

    def _repr_html_(self) -> str:
        return results_html(self)
