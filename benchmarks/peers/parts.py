"""The comparisons. Each gives the Markdown of one block of docs/performance.md."""

import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from time import perf_counter

from peers.measure import PHASES, Run, coarsest, measure

# Cells along a side that give three-dof elements 195,075 and 998,787 unknowns.
MEDIUM, LARGE = 256, 578
TARGETS = ("Comparison", "Target", "Measured", "")

Row = Sequence[str]


def engineering() -> str:
    """PyNite, OpenSeesPy and scikit-fem, each against our element of the same kind."""
    targets, runs = [], {}
    for name, program, n, element, factor in (
        ("PyNite, rectangles", "pynite", 64, "acm", 200),
        ("OpenSeesPy, ShellDKGQ", "opensees", 128, "dkm", 10),
        ("scikit-fem, BFS", "scikit_fem", 128, "bfs", 10),
    ):
        runs[name] = theirs = measure(program, n)
        runs[f"ours, `{element}`"] = ours = measure("ours", n, element=element)
        targets.append(_faster(f"{name}, {n} x {n}", theirs, ours, factor))
    return _table(TARGETS, targets) + "\n" + _runs(runs.items())


def ngsolve() -> str:
    """NGSolve at its lowest order and equal unknowns, then at order 4 and equal error."""
    targets, runs = [], []
    for n in MEDIUM, LARGE:
        theirs, ours = measure("hhj", n, order=1, mesh="grid"), measure("ours", n, element="acm")
        runs += [("NGSolve, lowest order", theirs), ("ours, `acm`", ours)]
        targets.append(_faster(f"Lowest order, {_unknowns(ours)} unknowns", theirs, ours, 2))
    targets.append(_at_most("Our memory at that size", ours.peak / 1e9, 3, " GB"))
    theirs = coarsest("hhj", (4, 6, 8, 10), ("w",), 1e-6, order=4, mesh="grid")
    ours = coarsest("ours", (24, 26, 28, 30, 32), ("w",), 1e-6, element="bfs")
    runs += [("NGSolve, order 4", theirs), ("ours, `bfs`", ours)]
    targets.append(_faster("Order 4, error in w under 1e-6", theirs, ours, 1))
    return _table(TARGETS, targets) + "\n" + _runs(runs)


def spsolve() -> str:
    """Our whole analysis against SciPy's solver alone."""
    theirs, ours = (measure(name, MEDIUM, element="acm") for name in ("superlu", "ours"))
    targets = [
        _faster(f"`spsolve` on our matrix, {_unknowns(ours)} unknowns", theirs, ours, 4),
        _at_most("Our memory", ours.peak / 1e9, 1, " GB"),
    ]
    return _table(TARGETS, targets) + "\n" + _runs([("`spsolve`", theirs), ("ours, `acm`", ours)])


def scaling() -> str:
    """Irregular cells, many cases and larger meshes, against our own plain run."""
    runs = {
        "`acm` on a grid": (plain := measure("ours", 128, element="acm", mesh="grid")),
        "`dkm`, nodes moved": (moved := measure("ours", 128, element="dkm", mesh="shaken grid")),
        "`bfs`, 1 case": (one := measure("ours", 128, element="bfs")),
        "`bfs`, 20 cases": (twenty := measure("ours", 128, element="bfs", cases=20)),
    }
    targets = [
        _at_most("Irregular `dkm` over rectangles", moved.seconds / plain.seconds, 2),
        _at_most("20 cases over one", twenty.seconds / one.seconds, 2.5),
    ]
    rows = list(runs.items())
    for points, extra in (0, ""), (1000, ", 1,000 point loads and probes"):
        small, large = (measure("ours", n, element="bfs", points=points) for n in (80, 253))
        rows += [(f"`bfs`{extra}", run) for run in (small, large)]
        targets += [
            _at_most(f"Ten times the cells{extra}: time", large.seconds / small.seconds, 20),
            _at_most(f"Ten times the cells{extra}: memory", large.growth / small.growth, 13),
        ]
    return _table(TARGETS, targets) + "\n" + _runs(rows, errors=())


def startup() -> str:
    """A whole `plate solve` against the import of its libraries."""
    example = Path(__file__).parents[2] / "examples" / "slab.toml"
    commands = (
        [Path(sysconfig.get_path("scripts"), "plate"), "solve", example],
        [sys.executable, "-c", "import numpy, scipy.sparse, meshio, gmsh"],
    )
    with tempfile.TemporaryDirectory() as folder:
        rounds = [[_seconds(command, folder) for command in commands] for _ in range(7)]
    whole, imports = map(min, zip(*rounds, strict=True))
    name = f"`plate solve examples/slab.toml` ({whole:.2f} s) over the imports ({imports:.2f} s)"
    return _table(TARGETS, [_at_most(name, whole / imports, 1.5)])


def moments() -> str:
    """The time to 0.1 % in the moments, on the meshes of gmsh and of Netgen."""
    names, limit = ("centre_moment", "edge_moment"), 1e-3
    sizes = (16, 24, 32, 40, 48, 56, 64, 80, 96, 128)
    runs = {
        f"ours, `dkm` {mesh}": coarsest("ours", sizes, names, limit, element="dkm", mesh=mesh)
        for mesh in ("quads", "triangles")
    }
    for order in 3, 4:
        runs[f"NGSolve, order {order} triangles"] = coarsest(
            "hhj", (2, 3, 4, 6, 8, 12, 16, 24), names, limit, order=order, mesh="triangles"
        )
    times = {name: run.seconds for name, run in runs.items() if run.error(*names) < limit}
    return f"{_runs(runs.items(), names)}\nFastest: {min(times, key=times.get, default='none')}.\n"


def roundoff() -> str:
    """The errors on ever finer meshes."""
    rows = []
    for element, sizes in ("bfs", (32, 64, 128, 256, 500)), ("acm", (64, MEDIUM, LARGE)):
        for n in sizes:
            run = measure("ours", n, element=element)
            errors = (run.error(name) for name in ("w", "centre_moment", "edge_moment"))
            figures = [f"{value:.1e}" for value in (*errors, run.values["balance"])]
            rows.append([f"`{element}`", str(n), _unknowns(run), *figures, f"{run.seconds:.3g}"])
    errors = ("Error in w", "Centre moment", "Edge moment", "Imbalance")
    return _table(("Element", "n", "Unknowns", *errors, "Seconds"), rows)


PARTS = {
    part.__name__: part
    for part in (engineering, ngsolve, spsolve, scaling, startup, moments, roundoff)
}


def _seconds(command: list[str | Path], folder: str) -> float:
    start = perf_counter()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return perf_counter() - start


def _faster(name: str, theirs: Run, ours: Run, factor: float) -> Row:
    ratio = theirs.seconds / ours.seconds
    target = "no slower" if factor == 1 else f"{factor} times as fast"
    return name, target, f"{ratio:.3g} times as fast", _verdict(ratio >= factor)


def _at_most(name: str, value: float, limit: float, unit: str = " times") -> Row:
    return name, f"at most {limit}{unit}", f"{value:.3g}{unit}", _verdict(value <= limit)


def _verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def _unknowns(run: Run) -> str:
    return f"{run.values['unknowns']:,.0f}"


def _runs(runs: Iterable[tuple[str, Run]], errors: tuple[str, ...] = ("w",)) -> str:
    header = ["Program", "n", "Unknowns", *map(str.title, PHASES), "Seconds", "Peak MB"]
    header += [f"Error in {name.replace('_', ' ')}" for name in errors]
    rows = [
        [
            *(name, str(run.n), _unknowns(run)),
            *(f"{run.phases[phase]:.3f}" if phase in run.phases else "" for phase in PHASES),
            *(f"{run.seconds:.3f}", f"{run.peak / 1e6:,.0f}"),
            *(f"{run.error(error):.1e}" if error in run.values else "" for error in errors),
        ]
        for name, run in runs
    ]
    return _table(header, rows)


def _table(header: Row, rows: Iterable[Row]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
