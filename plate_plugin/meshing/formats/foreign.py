"""Formats left to meshio and gmsh, whose readers may print, exit, hang or crash.

They run in a process of their own, and a complaint from one is taken as a refusal.
"""

import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np

from plate_plugin.errors import InputError
from plate_plugin.mesh.tags import REGION_NUMBERS
from plate_plugin.meshing.formats.builder import warn_of_idle_nodes
from plate_plugin.meshing.formats.msh import read_msh
from plate_plugin.meshing.formats.text import decode
from plate_plugin.scratch import scratch_folder

# gmsh picks its reader for these by the suffix alone, and never tries them as scripts.
GMSH_SUFFIXES = (".cgns", ".off", ".diff", ".p3d", ".ply2", ".wrl", ".vrml")
# These point to files beside them, so they are read where they are.
LINKED_FORMATS = ("xdmf", "tetgen", "dolfin-xml")
# These neither count their cells nor must mark their end.
UNCOUNTED_FORMATS = ("obj", "permas", "mdpa", "flac3d")
# What a whole file has near its end, in formats whose readers accept one cut short.
ENDINGS = {
    ".mesh": rb"\bEnd\b",
    ".vol": rb"\bendmesh\b",
    ".vtu": rb"</VTKFile>",
    ".vtp": rb"</VTKFile>",
    ".wrl": rb"[\]}]\s*\Z",
    ".vrml": rb"[\]}]\s*\Z",
}
# An array with more values than this numbers the cells, not regions.
MOST_REGIONS = 1000
SECONDS, SECONDS_PER_BYTE = 20.0, 3e-6


def read_foreign(path: Path, data: bytes) -> meshio.Mesh:
    """The mesh in the file at `path`, whose content is `data`."""
    suffix, reader = _reader_for(path)
    if suffix == ".vtk" and b"POLYDATA" in data[:1024]:
        reader = "pyvista"
    if suffix == ".off":
        # gmsh, which unlike meshio reads quadrilaterals, wants the counts on the first line.
        data = re.sub(rb"\A\s*OFF\s+", b"OFF ", re.sub(rb"#.*", b"", data))
    _check_ending(suffix, data)
    with scratch_folder() as folder:
        # A copy under a plain name has no .opt beside it for gmsh to run.
        source, target = Path(folder, f"mesh{suffix}"), Path(folder, "read.msh")
        if reader in LINKED_FORMATS:
            source = path.resolve()
        else:
            source.write_bytes(data)
        _run(reader, source, target, SECONDS + SECONDS_PER_BYTE * len(data))
        answer = target.read_bytes()
        mesh: meshio.Mesh = read_msh(answer) if reader == "gmsh" else pickle.loads(answer)
    mesh.info = {"warnings": []}
    _check_cell_count(suffix, data, sum(map(len, mesh.cells)))
    if reader == "xdmf":
        _add_tagged_regions(mesh)
    if reader in UNCOUNTED_FORMATS:
        warn_of_idle_nodes(mesh)
    return mesh


def _add_tagged_regions(mesh: meshio.Mesh) -> None:
    """XDMF has no groups. FEniCS and others tag regions in whole-number cell data of any name."""
    if any(name.lower() in REGION_NUMBERS for name in mesh.cell_data):
        return
    arrays = {}
    for name, blocks in mesh.cell_data.items():
        tags = np.concatenate(blocks, axis=None)
        if tags.dtype.kind in "iu" and len(tags) == sum(map(len, mesh.cells)):
            arrays[name] = np.unique(tags).tolist()
    arrays = {name: tags for name, tags in arrays.items() if len(tags) <= MOST_REGIONS}
    for name, tags in arrays.items():
        for tag in tags:
            by_block = [np.flatnonzero(np.ravel(block) == tag) for block in mesh.cell_data[name]]
            mesh.cell_sets[str(tag) if len(arrays) == 1 else f"{name}.{tag}"] = by_block


def _reader_for(path: Path) -> tuple[str, str]:
    readers = {suffix: names[0] for suffix, names in meshio.extension_to_filetypes.items()}
    readers |= dict.fromkeys(GMSH_SUFFIXES, "gmsh") | {".msh": "ansys", ".vtp": "pyvista"}
    del readers[".svg"]
    for suffix, reader in readers.items():
        if path.name.lower().endswith(suffix):
            return suffix, reader
    raise InputError(
        f"{path.suffix!r} is not a known mesh or geometry format; "
        f"use .geo, .step, .brep, .dxf or one of {' '.join(sorted(readers))}"
    )


def _run(reader: str, source: Path, target: Path, seconds: float) -> None:
    script = Path(__file__).with_name("foreign_process.py")
    try:
        done = subprocess.run(
            [sys.executable, "-P", script, reader, source, target],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            cwd=target.parent,
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        finding = f"its reader had not finished after {seconds:.0f} s"
    else:
        if done.returncode == 0 and target.exists():
            return
        finding = decode(done.stderr).strip().rpartition("\n")[2][:200] or "its reader crashed"
    if package := re.match(r"ModuleNotFoundError: No module named '(\w+)", finding):
        raise InputError(f"this format needs a further package: pip install {package[1]}")
    raise InputError(
        f"the file is truncated, damaged or not a {source.suffix} mesh that can be read in full "
        f"({finding}); export it again, as .msh if you can"
    )


def _check_ending(suffix: str, data: bytes) -> None:
    is_text_stl = suffix == ".stl" and data.startswith(b"solid") and b"\0" not in data[:200]
    ending = rb"endsolid" if is_text_stl else ENDINGS.get(suffix)
    if ending and not re.search(ending, data):
        raise InputError("the file is truncated, or not a mesh: it lacks its format's end mark")


def _check_cell_count(suffix: str, data: bytes, count: int) -> None:
    """meshio keeps only the last piece of a VTU file, and stops early in some others."""
    pattern = {
        ".vtu": rb"<Piece[^>]*NumberOfCells\s*=\s*[\"']\s*(\d+)",
        ".vtk": rb"\nCELL_TYPES +(\d+)",
        ".ply2": rb"\A\s*\d+\s+(\d+)",
        ".ply": rb"\nelement face +(\d+)",
    }.get(suffix)
    announced = sum(map(int, re.findall(pattern, data))) if pattern else 0
    if count < announced:
        raise InputError(
            f"only {count} of the file's {announced} cells can be read; it is truncated, or must "
            "be saved as one piece of triangles and quadrilaterals"
        )
