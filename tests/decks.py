"""A cantilever of 2 by 1 as a deck and as the model that the deck should stand for."""

import meshio
import numpy as np
import pytest

import plate_plugin as pp

# Node n + 1 is at POINTS[n]. Nodes 1, 6 and 11 are the root, and 5, 10 and 15 the tip.
POINTS = np.array([[x / 2, y / 2, 0.0] for y in range(3) for x in range(5)])
POINTS[6:9, :2] += [[0.06, -0.05], [-0.04, 0.08], [0.03, 0.04]]
CELLS = np.array([[n, n + 1, n + 6, n + 5] for n in (0, 1, 2, 3, 5, 6, 7, 8)])
# Elements 5 to 8 drawn the other way round, so that their normals point down.
MIXED = np.vstack([CELLS[:4], CELLS[4:, ::-1]])
STEEL = pp.Material(E=2e11, nu=0.3)
CARBON = pp.Material(E1=14e10, E2=1e10, nu12=0.3, G12=5e9, G13=5e9, G23=3e9)


def rows(prefix, table, infix=""):
    lines = enumerate(np.asarray(table).tolist(), 1)
    return "".join(f"{prefix}{n},{infix}{','.join(map(repr, row))}\n" for n, row in lines)


def loaded(folder, name, text):
    (folder / name).write_text(text)
    return pp.load(folder / name)


def by_hand(sections=None, loads=None, supports=None, **others):
    halves = {"south": [range(4)], "north": [range(4, 8)]}
    return pp.Model(
        mesh=meshio.Mesh(POINTS, [("quad", CELLS)], cell_sets=halves),
        sections=sections or [pp.Solid(STEEL, 0.05)],
        supports=supports or [pp.Clamped(line=[(0, 0), (0, 1)])],
        loads=loads or [pp.Pressure(-100.0)],
        **others,
    )


def movements(model, case=None):
    found = pp.solve(model.replace(element="dkm")).at([2, 2, 1.2], [0, 1, 0.3], case)
    return np.array([found.get(name, np.zeros(3)) for name in ("w", "rx", "ry", "u", "v")])


def assert_same(model, expected, case=None, rel=1e-7):
    wanted = movements(expected)
    assert wanted.any()
    assert movements(model, case) == pytest.approx(wanted, abs=rel * abs(wanted).max())


def total_reaction(model, case=None):
    total = pp.solve(model.replace(element="dkm")).case(case).reactions["total"]
    return [total.fz, total.mx, total.my]
