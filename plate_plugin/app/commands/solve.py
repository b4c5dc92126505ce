"""Solve a model, print a summary and write its results for ParaView."""

from argparse import ArgumentParser, Namespace

from plate_plugin.app import options as shared


def configure(parser: ArgumentParser) -> None:
    shared.add_analysis(parser)
    for flag, what in {
        "--report": "a report, as one HTML page",
        "--xlsx": "the result tables as an Excel workbook",
        "--csv": "the result tables as CSV files",
        "--msh": "the mesh and the results as views for gmsh",
    }.items():
        parser.add_argument(flag, action="store_true", help=f"also write {what}")


def run(options: Namespace) -> None:
    from plate_plugin.analyses.statics import solve
    from plate_plugin.io.result_json import result_json
    from plate_plugin.io.vtu import write_vtu_files
    from plate_plugin.io.writing import all_or_none
    from plate_plugin.view.terminal import print_result

    model = shared.load_model(options)
    result = solve(model)
    folder, stem = options.output, options.model.stem
    with all_or_none(inputs=shared.input_files(options, model)):
        files = write_vtu_files(result, folder, stem)
        if options.xlsx or options.csv:
            from plate_plugin.io.tables import write_csv, write_xlsx

            files += [write_xlsx(result, folder / f"{stem}.results.xlsx")] if options.xlsx else []
            files += write_csv(result, folder, stem) if options.csv else []
        if options.report:
            from plate_plugin.view.report import write_report

            files.append(write_report(result, folder / f"{stem}.html"))
        if options.msh:
            from plate_plugin.io.msh import write_msh

            files.append(write_msh(result, folder / f"{stem}.results.msh"))
    if options.json:
        shared.print_json(result_json(result) | {"files": list(map(str, files))})
    else:
        print_result(result, files, shared.console())
