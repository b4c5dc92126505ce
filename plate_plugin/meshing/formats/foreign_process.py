"""The script that reads one file with meshio, gmsh or PyVista: READER SOURCE TARGET.

The target is a pickled meshio.Mesh, or gmsh's own MSH. A refusal is the last line of stderr.
"""

import io
import pickle
import re
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path


def read_with_meshio(reader: str, source: str, target: str) -> None:
    import meshio

    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said):
            mesh = meshio.read(source, reader)
    except SystemExit:
        sys.exit(" ".join(said.getvalue().partition("Error:")[0].split()) or "no such header")
    # meshio only warns of the cells that it skips.
    complaints = " ".join(said.getvalue().split())
    if re.search(r"cannot handle|(skip|unsupported|unknown)[^.]*(cell|element)", complaints, re.I):
        sys.exit(complaints)
    if reader == "exodus":
        from plate_plugin.meshing.formats.exodus import with_exodus_sets

        mesh = with_exodus_sets(mesh, source)
    Path(target).write_bytes(pickle.dumps(mesh))


def read_with_pyvista(source: str, target: str) -> None:
    """VTK's polygonal data, which meshio reads only as an unstructured grid."""
    import pyvista

    with pyvista.VtkErrorCatcher(raise_errors=True):
        surface = pyvista.wrap(pyvista.read(source))
    grid = f"{target}.vtu"
    pyvista.UnstructuredGrid(surface.cast_to_unstructured_grid()).save(grid)
    read_with_meshio("vtu", grid, target)


def read_with_gmsh(source: str, target: str) -> None:
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.logger.start()
    gmsh.merge(source)
    for line in gmsh.logger.get():
        if line.startswith(("Warning", "Error")):
            sys.exit(line)
    gmsh.option.setNumber("Mesh.SaveAll", 1)
    gmsh.option.setNumber("Mesh.Binary", 1)
    gmsh.write(target)


if __name__ == "__main__":
    reader, source, target = sys.argv[1:]
    if reader == "gmsh":
        read_with_gmsh(source, target)
    elif reader == "pyvista":
        read_with_pyvista(source, target)
    else:
        read_with_meshio(reader, source, target)
