"""Show results on the deformed plate, in a window or as a PNG file."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from plate_plugin.app import options as shared
from plate_plugin.errors import InputError, printable

if TYPE_CHECKING:
    from plate_plugin.scenes.surface import Surface


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model",
        type=Path,
        metavar="RESULT",
        help="a .vtu or .pvd that plate wrote, or a model to solve first",
    )
    parser.add_argument("--field", default="w", help="the field to colour by (default: w)")
    parser.add_argument(
        "--case",
        metavar="NAME",
        help="a case, a combination, a shape's number, or for a model 'envelope' "
        "(default: the first combination, or else the first)",
    )
    parser.add_argument(
        "--png",
        nargs="?",
        const=True,
        type=Path,
        metavar="FILE",
        help="write a picture, with no window (default name: RESULT's, with .png)",
    )
    parser.add_argument("--scale", type=float, help="the factor on the displacements")
    parser.add_argument("--plan", action="store_true", help="draw from above, without OpenGL")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a value of a model"
    )
    shared.add_allow_shell(parser)


def run(options: Namespace) -> None:
    from plate_plugin.view.pictures.contours import contours_of
    from plate_plugin.view.pictures.graphics import has_screen
    from plate_plugin.view.pictures.show import save, show

    if options.png is None and not has_screen():
        raise InputError("there is no screen to open a window on; write a picture with --png FILE")
    contours = contours_of(_surface(options), options.field)
    if options.png is None:
        show(contours, options.scale, options.plan)
        return
    path = options.model.with_suffix(".png") if options.png is True else options.png
    save(contours, path, options.scale, options.plan)
    print("wrote", printable(str(path)))


def _surface(options: Namespace) -> "Surface":
    from plate_plugin.analyses.statics import solve
    from plate_plugin.scenes.surface import surface_of
    from plate_plugin.view.pictures.files import read_surface

    if options.model.suffix.lower() in (".vtu", ".pvd"):
        if options.set or options.allow_shell:
            raise InputError(f"{options.model} holds results; --set and --allow-shell need a model")
        return read_surface(options.model, options.case)
    result = solve(shared.load_model(options))
    envelope = result.envelope()
    if options.case == "envelope" and options.case not in result.cases:
        return surface_of(envelope)
    return surface_of(result[options.case or envelope.names[0]])
