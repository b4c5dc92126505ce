"""Any source to a PlateMesh."""

import os
from typing import TypeAlias

import meshio

from plate_plugin.errors import InputError
from plate_plugin.mesh.convert import from_meshio
from plate_plugin.mesh.plate_mesh import PlateMesh
from plate_plugin.meshing.controls import NO_GUIDES, Guides, SizeField
from plate_plugin.meshing.finish import finish
from plate_plugin.meshing.generated import generate
from plate_plugin.meshing.levels import refined
from plate_plugin.meshing.limit import MAX_CELLS
from plate_plugin.meshing.sources import GmshModel, MeshFile, Outline, Rectangle, is_geometry

Source: TypeAlias = "Rectangle | Outline | MeshFile | GmshModel | meshio.Mesh | PlateMesh"


def build_mesh(
    source: object, guides: Guides = NO_GUIDES, *, level: int = 0, sizes: SizeField | None = None
) -> PlateMesh:
    """The mesh of a source, with every cell cut into four `level` times.

    A Rectangle, an Outline or a plan follows the `guides`. With `sizes` the geometry is meshed
    anew to that field, in triangles unless the source asks for quads.
    """
    source = _recognised(source)
    if level < 0:
        raise InputError(f"level = {level}: give 0 or more")
    if sizes is not None:
        _check_can_follow_sizes(source)
    if isinstance(source, Rectangle | Outline):
        return finish(generate(source, guides, level, sizes), source.max_cells)
    if isinstance(source, MeshFile):
        from plate_plugin.meshing.files import mesh_file

        return mesh_file(source, level, sizes, guides=guides)
    if isinstance(source, GmshModel):
        from plate_plugin.meshing.live import mesh_live_model

        return mesh_live_model(source, level, sizes)
    mesh = source if isinstance(source, PlateMesh) else from_meshio(source)
    return refined(mesh, level, MAX_CELLS)


def has_geometry(source: object) -> bool:
    """Whether the source can be meshed anew, and not only split."""
    source = _recognised(source)
    if isinstance(source, GmshModel):
        from plate_plugin.meshing.live import has_live_geometry

        return has_live_geometry(source)
    if isinstance(source, MeshFile):
        return is_geometry(source.path)
    return isinstance(source, Rectangle | Outline)


def portable(source: object) -> Source:
    """A source that can be pickled, and gives the same mesh where its files are not to be had.

    A live gmsh model becomes its mesh.
    """
    source = _recognised(source)
    if isinstance(source, MeshFile):
        from plate_plugin.meshing.files import packed

        return packed(source)
    return build_mesh(source) if isinstance(source, GmshModel) else source


def _recognised(source: object) -> Source:
    if isinstance(source, str | os.PathLike):
        return MeshFile(os.fspath(source))
    if isinstance(source, Rectangle | Outline | MeshFile | GmshModel | PlateMesh | meshio.Mesh):
        return source
    raise InputError(
        "the model has no mesh; give [mesh] a file, a rectangle or an outline"
        if source is None
        else f"mesh: a {type(source).__name__} is no source of a mesh; give a Rectangle, "
        "an Outline, a MeshFile or its path, a GmshModel or a meshio.Mesh"
    )


def _check_can_follow_sizes(source: Source) -> None:
    if not has_geometry(source):
        raise InputError(
            "a finished mesh cannot be meshed anew to a size field; "
            "give the geometry (.geo, .step, a rectangle or an outline), or refine uniformly"
        )
    if isinstance(source, Rectangle | Outline | MeshFile) and source.cells == "rectangles":
        raise InputError(
            'cells = "rectangles" cannot follow a size field; leave cells out, or refine uniformly'
        )
