"""Solve a model for many values of its keys, and give the results as one table."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING

from plate_plugin.app import options as shared
from plate_plugin.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER}):({_NUMBER}):(\d+)(:log)?")
_SECONDS_TO_CONNECT = 10


def configure(parser: ArgumentParser) -> None:
    shared.add_analysis(parser)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="a key as in --set, with values A,B,C or FIRST:LAST:COUNT[:log]; "
        "repeat it to solve every combination",
    )
    parser.add_argument(
        "--quantity",
        action="append",
        metavar="NAME",
        help="a column, such as centre.w, min.Mx or frequency.1; may be repeated "
        "(default: the largest deflection and the probes')",
    )
    parser.add_argument("--case", metavar="NAME", help="the case of quantities that name none")
    shared.add_mass(parser)
    shared.add_preload(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one for each core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster instead")


def run(options: Namespace) -> None:
    from functools import partial

    from plate_plugin.app.progress import progress
    from plate_plugin.io.model_file import read_document
    from plate_plugin.io.writing import all_or_none
    from plate_plugin.studies.quantities import find_quantities
    from plate_plugin.sweeps.models import document_builder
    from plate_plugin.sweeps.plan import Plan
    from plate_plugin.view.terminal import print_ending

    fixed, vary = shared.overrides(options), {}
    for key, values in map(_parse_vary, options.vary):
        if key in fixed or key in vary:
            raise InputError(f"{key} is given twice; keep one --vary for it, and no --set")
        vary[key] = values
    document, folder = read_document(options.model), options.model.parent
    build = document_builder(document, folder, allow_shell=options.allow_shell)
    cases = {name: getattr(options, name) for name in ("case", "mass_case", "gravity", "preload")}
    find = partial(find_quantities, requests=options.quantity, **cases)
    plan = Plan(lambda settings: build({**fixed, **settings}), vary, find)
    with _cluster(options.scheduler) as executor, progress() as show:
        table = plan.run(executor, options.workers, show)

    path = options.output / f"{options.model.stem}.sweep.csv"
    files = []
    has_values = any(row.values for row in table.rows)
    try:
        with all_or_none(inputs=[options.model]):
            files = [table.write_csv(path)] if has_values else []
    finally:  # a folder that cannot be written must not cost the results
        if options.json:
            shared.print_json(table.to_dict() | {"files": list(map(str, files))})
        else:
            print(table)
            print_ending((), files, shared.console())
    if table.interrupted:
        raise KeyboardInterrupt
    if not has_values:
        raise InputError(f"every variant failed; the first: {table.rows[0].error}")


def _parse_vary(text: str) -> tuple[str, list[object]]:
    from plate_plugin.io.model_file import parse_override

    key, _, values = (part.strip() for part in text.partition("="))
    if not (key and values):
        raise InputError(f"cannot vary {text!r}: write KEY=VALUES, as in mesh.size=0.2,0.1")
    if re.fullmatch(rf"{_NUMBER}(:[^:,]*)+", values):
        return key, [*_spaced(text, values)]
    items, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|.""", values):
        depth += (token in "[{") - (token in "]}")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    if not all(item.strip() for item in items):
        raise InputError(f"cannot vary {text!r}: a value is empty; remove the extra comma")
    return key, [parse_override(f"{key}={item}")[1] for item in items]


def _spaced(text: str, values: str) -> list[float]:
    import numpy as np

    from plate_plugin.sweeps.plan import MOST_VARIANTS

    found = _RANGE.fullmatch(values)
    if not found or not 2 <= int(found[3]) <= MOST_VARIANTS:
        raise InputError(
            f"cannot vary {text!r}: write FIRST:LAST:COUNT, as in 0.15:0.3:4, "
            f"with a count from 2 to {MOST_VARIANTS:,}"
        )
    first, last, count = float(found[1]), float(found[2]), int(found[3])
    if not np.isfinite(last - first) or (found[4] and first * last <= 0):
        raise InputError(f"cannot vary {text!r}: the ends must be finite, and for log of one sign")
    spaced = np.geomspace(first, last, count) if found[4] else np.linspace(first, last, count)
    # Round-off must not turn the middle of 0.1:0.3:3 into another number than 0.2.
    noise = 0.0 if found[4] else 1e-14 * abs(last - first)
    return [float(f"{value:.14g}") if abs(value) > noise else 0.0 for value in spaced]


@contextmanager
def _cluster(address: str | None) -> Iterator["Executor | None"]:
    if address is None:
        yield None
        return
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install plate-plugin with its extra [dask]"
        ) from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no scheduler answers ({error}); "
            "give the address that `dask scheduler` prints"
        ) from None
    with client:
        yield client.get_executor(pure=False)
