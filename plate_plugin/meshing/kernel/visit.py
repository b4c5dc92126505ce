"""The model in the caller's own gmsh, which must be left as it was."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import gmsh

from plate_plugin.errors import InputError, suggest
from plate_plugin.meshing.jobs import Embedding, RawGroup, RawMesh
from plate_plugin.meshing.kernel import session
from plate_plugin.meshing.kernel.checks import check_crossings, check_is_surface
from plate_plugin.meshing.kernel.compounds import stand_ins
from plate_plugin.meshing.kernel.estimate import check_estimate, is_guided
from plate_plugin.meshing.kernel.extract import has_elements, read_model
from plate_plugin.meshing.kernel.groups import physical_groups
from plate_plugin.meshing.quads import WIDEST_ASKED_ANGLE, cut_poor_quads

model = gmsh.model


@contextmanager
def visiting(name: str | None) -> Iterator[None]:
    """Make the named model current for a while, with gmsh silent."""
    if not session.is_running():
        raise InputError(
            "gmsh is not running; call gmsh.initialize() and build the model, "
            "and finalize only after solving"
        )
    if name is not None and name not in model.list():
        raise InputError(f"gmsh has no model {name!r}. {suggest(name, model.list())}")
    with ExitStack() as undo:
        undo.callback(gmsh.onelab.setChanged, "Gmsh", gmsh.onelab.getChanged("Gmsh"))
        undo.enter_context(session.options(session.QUIET))
        if name not in (None, model.getCurrent()):
            undo.callback(model.setCurrent, model.getCurrent())
            model.setCurrent(name)
        yield


def read_or_mesh(level: int, max_cells: int) -> RawMesh:
    """The current model's mesh, or one that is made and then removed."""
    check_is_surface("add one, and call synchronize()")
    groups = physical_groups()
    if has_elements(2):
        return read_model(level, groups)
    check_crossings()
    bare = [entity for entity in model.getEntities() if not has_elements(*entity)]

    def clear() -> None:
        model.mesh.clear(bare[::-1] if len(bare) < len(model.getEntities()) else [])

    with _undoing_changes(groups):
        # Meshing the curves anew, as an estimate does, would lose a mesh that the caller gave them.
        if not has_elements(1):
            check_estimate(level, max_cells, clear)
        try:
            with session.options({"Mesh.Renumber": 0, "Mesh.ElementOrder": 1}):
                model.mesh.generate(2)
            mesh = read_model(level, groups)
        finally:
            clear()
    cut_poor_quads(mesh, WIDEST_ASKED_ANGLE)
    return mesh


@contextmanager
def _undoing_changes(groups: list[RawGroup]) -> Iterator[None]:
    """Take away the fields, views and entities that meshing adds, and put back the groups."""
    field = model.mesh.field
    fields, views, entities = set(field.list()), set(gmsh.view.getTags()), model.getEntities()
    background = _background_field() if fields and is_guided() else 0
    try:
        yield
    finally:
        for added in set(field.list()) - fields:
            field.remove(added)
            field.setAsBackgroundMesh(background)
        for added in set(gmsh.view.getTags()) - views:
            gmsh.view.remove(added)
        for dim in (2, 1):
            model.removeEntities([(dim, t) for t in stand_ins(dim) if (dim, t) not in entities])
        remaining = physical_groups()
        for group in (group for group in groups if group not in remaining):
            model.removePhysicalGroups([(group.dim, group.number)])
            model.addPhysicalGroup(group.dim, group.entities, group.number, group.name or "")


def _background_field() -> int:
    """The field that sets the sizes, or 0. gmsh tells it only in a script that it writes."""
    with tempfile.TemporaryDirectory(prefix="plate-") as folder:
        path = Path(folder, "model.geo_unrolled")
        gmsh.write(str(path))
        found = re.search(rb"^Background Field = (\d+);", path.read_bytes(), re.MULTILINE)
    return int(found[1]) if found else 0


def export(path: Path) -> tuple[Embedding, ...]:
    """Write the geometry as a script. What it embeds is returned, as the script may lose that."""
    check_is_surface("add one, and call synchronize()")
    gmsh.write(str(path))
    return tuple(
        Embedding(dim, model.getBoundingBox(dim, tag), model.getBoundingBox(*surface))
        for surface in model.getEntities(2)
        for dim, tag in model.mesh.getEmbedded(*surface)
    )
