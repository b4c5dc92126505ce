"""Meshes and models that the solver's tests share."""

from contextlib import suppress

import numpy as np

import plate_plugin as pp
from plate_plugin.mesh.plate_mesh import Group, PlateMesh
from plate_plugin.meshing import build_mesh
from plate_plugin.problem.catalogue import low_order_element

E, T, Q = 30e9, 0.2, -5e3
CONCRETE = pp.Material(E=E, nu=0.2, density=2500, alpha=1e-5)
# With no Poisson's effect a one-way slab is a beam.
BEAM_LIKE = CONCRETE.replace(nu=0.0)
RIGIDITY = E * T**3 / 12 / (1 - 0.2**2)
EI = E * T**3 / 12

# Each way of meshing the same rectangle, as the mesh's `cells` and the model's element.
DISCRETISATIONS = [
    ("rectangles", "bfs"),
    ("rectangles", "acm"),
    ("quads", "dkm"),
    ("triangles", "dkm"),
]


def turning(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


def grid(a, b, nx, ny, cells="rectangles", rough=0.0, seed=0):
    """A mesh of an a by b rectangle that owes nothing to gmsh.

    `cells` may also be "quads", "triangles" or "mixed". `rough` moves the inner grid lines of
    rectangles, and the inner nodes of other cells, by up to that share of a cell.
    """
    random = np.random.default_rng(seed)
    i, j = np.meshgrid(np.arange(nx + 1.0), np.arange(ny + 1.0), indexing="ij")
    if cells == "rectangles":
        i[1:-1] += rough * random.uniform(-1, 1, (nx - 1, 1))
        j[:, 1:-1] += rough * random.uniform(-1, 1, ny - 1)
    else:
        i[1:-1, 1:-1] += rough * random.uniform(-1, 1, (nx - 1, ny - 1))
        j[1:-1, 1:-1] += rough * random.uniform(-1, 1, (nx - 1, ny - 1))
    node = np.arange(i.size).reshape(i.shape)
    corners = [node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]]
    quads = np.stack(corners, axis=-1).reshape(-1, 4)
    is_halved = random.random(len(quads)) < {"triangles": 1, "mixed": 0.5}.get(cells, 0)
    halves = [quads[is_halved][:, corners] for corners in ([0, 1, 2, 0], [0, 2, 3, 0])]
    lines = {"left": node[0], "right": node[-1], "bottom": node[:, 0], "top": node[:, -1]}
    sides = {name: np.column_stack([line[:-1], line[1:]]) for name, line in lines.items()}
    sides["edges"] = np.vstack(list(sides.values()))
    return PlateMesh(
        np.column_stack([i.ravel() * a / nx, j.ravel() * b / ny]),
        np.vstack([quads[~is_halved], *halves]),
        tuple(Group(1, pairs, name) for name, pairs in sides.items()),
    )


def slab(**changes):
    """A simply supported 6 by 4.5 slab under uniform pressure.

    Unless an element is named, it has the low-order one that suits its mesh, which is quickest.
    """
    model = {
        "mesh": pp.Rectangle(6.0, 4.5, divisions=(16, 12)),
        "sections": [pp.Solid(CONCRETE, T)],
        "supports": [pp.Simple(on="edges")],
        "loads": [pp.Pressure(Q)],
    }
    made = pp.Model(**model | changes)
    if not changes.keys() & {"element", "order", "tol"}:
        made = made.replace(element="dkm")
        with suppress(pp.InputError):
            return made.replace(element=low_order_element(made, build_mesh(made.mesh, made.guides)))
    return made


def strip(**changes):
    """A beam of span 6 and width 1, simply supported under uniform pressure."""
    model = {
        "mesh": pp.Rectangle(6.0, 1.0, divisions=(24, 4)),
        "sections": [pp.Solid(BEAM_LIKE, T)],
        "supports": [pp.Simple(on="left"), pp.Simple(on="right")],
    }
    return slab(**model | changes)


def rectangle(width, height, x=0.0, z=0.0, material=BEAM_LIKE):
    """A rectangular profile with its centroid at (x, z)."""
    part = pp.shapes.Rectangle(width=width, height=height, at=(x, z), material=material)
    return pp.Profile(parts=[part])


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
