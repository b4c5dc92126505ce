"""A run removes what an earlier run of its model wrote, and nothing else."""

import shutil

import pytest

import plate_plugin as pp
from plate_plugin.app.cli import main

MODEL = """
mesh = { rectangle = [6, 4.5], divisions = [2, 2] }
analysis = { %s }
materials.concrete = { E = 30e9, nu = 0.2 }
sections = [{ type = "solid", material = "concrete", thickness = 0.2 }]
supports = [{ type = "simple", on = "edges" }]
loads = [%s]
"""


@pytest.fixture
def solve(tmp_path):
    def run(cases, *flags, stem="a[1]", analysis='element = "dkm"', status=0):
        loads = ", ".join(f'{{ type = "pressure", pz = -1, case = "{case}" }}' for case in cases)
        (model := tmp_path / f"{stem}.toml").write_text(MODEL % (analysis, loads))
        assert main(["solve", str(model), "-o", str(tmp_path / "out"), *flags]) == status
        files = (path for path in tmp_path.glob("out/**/*") if path.is_file())
        return {path.relative_to(tmp_path / "out").as_posix() for path in files}

    return run


def test_only_the_last_runs_files_remain(solve):
    series = {"a[1].pvd", "a[1]-envelope.vtu"}
    assert solve("x") == {"a[1].vtu"}
    assert solve("xyz") == series | {f"a[1].{case}.vtu" for case in "xyz"}
    assert solve("xw") == series | {f"a[1].{case}.vtu" for case in "xw"}
    assert solve("x") == {"a[1].vtu"}


def test_copies_links_and_the_files_of_scripts_and_other_models_stay(solve, tmp_path):
    out = tmp_path / "out"
    solve("xyz", stem="a")
    solve("x", stem="a.z")  # takes over the name of one of a's files
    shutil.copy(out / "a.x.vtu", out / "a.kept.vtu")
    pp.write_vtu(pp.solve(pp.load(tmp_path / "a.z.toml")), out / "a.y.vtu")
    (out / "a.x.vtu").rename(tmp_path / "a.x.vtu")
    (out / "a.x.vtu").symlink_to(tmp_path / "a.x.vtu")
    (out / "a.pvd").write_text("<VTKFile/>")
    assert solve("x", stem="a") == {"a.vtu", "a.pvd", *(f"a.{n}.vtu" for n in ("kept", *"xyz"))}


def test_a_failed_run_removes_nothing(solve, tmp_path):
    before = solve("xy")
    (tmp_path / "out" / "a[1].results.msh").mkdir()
    assert solve("x", "--msh", status=2) == before


def test_the_steps_of_a_load_path_go_too_but_not_a_copy_of_them(solve, tmp_path):
    before = solve("x", stem="a", analysis="order = 2, large_deflection = true")
    assert {"a-path.pvd", "a-path/1.vtu"} <= before
    shutil.copytree(tmp_path / "out" / "a-path", tmp_path / "out" / "a-path-old")
    after = solve("x", stem="a")
    assert not {"a-path.pvd", "a-path/1.vtu"} & after
    assert "a-path-old/1.vtu" in after
