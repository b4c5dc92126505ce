"""Say what is in a mesh or geometry file: groups, cells, quality and faults."""

from argparse import ArgumentParser, Namespace

from plate_plugin.app import options as shared


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a mesh, or a .geo, STEP, BREP or DXF file")
    parser.add_argument("--size", type=float, help="the cell size to mesh a geometry with")
    shared.add_layers(parser)
    shared.add_allow_shell(parser)
    shared.add_json(parser)


def run(options: Namespace) -> None:
    from plate_plugin.meshing import MeshFile
    from plate_plugin.view.mesh_tables import mesh_json, print_mesh

    keys = ("size", "allow_shell", "outline_layer", "opening_layer")
    report = mesh_json(MeshFile(options.file, **{key: getattr(options, key) for key in keys}))
    if options.json:
        shared.print_json(report)
    else:
        print_mesh(report, shared.console())
