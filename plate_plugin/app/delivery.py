"""Writing and printing what `plate modes` and `plate buckle` find."""

from argparse import Namespace

from plate_plugin.app import options as shared
from plate_plugin.io.msh import write_msh
from plate_plugin.io.result_json import shapes_json
from plate_plugin.io.vtu import write_vtu_files
from plate_plugin.io.writing import all_or_none
from plate_plugin.post.mode_shapes import Buckling, Modes
from plate_plugin.view.terminal import print_shapes


def deliver(shapes: Modes | Buckling, options: Namespace, kind: str) -> None:
    stem = f"{options.model.stem}.{kind}"
    with all_or_none(inputs=shared.input_files(options, shapes.model)):
        files = write_vtu_files(shapes, options.output, stem)
        if options.msh:
            files.append(write_msh(shapes, options.output / f"{stem}.msh"))
    if options.json:
        shared.print_json(shapes_json(shapes) | {"files": list(map(str, files))})
    else:
        print_shapes(shapes, files, shared.console())
