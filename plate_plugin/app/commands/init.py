"""Write a commented model file, or a filled workbook, to start from."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from plate_plugin.app import options as shared
from plate_plugin.errors import InputError, printable

_MODEL_SUFFIXES = (".toml", ".xlsx")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="the .toml or .xlsx to write (default: model.toml), and its geometry, mesh or deck",
    )
    parser.add_argument(
        "--mesh-only",
        action="store_true",
        help="take only the mesh of a Nastran or Abaqus deck, and do not translate the rest",
    )
    shared.add_layers(parser)
    shared.add_allow_shell(parser)


def run(options: Namespace) -> None:
    from plate_plugin.io.decks.writing import checked_translation, write_translation
    from plate_plugin.io.model_file.starter import write_starter
    from plate_plugin.meshing.sources import is_plan

    models = [path for path in options.files if path.suffix.lower() in _MODEL_SUFFIXES]
    geometries = [path for path in options.files if path not in models]
    if len(models) > 1 or len(geometries) > 1:
        raise InputError("give at most one .toml or .xlsx to write, and one geometry or mesh")
    geometry = next(iter(geometries), None)
    path = models[0] if models else Path(f"{geometry.stem if geometry else 'model'}.toml")
    layers = {key: getattr(options, key) for key in ("outline_layer", "opening_layer")}
    if any(layers.values()) and not (geometry and is_plan(str(geometry))):
        raise InputError("--outline-layer and --opening-layer are for a .dxf; give one")
    document, warnings = None, []
    try:
        document = checked_translation(geometry) if geometry and not options.mesh_only else None
    except InputError as error:
        warnings = [
            f"{geometry} could not be translated: {error}.",
            "Only its mesh is used. The model's material, section, supports and loads are "
            "examples, not the deck's; replace them before you use any result.",
        ]
    if geometry and document:
        warnings = document["mesh"].warnings
        written = f"{write_translation(document, geometry, path)} and {path}"
    else:
        write_starter(path, geometry, allow_shell=options.allow_shell, notes=warnings, **layers)
        written = str(path)
    for warning in warnings:
        print(printable(f"Warning: {warning}"))
    print(printable(f"Wrote {written}. Solve it with: plate solve {path}"))
