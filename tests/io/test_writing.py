import os
from pathlib import Path

import pytest

from plate_plugin.errors import InputError
from plate_plugin.io.writing import all_or_none, file_part, file_parts, replacing


def write(path, text="new"):
    with replacing(path) as draft:
        draft.write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_file_appears_with_its_folders_and_ordinary_permissions(tmp_path):
    write(tmp_path / "a" / "b" / "slab.vtu")
    (tmp_path / "plain").touch()
    assert contents(tmp_path / "a" / "b") == {"slab.vtu": "new"}
    assert (tmp_path / "a/b/slab.vtu").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_an_interrupted_write_leaves_the_earlier_file(tmp_path):
    write(tmp_path / "slab.vtu", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "slab.vtu") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"slab.vtu": "old"}


def test_a_full_disk_is_an_input_error_and_leaves_no_folder(tmp_path):
    with (
        pytest.raises(InputError, match=r"slab\.vtu: No space"),
        replacing(tmp_path / "a/slab.vtu"),
    ):
        raise OSError(28, "No space left on device")
    assert contents(tmp_path) == {}


def test_a_file_for_a_folder_and_a_folder_for_a_file_are_refused(tmp_path):
    write(tmp_path / "out")
    with pytest.raises(InputError, match="not a folder"):
        write(tmp_path / "out" / "slab.vtu")
    with pytest.raises(InputError, match="is a folder"):
        write(tmp_path)


def test_files_appear_together(tmp_path):
    with all_or_none():
        write(tmp_path / "a")
        with all_or_none():
            write(tmp_path / "b")
        assert not (tmp_path / "a").exists() and not (tmp_path / "b").exists()
    assert contents(tmp_path) == {"a": "new", "b": "new"}


def test_a_locked_file_undoes_the_ones_already_in_place(tmp_path, monkeypatch):
    write(tmp_path / "a", "old")
    write(tmp_path / "locked", "old")

    def replace(source, target):
        if source.name == "locked":
            raise PermissionError(13, "Permission denied")
        os.rename(source, target)  # noqa: PTH104
        return target

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match="locked: Permission denied"), all_or_none():
        for name in ("a", "b", "locked"):
            write(tmp_path / name)
    assert contents(tmp_path) == {"a": "old", "locked": "old"}


def test_an_input_is_not_overwritten_under_another_spelling(tmp_path):
    write(tmp_path / "slab.vtu", "mesh")
    with pytest.raises(InputError, match="is an input"), all_or_none([tmp_path / "slab.vtu"]):
        write(tmp_path / "other")
        write(tmp_path / ".." / tmp_path.name / "slab.vtu")
    assert contents(tmp_path) == {"slab.vtu": "mesh"}


def test_two_outputs_cannot_share_a_name(tmp_path):
    with pytest.raises(InputError, match="two outputs"), all_or_none():
        write(tmp_path / "a")
        write(tmp_path / "a")


@pytest.mark.parametrize("name", ["../up", "/root", "a\\b", "..", "", "a\0:*?\n", "é" * 300, "NUL"])
def test_any_name_gives_a_file_inside_the_folder(tmp_path, name):
    write(tmp_path / file_part(name))
    (written,) = tmp_path.iterdir()
    assert written.is_file() and written.name.upper() != "NUL"
    assert not set(written.name) & set('<>:"/\\|?*.')


def test_names_stay_apart_on_a_case_blind_disk():
    names = ["a/b", "a_b", "A_B", "a_b-2", "dead", "Dead", "e\u0301", "é", "G+Q"]
    parts = file_parts(names)
    assert list(parts) == names
    assert len({part.casefold() for part in parts.values()}) == len(names)
    assert (parts["a_b"], parts["dead"], parts["G+Q"]) == ("a_b", "dead", "G+Q")


def test_the_work_of_checking_paths_grows_in_step_with_their_number(tmp_path, monkeypatch):
    calls, resolve = [], Path.resolve
    monkeypatch.setattr(Path, "resolve", lambda path: calls.append(path) or resolve(path))
    with all_or_none():
        for number in range(50):
            write(tmp_path / str(number))
    assert len(calls) == len(contents(tmp_path)) == 50
