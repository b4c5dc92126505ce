"""Meshes from the caller's running gmsh."""

from pathlib import Path

from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing.controls import SizeField
from plate_plugin.meshing.files import mesh_file
from plate_plugin.meshing.finish import finish
from plate_plugin.meshing.isolation import GMSH_LOCK
from plate_plugin.meshing.kernel import visit
from plate_plugin.meshing.kernel.extract import has_drawn_surfaces
from plate_plugin.meshing.sources import GmshModel, MeshFile
from plate_plugin.scratch import scratch_folder


def mesh_live_model(source: GmshModel, level: int, sizes: SizeField | None) -> PlateMesh:
    if sizes is None:
        with GMSH_LOCK, visit.visiting(source.name):
            raw = visit.read_or_mesh(level, source.max_cells)
        return finish(raw, source.max_cells, source.join, source.joints)
    # A size field would replace the caller's own, which gmsh cannot give back: so mesh a copy.
    with scratch_folder() as folder:
        path = Path(folder, "model.geo_unrolled")
        with GMSH_LOCK, visit.visiting(source.name):
            embeddings = visit.export(path)
        copy = MeshFile(
            str(path), join=source.join, joints=source.joints, max_cells=source.max_cells
        )
        return mesh_file(copy, level, sizes, embeddings)


def has_live_geometry(source: GmshModel) -> bool:
    with GMSH_LOCK, visit.visiting(source.name):
        return has_drawn_surfaces()
