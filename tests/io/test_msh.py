import gmsh
import meshio
import numpy as np
import pytest

import plate_plugin as pp
from plate_plugin.meshing import build_mesh

CONCRETE = pp.Material(E=30e9, nu=0.2, density=2500)


def slab(**changes):
    return pp.Model(
        mesh=pp.Rectangle(4.0, 2.0, divisions=(8, 4)),
        sections=[pp.Solid(CONCRETE, thickness=0.1)],
        supports=[pp.Simple(on="edges")],
        loads=[pp.Pressure(-1e3)],
        element="dkm",
    ).replace(**changes)


@pytest.fixture
def opened():
    """Opens a file in gmsh itself, and gives its views' tags by name."""

    def open_file(path):
        gmsh.initialize([], readConfigFiles=False, interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(path))
        return {gmsh.view.option.getString(tag, "Name"): tag for tag in gmsh.view.getTags()}

    yield open_file
    gmsh.finalize()


def probe(tag, x, y, z=0.0):
    return gmsh.view.probe(tag, x, y, z)[0]


def test_gmsh_reads_the_views_of_every_case(tmp_path, opened):
    model = slab(combinations={"uls": {"default": 1.5}}, units=pp.Units("m", "N"))
    result = pp.solve(model)
    views = opened(pp.write_msh(result, tmp_path / "a.msh"))
    for name, field in ("uls: w [m]", "w"), ("uls: Mx [Nm/m]", "Mx"):
        assert probe(views[name], 1.5, 0.5) == pytest.approx(result["uls"].at(1.5, 0.5)[field])
    assert probe(views["default: w [m]"], 2, 1) * 1.5 == pytest.approx(
        probe(views["uls: w [m]"], 2, 1)
    )


def test_a_jump_stays_a_jump(tmp_path, opened):
    thick = pp.Solid(CONCRETE, thickness=0.2, polygon=[(0, 0), (2, 0), (2, 2), (0, 2)])
    result = pp.solve(slab(sections=[pp.Solid(CONCRETE, thickness=0.1), thick]))
    views = opened(pp.write_msh(result, tmp_path / "a.msh"))
    left, right = (probe(views["My"], x, 1)[0] for x in (2 - 1e-4, 2 + 1e-4))
    assert left / right > 4
    assert left == pytest.approx(result.at(2 - 1e-4, 1)["My"], rel=1e-3)
    assert gmsh.view.getModelData(views["w"], 0)[0] == "NodeData"


def test_a_wall_of_mixed_cells_keeps_its_place_and_its_groups(tmp_path, opened):
    points = [(x, 5.0, z) for z in (0.0, 1.0) for x in (0.0, 1.0, 2.0)]
    cells = [("quad", [[0, 1, 4, 3]]), ("triangle", [[1, 2, 5], [1, 5, 4]])]
    cells += [("line", [[0, 1], [1, 2]]), ("vertex", [[3], [5]])]
    sets = {
        "wall": [[0], [0, 1], [], []],
        'say "Süd"\n$EndPhysicalNames': [[0], [1], [], []],
        "foot": [[], [], [0, 1], []],
        "half": [[], [], [1], []],
        "tips": [[], [], [], [0, 1]],
    }
    mesh = meshio.Mesh(points, cells, cell_sets=sets)
    result = pp.solve(slab(mesh=mesh, supports=[pp.Clamped(on="foot")]))
    path = pp.write_msh(result, tmp_path / "a.msh", fields=["w", "displacement"])
    again = build_mesh(path)
    assert np.allclose(again.frame.to_space(again.points), points)
    sizes = {group.name: len(group.members) for group in again.groups}
    own = {"wall": 3, "say 'Süd'?$ EndPhysicalNames": 2, "foot": 2, "half": 1, "tips": 2}
    assert sizes == own | {"edges": 6}

    views = opened(path)
    assert {gmsh.model.getPhysicalName(*g) for g in gmsh.model.getPhysicalGroups()} == set(sizes)
    w = result.at(2, 1)["w"]
    assert probe(views["displacement"], 2, 5, 1) == pytest.approx(w * result.mesh.frame.axes[2])
    assert probe(views["w"], 2, 5, 1) == pytest.approx(w)


def test_shapes_are_named_by_their_frequencies(tmp_path, opened):
    found = pp.modes(slab(element="bfs"), 2)
    views = opened(pp.write_msh(found, tmp_path / "a.msh"))
    assert list(views) == [f"mode {n + 1}, {found.frequencies[n]:.5g} Hz: w" for n in range(2)]
    first = next(iter(views.values()))
    assert probe(first, 1, 1) == pytest.approx(np.sin(np.pi / 4), rel=1e-4)


def test_meshio_reads_the_file(tmp_path):
    result = pp.solve(slab())
    mesh = meshio.read(pp.write_msh(result, tmp_path / "a.msh"), "gmsh")
    assert np.array_equal(mesh.point_data["w"], result.case().nodal["w"])


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.msh", {"fields": ["mx"]}, "Did you mean 'Mx'"),
        ("a.msh", {"case": "live"}, "no case 'live'"),
        ("a.geo", {}, "suffix .msh"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, name, options, message):
    with pytest.raises(pp.InputError, match=message):
        pp.write_msh(pp.solve(slab()), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
