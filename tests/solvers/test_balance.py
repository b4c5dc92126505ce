"""Loads and reactions balance in any model. The loads' resultant is summed here, by statics."""

import numpy as np
import pytest
from plates import CONCRETE, box, rectangle

import plate_plugin as pp

OUTLINE = [(0, 0), (8, 0), (8, 3), (5, 3), (5, 6), (0, 6)]
AREA, CENTROID = 39.0, np.array([133.5, 103.5]) / 39


def random_model(random, seed):
    theory = random.choice(["kirchhoff", "mindlin", "hoff"])
    cells = random.choice(["rectangles", "quads", "triangles"])
    on_rectangles = {"kirchhoff": ["bfs", "acm"], "mindlin": ["dkm"], "hoff": ["bfs"]}[theory]
    element = random.choice(["hp", *(on_rectangles if cells == "rectangles" else ["dkm"])])
    first = (
        pp.Sandwich(CONCRETE, 0.04, 0.12, pp.Material(G=2e7, alpha=1e-5))
        if theory == "hoff"
        else pp.Solid(CONCRETE, 0.2)
    )
    second = pp.Solid(CONCRETE, 0.3, offset=random.choice([0, -0.05]), polygon=box(1, 1, 3, 2.5))
    inplane = ["free", "normal", "tangent", "fixed"]
    optional = [
        pp.Simple(on=["edge2", "edge3"], inplane=random.choice(inplane)),
        pp.Soft(line=[(0, 4), (3.5, 4)]),
        pp.Symmetry(on="edge5"),
        pp.Custom(["normal_slip"], on="edge1"),
        pp.Spring(on="edge4", kz=1e7, kr=1e6),
        pp.Spring(at=(6.5, 1), kz=1e8, kr=1e7),
        pp.Clamped(at=(4, 5)),
        pp.Foundation(1e7, polygon=box(5, 0, 8, 3)),
    ]
    hinges = [pp.Hinge(line=[(5, 0), (5, 3)], kr=1e6)] * int(element == "hp" and seed % 2)
    if element == "hp":
        optional += [
            pp.Column(at=(2.1, 5.1), size=(0.5, 0.3), angle=30),
            pp.Column(at=(7.8, 2.8), diameter=0.4, height=3.0, material=CONCRETE),
            pp.Wall(line=[(6, 0.3), (7, 2)], thickness=0.3, kr=1e6),
        ]
    profile = rectangle(0.2, 0.4, x=random.choice([0, 0.05]), z=random.choice([0, -0.3]))
    return pp.Model(
        mesh=pp.Outline(OUTLINE, size=random.uniform(0.5, 1), cells=cells),
        theory=theory,
        element=element,
        order=int(random.integers(2, 5)) if element == "hp" else None,
        sections=[first, second],
        supports=[pp.Clamped(on="edge6"), *(item for item in optional if random.random() < 0.5)],
        hinges=hinges,
        ribs=[pp.Rib(profile, line=[(0, 3), (4, 3), (4, 0)])] * random.integers(2),
    )


def resultant(point, force, moment=(0, 0)):
    return np.concatenate([force, np.cross([*point, 0], force) + np.array([*moment, 0])])


@pytest.mark.parametrize("seed", range(40))
def test_forces_and_moments_balance_to_round_off(seed):
    random = np.random.default_rng(seed)
    model = random_model(random, seed)
    if model.element == "hp":
        tapered = model.sections[1].replace(thickness_gradient=(0.03, -0.02))
        model = model.replace(sections=[model.sections[0], tapered])
    at, start, end, corner = random.uniform(0.1, 2.9, (4, 2)) * [1.7, 1]
    force, per_length = random.normal(0, 1e4, (2, 3)) * [*[random.integers(2)] * 2, 1]
    moment, pz = random.normal(0, 1e4, 2), random.normal(0, 1e3)
    first, last, pull, twist = random.normal(0, 1e4, 4) * [1, 1, force[0] != 0, 1]
    loads = [
        pp.LineLoad(line=[start, end], fz=(first, last)),
        pp.LineLoad(on="edge3", fn=(0, pull), mn=twist),  # from (8, 3) to (5, 3)
        pp.Pressure(pz),
        pp.Pressure(3 * pz, polygon=corner + np.array([(0, 0), (0.1, 3), (-0.1, 0.3)])),
        pp.PointLoad(at=at, fx=force[0], fy=force[1], fz=force[2], mx=moment[0], my=moment[1]),
        pp.LineLoad(line=[start, end], fx=per_length[0], fy=per_length[1], fz=per_length[2]),
        pp.Temperature(top=random.normal(0, 10), bottom=random.normal(0, 10)),
        pp.Displacement(on="edge6", w=random.normal(0, 1e-3)),
    ]
    expected = (
        resultant(CENTROID, [0, 0, pz * AREA])
        + resultant(corner + np.array([0, 1.1]), [0, 0, 3 * pz * 0.165])
        + resultant(at, force, moment)
        + resultant((start + end) / 2, per_length * np.hypot(*(end - start)))
        + resultant((2 * start + end) / 3, [0, 0, first / 2 * np.hypot(*(end - start))])
        + resultant((start + 2 * end) / 3, [0, 0, last / 2 * np.hypot(*(end - start))])
        + resultant((6, 3), [0, 1.5 * pull, 0], (-3 * twist, 0))
    )
    case = pp.solve(model.replace(loads=loads[: random.integers(6, 9)])).case()
    total = case.reactions["total"]
    tolerance = 1e-8 * np.abs(expected).max()
    assert list(case.load.values()) == pytest.approx(expected, abs=tolerance)
    assert [getattr(total, key) for key in case.load] == pytest.approx(-expected, abs=tolerance)


@pytest.mark.parametrize("seed", range(8))
def test_the_envelope_of_the_reactions_balances_the_worst_patterns_and_positions(seed):
    random = np.random.default_rng(seed)
    model = random_model(random, seed).replace(element="hp", order=2 + seed % 2)
    x, step = random.uniform(1, 4), random.uniform(0.4, 0.7)
    pz, wheel, fz, fy = random.normal(0, 1e3, 4)
    loads = [
        pp.Pressure(pz, case="live"),
        pp.Pressure(wheel, polygon=box(0.5, 0.2, 1, 0.7), case="truck"),
        pp.LineLoad(fz=fz, line=[(0.3, 0.4), (0.3, 1.4)], case="truck"),
        pp.PointLoad(fy=fy, at=(1, 1), case="truck"),
    ]
    arrangements = {
        "live": pp.Arrangement(pattern=[box(-1, -1, x, 7), box(x, -1, 9, 7)]),
        "truck": pp.Arrangement(path=[(0, 0), (3, 4)], step=step),
    }
    model = model.replace(
        loads=loads, arrangements=arrangements, combinations={"all": {"live": 1.5, "truck": -1}}
    )
    first = resultant((x / 2, 3), [0, 0, pz * 6 * x])
    areas = -1.5 * np.array([first, resultant(CENTROID, [0, 0, pz * AREA]) - first])
    positions = [
        resultant(np.add(shift, (0.75, 0.45)), [0, 0, wheel / 4])
        + resultant(np.add(shift, (0.3, 0.9)), [0, 0, fz])
        + resultant(shift + 1, [0, fy, 0])
        for shift in np.outer([*np.arange(0, 5, step), 5], [0.6, 0.8])
    ]
    expected = [
        np.minimum(areas, 0).sum(axis=0) + np.min(positions, axis=0),
        np.maximum(areas, 0).sum(axis=0) + np.max(positions, axis=0),
    ]
    total = pp.solve(model).envelope().reactions["total"]
    found = np.transpose([own[:2] for own in total.values()])
    assert found == pytest.approx(np.array(expected), abs=1e-8 * np.abs(expected).max())
