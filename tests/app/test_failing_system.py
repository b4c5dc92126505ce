"""The command on a full disk, and when it is told to end."""

import os
import subprocess
import sys
from pathlib import Path

import meshio
import pytest
from plates import grid

resource = pytest.importorskip("resource")

GEO = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 6, 4}; MeshSize{:} = 0.1;'
TERMINATED = """
import os, signal, time
from plate_plugin.io.writing import all_or_none, replacing
from plate_plugin.scratch import scratch_folder

with scratch_folder() as folder, all_or_none():
    (folder / "mesh").write_text("scratch")
    with replacing("new/first") as draft:
        draft.write_text("whole")
    with replacing("old") as draft:
        draft.write_text("half")
        try:
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(30)
        finally:
            os.kill(os.getpid(), signal.SIGTERM)
"""


def python(folder, *arguments, largest_file=resource.RLIM_INFINITY, stdout=subprocess.PIPE):
    return subprocess.run(
        [sys.executable, "-B", *arguments],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file,) * 2),
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.parametrize(("name", "room"), [("a.geo", 0), ("a.geo", 20_000), ("a.vtu", 20_000)])
def test_a_full_temporary_folder_is_blamed_and_not_the_file(tmp_path, name, room):
    if name == "a.geo":
        (tmp_path / name).write_text(GEO + "\n")
    else:
        mesh = grid(6, 4, 30, 30)
        meshio.Mesh(mesh.points @ [[1, 0, 0], [0, 1, 0]], {"quad": mesh.cells}).write(
            tmp_path / name
        )
    done = python(tmp_path, "-m", "plate_plugin", "mesh", name, largest_file=room)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("error: ") and "in the temporary folder" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("command", ["init", "--version"])
def test_output_that_cannot_be_written_gets_one_message(tmp_path, command):
    with Path("/dev/full").open("w") as full:
        done = python(tmp_path, "-m", "plate_plugin", command, stdout=full)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot write to standard output: No space" in done.stderr


def test_sigterm_leaves_no_draft_and_keeps_the_earlier_file(tmp_path):
    (tmp_path / "old").write_text("earlier")
    assert python(tmp_path, "-c", TERMINATED).returncode == 143
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "earlier"}
