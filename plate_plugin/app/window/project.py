"""Reading, meshing and solving for the window. This runs in a thread and leaves its gmsh alone."""

import traceback
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from plate_plugin.analyses.eigenvalues import buckle, modes
from plate_plugin.analyses.statics import solve
from plate_plugin.app.options import allowing_shell
from plate_plugin.app.window.entries import (
    Entry,
    Table,
    Value,
    as_overrides,
    model_entries,
    script_entries,
)
from plate_plugin.errors import OUT_OF_MEMORY, InputError, blaming
from plate_plugin.io.model_file import apply_overrides, read_document, to_model
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing import CellLimitError, MeshFile, Rectangle, build_mesh, has_geometry
from plate_plugin.meshing.files import geo_panel, packed
from plate_plugin.meshing.sources import is_script
from plate_plugin.model.model import Model
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.post.result import Result

STATICS, MODES, BUCKLING = "statics", "modes", "buckling"
_MOST_PREVIEW_CELLS = 100_000


@dataclass(frozen=True)
class Task:
    """What to solve for. `case` is the one that buckles."""

    analysis: str
    count: int
    case: str | None


@dataclass
class Outcome:
    """As much as could be done before the `error`, if there is one.

    `overruled` are the edits whose values have since been changed in the files.
    """

    entries: list[Entry] = field(default_factory=list)
    overruled: set[str] = field(default_factory=set)
    model: Model | None = None
    mesh: PlateMesh | None = None
    is_sketch: bool = False  # the mesh gives only the plate's shape
    results: Result | Modes | Buckling | None = None
    warnings: tuple[str, ...] = ()
    error: str = ""


class Project:
    """A model file and the files that it names, read afresh each time."""

    def __init__(self, path: Path, overrides: Mapping[str, object], allow_shell: bool) -> None:
        self.path, self._overrides, self._allow_shell = path, overrides, allow_shell
        self._stamps: dict[Path, object] = {}
        self._of_model: list[Entry] = []
        self._of_script: list[Entry] = []
        self._panels: list[tuple[MeshFile, list[Entry]]] = []

    def document(self) -> dict[str, Any]:
        return apply_overrides(read_document(self.path), self._overrides)

    def has_changed(self) -> bool:
        """Whether a file has been saved since it was read."""
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())

    def unedited(self) -> dict[str, Entry]:
        """The entries as the files give them."""
        return {entry.key: entry for entry in (*self._of_script, *self._of_model)}

    def run(self, edits: Mapping[str, Value], task: Task | None) -> Outcome:
        """Solve, or with no task only mesh."""
        outcome = Outcome(entries=list(self.unedited().values()))
        try:
            outcome.model = model = self._read(edits, outcome)
            if task is None:
                outcome.mesh, outcome.is_sketch = _preview(model)
                outcome.warnings = outcome.mesh.warnings
            else:
                results = _solved(model, task)
                outcome.warnings = results.warnings
                outcome.results, outcome.mesh = results, results.mesh
        except Exception as error:
            outcome.error = described(error)
        return outcome

    def _read(self, edits: Mapping[str, Value], outcome: Outcome) -> Model:
        before, has_changed = self.unedited(), self.has_changed()
        self._stamps = {path: _stamp(path) for path in (self.path, *self._stamps)}
        document = self.document()
        self._of_model = model_entries(document)
        try:
            self._of_script = self._script_entries(document)
        except InputError:
            # The panel's values may be what lets the script run.
            if not any(key.startswith("mesh.") for key in edits):
                raise
        finally:
            now = self.unedited()
            outcome.entries = list(now.values())
            outcome.overruled = {
                key
                for key in edits
                if before.get(key) != now.get(key) or (has_changed and key not in now)
            }
        kept = {key: value for key, value in edits.items() if key not in outcome.overruled}
        document = apply_overrides(document, as_overrides(kept, now))
        outcome.entries = [*self._script_entries(document), *self._of_model]
        return self._model(document)

    def _model(self, document: Table) -> Model:
        with blaming(self.path.name):
            model = to_model(document, self.path.parent)
        return allowing_shell(model) if self._allow_shell else model

    def _script_entries(self, document: Table) -> list[Entry]:
        source = self._model({"mesh": document.get("mesh")}).mesh
        if not isinstance(source, MeshFile):
            return []
        self._watch(Path(source.path))
        if not is_script(source.path):
            return []
        script = packed(source)
        for name in script.cargo.files:
            self._watch(Path(name))
        entries = next((found for known, found in self._panels if known == script), None)
        if entries is None:
            entries = script_entries(*geo_panel(script), source.parameters)
        # Each run asks twice: for the script as the model has it, and as the panel does.
        self._panels = [*self._panels[-1:], (script, entries)]
        return entries

    def _watch(self, path: Path) -> None:
        self._stamps.setdefault(path, _stamp(path))


def described(error: Exception) -> str:
    """The message for any error: the window outlives a fault of ours, too."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    traceback.print_exception(error)
    return f"a fault in plate-plugin ({error!r}); the terminal has the details"


def _stamp(path: Path) -> object:
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def _preview(model: Model) -> tuple[PlateMesh, bool]:
    """The mesh, or a coarse stand-in where the real one would keep the window waiting."""
    source = model.mesh
    if has_geometry(source) and (source.size or isinstance(source, Rectangle)):
        try:
            limit = min(source.max_cells, _MOST_PREVIEW_CELLS)
            return build_mesh(source.replace(max_cells=limit), model.guides), False
        except CellLimitError:
            unset = ["size", "divisions"] if isinstance(source, Rectangle) else ["size"]
            with suppress(CellLimitError):
                return build_mesh(source.replace(**dict.fromkeys(unset)), model.guides), True
    return build_mesh(source, model.guides), False


def _solved(model: Model, task: Task) -> Result | Modes | Buckling:
    if task.analysis == MODES:
        return modes(model, task.count)
    if task.analysis == BUCKLING:
        return buckle(model, task.count, case=chosen_case(model, task.case))
    return solve(model)


def chosen_case(model: Model, name: str | None) -> str:
    """The case of this name if the model still has it; else its first combination or case."""
    names = [own for own in (*model.combinations, *model.cases) if own in model.solved]
    return name if name in names else names[0]
