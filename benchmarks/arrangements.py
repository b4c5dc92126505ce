"""Times 50 patterned bays and 200 positions of a tandem, each against the same load as one case.

Both sides are at their defaults, and give the whole JSON. Times are the processor's.
"""

import time
from collections.abc import Callable

import plate_plugin as pp
from plate_plugin.io.result_json import result_json

CONCRETE = pp.Material(E=33e6, nu=0.2)


def box(x: float, y: float, width: float, depth: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)]


def floor(*, is_arranged: bool) -> pp.Model:
    """A flat slab of 10 by 5 bays on 66 columns."""
    places = [(1 + 7.0 * i, 1 + 6.0 * j) for i in range(11) for j in range(6)]
    xs, ys = [0, *range(8, 65, 7), 72], [0, *range(7, 26, 6), 32]
    bays = [
        box(xs[i], ys[j], xs[i + 1] - xs[i], ys[j + 1] - ys[j]) for i in range(10) for j in range(5)
    ]
    return pp.Model(
        mesh=pp.Rectangle(72.0, 32.0),
        sections=[pp.Solid(CONCRETE, 0.26)],
        supports=[pp.Column(at=at, size=(0.4, 0.4), name="column") for at in places],
        loads=[pp.Pressure(-5.0, case="live")],
        arrangements={"live": pp.Arrangement(pattern=bays)} if is_arranged else {},
    )


def deck(*, is_arranged: bool) -> pp.Model:
    """Two spans of 15 m under four wheels. As one case, they stand in the first span."""
    start = -2.0 if is_arranged else 5.4
    wheels = [box(start + x, y, 0.8, 0.8) for x in (0, 1.2) for y in (1.1, 3.1)]
    path = pp.Arrangement(path=[(0, 0), (31.84, 0)], step=0.16)
    return pp.Model(
        mesh=pp.Rectangle(30.0, 10.0),
        sections=[pp.Solid(CONCRETE, 0.7)],
        supports=[pp.Simple(line=[(x, 0), (x, 10)]) for x in (0, 15, 30)],
        loads=[pp.Pressure(-234.0, polygon=wheel, case="tandem") for wheel in wheels],
        arrangements={"tandem": path} if is_arranged else {},
        probes={"span": (6.0, 2.5)},
    )


def timed(model: pp.Model) -> tuple[float, int]:
    start = time.process_time()
    unknowns = result_json(pp.solve(model))["unknowns"]
    return time.process_time() - start, unknowns


def main() -> None:
    timed(deck(is_arranged=False))  # loads the libraries
    print(
        "| Model | One case | Unknowns | Envelope | Unknowns | Ratio |\n|---|---|---|---|---|---|"
    )
    models: dict[str, Callable[..., pp.Model]] = {"50 bays": floor, "200 positions": deck}
    for name, make in models.items():
        (one, few), (every, many) = (timed(make(is_arranged=flag)) for flag in (False, True))
        print(f"| {name} | {one:.2f} s | {few:,} | {every:.2f} s | {many:,} | {every / one:.1f} |")


if __name__ == "__main__":
    main()
