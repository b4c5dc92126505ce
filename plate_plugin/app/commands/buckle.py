"""Find the multiples of a load case at which the plate buckles."""

from argparse import ArgumentParser, Namespace

from plate_plugin.app import options as shared


def configure(parser: ArgumentParser) -> None:
    shared.add_analysis(parser)
    shared.add_shapes(parser, "factors", 3)
    parser.add_argument("--case", metavar="NAME", help="the load case or combination, if several")


def run(options: Namespace) -> None:
    from plate_plugin.analyses.eigenvalues import buckle
    from plate_plugin.app.delivery import deliver

    found = buckle(shared.load_model(options), options.count, case=options.case)
    deliver(found, options, "buckling")
