"""Where the model file keeps each field of the classes. The reader and the schema share this."""

import msgspec
from msgspec import inspect

from plate_plugin import dimensions as dim
from plate_plugin.conversion import struct_info
from plate_plugin.meshing import MeshFile, Outline, Rectangle
from plate_plugin.model.model import Model
from plate_plugin.sections import Material

FORMAT = 1

_IN_ANALYSIS = ("theory", "element", "order", "tol", "bars", "large_deflection", "imperfection")
ANALYSIS_FIELDS = [field for field in struct_info(Model).fields if field.name in _IN_ANALYSIS]
# In Python, `Model.cases` lists the names of all load cases.
KEY_OF_FIELD = {"arrangements": "cases"}
MODEL_FIELDS = {
    KEY_OF_FIELD.get(field.name, field.name): field
    for field in struct_info(Model).fields
    if field.name not in ("mesh", "material_names", *_IN_ANALYSIS)
}
MATERIALS = inspect.type_info(dict[str, Material])

# The key of [mesh] that chooses each source, and stands for the source's first arguments.
SOURCES: dict[str, type] = {"file": MeshFile, "rectangle": Rectangle, "outline": Outline}


def _source_fields(key: str, kind: inspect.Type, *left_out: str) -> list[inspect.Field]:
    options = [field for field in struct_info(SOURCES[key]).fields if field.name not in left_out]
    return [inspect.Field(key, key, kind, required=True, default=msgspec.NODEFAULT), *options]


SOURCE_FIELDS = {
    "file": _source_fields("file", inspect.StrType(min_length=1), "path", "allow_shell"),
    "rectangle": _source_fields(
        "rectangle", inspect.type_info(tuple[dim.Size, dim.Size]), "a", "b"
    ),
    "outline": _source_fields("outline", struct_info(Outline).fields[0].type, "points"),
}
