import numpy as np
import pytest
from plates import BEAM_LIKE, CONCRETE, DISCRETISATIONS, Q, T, box, grid, slab, strip
from pytest import approx

import plate_plugin as pp

CANTILEVER = [pp.Clamped(on="left")]


def navier(model):
    return pp.exact.Navier(
        6, 4.5, section=model.sections[0], loads=model.loads, theory=model.theory
    )


@pytest.mark.parametrize(
    ("cells", "element", "in_moment", "in_shear"),
    [
        ("rectangles", "bfs", 1e-4, 2e-3),
        ("rectangles", "acm", 2e-3, 5e-3),
        ("quads", "dkm", 3e-3, 2e-2),
        ("triangles", "dkm", 3e-3, 4e-2),
    ],
)
def test_moments_and_shears_are_good_up_to_the_edge(cells, element, in_moment, in_shear):
    model = slab(mesh=pp.Outline(box(0, 0, 6, 4.5), size=0.15, cells=cells), element=element)
    x, y = np.meshgrid([0, 0.05, 0.3, 1.1, 2.9], [1.3, 2.25, 3.0])
    found, exact = pp.solve(model).at(x, y), navier(model).at(x, y)
    for name in "Mx", "My", "Mxy":
        assert found[name] == approx(exact[name], abs=in_moment * 6918)
    for name in "Qx", "Qy":
        assert found[name] == approx(exact[name], abs=in_shear * 9040)


def test_the_shear_at_an_edge_converges_on_a_regular_mesh_of_triangles():
    """Triangles that alternate must not leave an error that no refinement removes."""
    model = slab(supports=[pp.Clamped(on="edges")], mesh=grid(6, 4.5, 48, 36))
    exact = pp.solve(model).at(0, 2.25)["Qx"]
    coarse, fine = (
        pp.solve(model.replace(element="dkm", mesh=grid(6, 4.5, 4 * n, 3 * n, "triangles"))).at(
            0, 2.25
        )["Qx"]
        / exact
        - 1
        for n in (8, 16)
    )
    assert abs(fine) < min(0.01, abs(coarse) / 2)


@pytest.mark.parametrize("thickness", [0.05, 0.15, 0.3, 0.6, 1.5])
@pytest.mark.parametrize("cells", ["quads", "triangles"])
def test_shear_forces_are_good_whether_cells_are_wider_than_the_plate_is_thick_or_not(
    cells, thickness
):
    model = slab(
        mesh=grid(6, 4.5, 40, 30, cells, 0.1),
        sections=[pp.Solid(CONCRETE, thickness)],
        theory="mindlin",
    )
    x, y = np.meshgrid([0.8, 1.7, 4.4], [0.9, 2.0])
    assert pp.solve(model).at(x, y)["Qx"] == approx(navier(model).at(x, y)["Qx"], abs=60)


@pytest.mark.parametrize("cells", ["rectangles", "quads", "triangles"])
@pytest.mark.parametrize("rows", [1, 2, 3, 5, 7])
def test_a_narrow_irregular_strip_does_not_magnify_noise(cells, rows):
    result = pp.solve(strip(mesh=grid(6, rows / 4, 24, rows, cells, 0.2)))
    x, nodal = result.points[:, 0], result.case().nodal
    assert nodal["Mx"] == approx(Q * x * (6 - x) / 2, abs=0.03 * 22500)
    inner = (x > 0.1) & (x < 5.9)
    assert nodal["Qx"][inner] == approx(Q * (3 - x[inner]), abs=0.15 * 15000)


@pytest.mark.parametrize("element", ["bfs", "acm", "dkm"])
def test_stress_jumps_at_a_step_and_the_moment_does_not(element):
    sections = [pp.Solid(BEAM_LIKE, T), pp.Solid(BEAM_LIKE, 2 * T, polygon=box(0, 0, 3, 1))]
    loads = [pp.LineLoad(on="right", fz=-100.0)]
    model = strip(
        sections=sections, supports=CANTILEVER, loads=loads, element=element, probes={"p": (3, 0.5)}
    )
    result = pp.solve(model)
    on_step = np.isclose(result.points[:, 0], 3)
    nodal = result.case().nodal
    assert nodal["Mx"][on_step] == approx(300, rel=1e-4)
    assert np.sort(nodal["sx_top"][on_step]) == approx([11250] * 5 + [45000] * 5, rel=1e-4)
    assert result.case().probes["p"]["sx_top"] == approx(45000, rel=1e-4)
    assert any("section changes" in warning for warning in result.warnings)


@pytest.mark.parametrize("element", ["bfs", "acm", "dkm"])
def test_shear_jumps_over_a_wall(element):
    supports = [*strip().supports, pp.Simple(line=[(3, 0), (3, 1)])]
    found = pp.solve(strip(supports=supports, element=element, mesh=grid(6, 1, 48, 8))).at(
        [3 - 1e-6, 3], 0.5
    )
    assert found["Qx"] == approx([-Q * 15 / 8, Q * 15 / 8], rel=1e-2)
    assert found["Mx"] == approx(-Q * 9 / 8, rel=4e-3)


@pytest.mark.parametrize(("cells", "element"), DISCRETISATIONS)
@pytest.mark.parametrize("x", [3.0, 3.05, 3.0625])
def test_shear_jumps_under_a_line_load_on_or_off_the_mesh_lines(cells, element, x):
    loads = [pp.LineLoad(line=[(x, 0), (x, 1)], fz=-600.0)]
    result = pp.solve(strip(mesh=grid(6, 1, 48, 8, cells), loads=loads, element=element))
    assert result.at([x - 0.13, x + 0.13], 0.5)["Qx"] == approx([100 * (x - 6), 100 * x], abs=15)
    assert result.at(x, 0.5)["Mx"] == approx(100 * x * (x - 6), rel=5e-3)
    assert any("crosses the cells" in warning for warning in result.warnings) == (x != 3)


def test_the_peak_between_nodes_is_found():
    model = slab(mesh=grid(6, 4.5, 9, 7))
    extremes, exact = pp.solve(model).case().extremes, navier(model).at(3, 2.25)
    assert extremes["w"].min == approx(exact["w"], rel=3e-4)
    assert extremes["w"].min_at == approx((3, 2.25), abs=1e-2)
    assert extremes["My"].min == approx(exact["My"], rel=1e-3)


@pytest.mark.parametrize(("cells", "element"), DISCRETISATIONS)
def test_the_error_estimate_is_near_the_true_energy_error(cells, element):
    def pressure(x, y):
        return Q * np.sin(np.pi * x / 6) * np.sin(np.pi * y / 4.5)

    model = slab(
        mesh=grid(6, 4.5, 24, 18, cells, 0.1), element=element, loads=[pp.Pressure(pressure)]
    )
    case = pp.solve(model).case()
    space, (a, b) = case.problem.space, np.pi / np.array([6, 4.5])
    D = case.problem.plate.laws[0].stiffness.D
    height, error, norm = Q / (D[0, 0] * (a * a + b * b) ** 2), 0, 0
    for batch in space.sampled_strains(lambda s: s.rule(8).points, case._response.state.dofs):
        x, y = np.moveaxis(space.mesh.corners[batch.cells, :1] + batch.at.positions, -1, 0)
        sines, cosines = np.sin(a * x) * np.sin(b * y), np.cos(a * x) * np.cos(b * y)
        exact = height * np.stack([a * a * sines, b * b * sines, -2 * a * b * cosines], axis=-1)
        areas, gap = (
            batch.at.jacobian * batch.at.shape.rule(8).weights,
            batch.values[..., 0] - exact,
        )
        error += np.sum(areas * np.sum(gap @ D * gap, axis=-1))
        norm += np.sum(areas * np.sum(exact @ D * exact, axis=-1))
    assert case.error.overall == approx(np.sqrt(error / norm), rel=0.15)
    assert np.linalg.norm(case.error.cells) == approx(case.error.overall)


@pytest.mark.parametrize("cells", ["quads", "triangles"])
@pytest.mark.parametrize("edges", [10, 20])
def test_the_peak_at_a_round_hole_is_goodiers_or_is_warned_of(cells, edges, tmp_path):
    (tmp_path / "hole.geo").write_text(f"""
        SetFactory("OpenCASCADE");
        Rectangle(1) = {{-15, -15, 0, 30, 30}}; Disk(2) = {{0, 0, 0, 1}};
        BooleanDifference(3) = {{Surface{{1}}; Delete;}}{{Surface{{2}}; Delete;}};
        Mesh.MeshSizeFromCurvature = {edges};
    """)
    model = slab(
        mesh=pp.MeshFile(tmp_path / "hole.geo", size=2.0, cells=cells),
        supports=[pp.Simple(at=corner) for corner in box(-15, -15, 15, 15)[:3]],
        loads=[pp.LineLoad(line=[(x, -15), (x, 15)], my=x / 15) for x in (-15, 15)],
    )
    result = pp.solve(model)
    is_warned = any("edges to a circle" in warning for warning in result.warnings)
    assert is_warned == (edges == 10)
    assert any("lies on a hole" in warning for warning in result.warnings) != is_warned
    assert result.case().extremes["Mx"].max == approx(5.6 / 3.2, rel=0.15 if is_warned else 0.03)


def test_no_point_passes_the_extremes_on_a_coarse_mesh():
    result = pp.solve(slab(mesh=grid(6, 4.5, 5, 3, rough=0.2), supports=[pp.Clamped(on="edges")]))
    everywhere = result.at(*np.meshgrid(np.linspace(2, 4, 41), np.linspace(1.5, 3, 41)))
    for name in "Mx", "My":
        assert result.case().extremes[name].min == approx(everywhere[name].min(), rel=1e-3)
