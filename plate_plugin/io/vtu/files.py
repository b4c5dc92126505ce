"""Which .vtu and .pvd files a result is written to."""

import os
from pathlib import Path

from plate_plugin.errors import InputError
from plate_plugin.io.vtu.grids import grid_of, skeleton_of
from plate_plugin.io.vtu.stamps import stamped_files
from plate_plugin.io.vtu.vtk_xml import write_collection, write_grid
from plate_plugin.io.writing import all_or_none, file_parts, remove
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.post.result import Result
from plate_plugin.scenes.subjects import ModeShape, Results, Subject, subject_of


def write_vtu(result: Results, path: str | os.PathLike[str], case: str | int | None = None) -> Path:
    """Write one case, an envelope or one shape to a .vtu; or all cases or shapes, given a .pvd.

    `case` is the name of a case, or the index of a shape.
    """
    path = Path(path)
    if path.suffix.lower() == ".vtu":
        if case is None and isinstance(result, Result) and len(result.cases) > 1:
            raise InputError(
                f"{path.name} holds one case; give as case one of {', '.join(result.cases)}, "
                f"or write them all to {path.stem}.pvd"
            )
        subject = subject_of(result, case)
        return write_grid(grid_of(subject, skeleton_of(subject)), path)
    if path.suffix.lower() != ".pvd":
        raise InputError(f"cannot write {path}: its name must end in .vtu or .pvd")
    if case is not None or not isinstance(result, Result | Modes | Buckling):
        raise InputError(f"{path.name} would hold all cases or shapes; write one to a .vtu")
    _write_series(result, path)
    return path


def write_vtu_files(result: Result | Modes | Buckling, folder: Path, stem: str) -> list[Path]:
    """STEM.vtu for a single case; else a file for each case or shape, and STEM.pvd.

    They take the place of all that an earlier call wrote for this stem.
    """
    with all_or_none():
        remove(stamped_files(stem, folder))
        if isinstance(result, Result) and len(result.cases) == 1 and not result.model.arrangements:
            case = result.case()
            return [write_grid(grid_of(case, skeleton_of(case)), folder / f"{stem}.vtu", stem)]
        return _write_series(result, folder / f"{stem}.pvd", stem)


def _write_series(
    result: Result | Modes | Buckling, path: Path, run: str | None = None
) -> list[Path]:
    subjects: dict[str, Subject]
    if isinstance(result, Result):
        subjects = {**result.cases}
    else:
        subjects = {str(index + 1): ModeShape(result, index) for index in range(len(result))}
    if not subjects:
        return []
    skeleton, parts = skeleton_of(next(iter(subjects.values()))), file_parts(subjects)
    with all_or_none():
        files = [
            write_grid(
                grid_of(subject, skeleton), path.with_name(f"{path.stem}.{parts[name]}.vtu"), run
            )
            for name, subject in subjects.items()
        ]
        files.append(write_collection(files, path, run=run))
        if isinstance(result, Result) and not (envelope := result.envelope()).is_one_state:
            # No dot before the word, so that no case's file can have this name.
            beside = path.with_name(f"{path.stem}-envelope.vtu")
            files.append(write_grid(grid_of(envelope, skeleton), beside, run))
    return files
