"""Find a model's natural frequencies and mode shapes."""

from argparse import ArgumentParser, Namespace

from plate_plugin.app import options as shared


def configure(parser: ArgumentParser) -> None:
    shared.add_analysis(parser)
    shared.add_shapes(parser, "modes", 6)
    shared.add_mass(parser)


def run(options: Namespace) -> None:
    from plate_plugin.analyses.eigenvalues import modes
    from plate_plugin.app.delivery import deliver

    model = shared.load_model(options)
    found = modes(model, options.count, mass_case=options.mass_case, gravity=options.gravity)
    deliver(found, options, "modes")
