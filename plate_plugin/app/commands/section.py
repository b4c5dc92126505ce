"""Print the stiffness of a model's sections and the properties of its profiles."""

from argparse import ArgumentParser, Namespace

from plate_plugin.app import options as shared


def configure(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_json(parser)


def run(options: Namespace) -> None:
    from plate_plugin.view.section_tables import print_sections, section_json

    model = shared.load_model(options)
    if options.json:
        shared.print_json(section_json(model))
    else:
        print_sections(model, shared.console())
