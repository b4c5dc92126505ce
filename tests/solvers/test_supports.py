import numpy as np
import pytest
from plates import CONCRETE, EI, RIGIDITY, E, Q, T, box, grid, slab, strip, turning
from pytest import approx

import plate_plugin as pp
from plate_plugin.mesh.plate_mesh import PlateMesh

DISC_CENTRE = Q * 3**4 * 5.2 / (64 * RIGIDITY * 1.2)


def arc(start, end, count):
    angles = np.radians(np.linspace(start, end, count + 1))
    return (3 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()


@pytest.mark.parametrize("cells", ["quads", "triangles"])
@pytest.mark.parametrize("theory", ["kirchhoff", "mindlin"])
def test_a_simply_supported_disc_does_not_drift_towards_a_clamped_one(cells, theory, tmp_path):
    (tmp_path / "disc.geo").write_text("""
        Point(1) = {0, 0, 0}; Point(2) = {3, 0, 0}; Point(3) = {-3, 0, 0};
        Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 2};
        Curve Loop(1) = {1, 2}; Plane Surface(1) = {1};
        Physical Curve("north") = {1}; Physical Curve("south") = {2}; Physical Surface(1) = {1};
    """)
    mesh = pp.MeshFile(tmp_path / "disc.geo", size=0.2, cells=cells)
    model = slab(mesh=mesh, theory=theory, supports=[pp.Simple(on="north"), pp.Simple(on="south")])
    result = pp.solve(model)
    shear = Q * 9 / (4 * 5 / 6 * E / 2.4 * T) * (theory == "mindlin")
    assert result.at(0, 0)["w"] == approx(DISC_CENTRE + shear, rel=4e-3)
    assert result.at(3, 0)["ry"] == approx(Q * 27 / (8 * RIGIDITY * 1.2), rel=6e-3)
    assert not result.warnings


def test_a_polygon_that_stands_for_a_disc_is_warned_of():
    result = pp.solve(slab(mesh=pp.Outline(arc(0, 360, 24)[:-1], size=0.3, cells="triangles")))
    assert any("polygon with 24 slight corners" in warning for warning in result.warnings)


@pytest.mark.parametrize("degrees", [90, 15])
def test_a_sector_between_symmetry_lines_is_the_whole_disc(degrees):
    count = degrees // 3
    mesh = pp.Outline([(0, 0), *arc(0, degrees, count)], size=0.16, cells="triangles")
    rim = pp.Simple(on=[f"edge{n}" for n in range(2, count + 2)])
    result = pp.solve(
        slab(mesh=mesh, supports=[rim, pp.Symmetry(on=["edge1", f"edge{count + 2}"])])
    )
    centre = result.at(0, 0)
    assert centre["w"] == approx(DISC_CENTRE, rel=5e-3)
    assert (centre["rx"], centre["ry"]) == (0, 0)
    assert result.at(3, 0)["ry"] == approx(Q * 27 / (8 * RIGIDITY * 1.2), rel=1e-2)


def test_a_true_corner_holds_the_slope_along_both_its_edges():
    rhombus = [(0, 0), (6, 0), (6 + 27**0.5, 3), (27**0.5, 3)]
    result = pp.solve(slab(mesh=pp.Outline(rhombus, size=0.5, cells="triangles")))
    for corner in rhombus:
        assert [result.at(*corner)[name] for name in ("rx", "ry")] == approx([0, 0], abs=1e-15)
    assert any("very obtuse corner" in warning for warning in result.warnings)


@pytest.mark.parametrize("element", ["bfs", "acm", "dkm"])
@pytest.mark.parametrize("offset", [0.0, 0.1])
def test_a_quarter_with_symmetry_edges_equals_the_whole(element, offset):
    sections = [pp.Solid(CONCRETE, T, offset=offset)]
    whole = slab(element=element, sections=sections, supports=[pp.Clamped(on="edges")])
    quarter = whole.replace(
        mesh=pp.Rectangle(3, 2.25, divisions=(8, 6)),
        supports=[pp.Clamped(on=["left", "bottom"]), pp.Symmetry(on=["right", "top"])],
    )
    assert pp.solve(quarter).at(2, 1)["w"] == approx(pp.solve(whole).at(2, 1)["w"], rel=1e-9)


def test_the_clamped_square_matches_its_known_values():
    section = pp.Abd(D=[[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]])
    model = pp.Model(
        mesh=pp.Rectangle(1, 1, divisions=(32, 32)),
        sections=[section],
        supports=[pp.Clamped(on="edges")],
        loads=[pp.Pressure(1.0)],
        element="bfs",
    )
    result = pp.solve(model)
    assert result.at(0.5, 0.5)["w"] == approx(1.265319087e-3, rel=1e-6)
    assert result.at(0.5, 0.5)["Mx"] == approx(2.290509e-2, rel=2e-5)
    assert result.at(0, 0.5)["Mx"] == approx(-5.133376e-2, rel=2e-4)


def test_a_soft_edge_is_softer_than_a_simple_one_only_in_a_thick_plate():
    def ratio(theory):
        model = slab(sections=[pp.Solid(CONCRETE, 0.6)], theory=theory)
        soft = pp.solve(model.replace(supports=[pp.Soft(on="edges")]))
        return soft.at(3, 2.25)["w"] / pp.solve(model).at(3, 2.25)["w"]

    assert ratio("kirchhoff") == approx(1, rel=1e-12)
    assert ratio("mindlin") > 1.05


@pytest.mark.parametrize("element", ["bfs", "dkm"])
def test_springs_along_the_ends_of_a_beam(element):
    kz, kr = 2e6, 5e6
    supports = [pp.Spring(on=end, kz=kz, kr=kr) for end in ("left", "right")]
    result = pp.solve(strip(supports=supports, element=element))
    end_moment = -Q * 6**2 / 12 / (1 + 2 * EI / (kr * 6))
    sag = 5 * Q * 6**4 / (384 * EI) + end_moment * 6**2 / (8 * EI) + 3 * Q / kz
    left = result.case().reactions["left"]
    assert result.at(3, 0.5)["w"] == approx(sag, rel=1e-4)
    assert (left.fz, left.my) == approx((-3 * Q, -end_moment), rel=1e-4)
    assert left.at == approx((0, 0.5))


def test_a_point_spring_between_nodes_pushes_by_its_own_stretch():
    supports = [pp.Simple(on="edges"), pp.Spring(at=(2.2, 1.3), kz=4e7, kr=1e7, name="post")]
    result = pp.solve(slab(mesh=grid(6, 4.5, 8, 6), supports=supports))
    there, post = result.at(2.2, 1.3), result.case().reactions["post"]
    expected = -4e7 * there["w"], -1e7 * there["rx"], -1e7 * there["ry"]
    assert (post.fz, post.mx, post.my) == approx(expected, rel=1e-9)


def test_a_long_beam_on_a_foundation_follows_winkler():
    k = 5e8
    model = strip(
        mesh=pp.Rectangle(18, 1, divisions=(90, 2)),
        supports=[pp.Foundation(k, name="soil")],
        loads=[pp.LineLoad(line=[(9, 0), (9, 1)], fz=-1e5)],
    )
    result, decay = pp.solve(model), (k / (4 * EI)) ** 0.25
    under = result.at(9, 0.5)
    assert under["contact_pressure"] == approx(1e5 * decay / 2, rel=1e-4)
    assert under["Mx"] == approx(-1e5 / (4 * decay), rel=1e-3)
    assert result.case().reactions["soil"].fz == approx(1e5)
    assert any("foundation pulls" in warning for warning in result.warnings)


def test_a_foundation_under_part_of_the_plate_presses_only_there():
    supports = [pp.Simple(on="left"), pp.Foundation(1e7, polygon=box(4, 0, 6, 1))]
    result = pp.solve(strip(supports=supports))
    assert np.isnan(result.at(3.9, 0.5)["contact_pressure"])
    assert result.at(4.1, 0.5)["contact_pressure"] == approx(-1e7 * result.at(4.1, 0.5)["w"])


def test_a_rigid_raft_on_very_soft_soil_still_settles_exactly():
    mesh = pp.Rectangle(6, 4.5, divisions=(40, 30))
    result = pp.solve(slab(mesh=mesh, supports=[pp.Foundation(1.0)], loads=[pp.Pressure(-1e-3)]))
    assert result.case().nodal["w"] == approx(-1e-3, rel=1e-8)


@pytest.mark.parametrize("element", ["bfs", "acm", "dkm"])
def test_walls_carry_a_continuous_slab_evenly_along_their_length(element):
    wall = pp.Simple(line=[(3, 0), (3, 1)], name="wall")
    model = strip(supports=[*strip().supports, wall], element=element, mesh=grid(6, 1, 96, 16))
    case = pp.solve(model).case()
    assert case.reactions["wall"].fz == approx(-1.25 * 3 * Q, rel=1e-4)
    assert case.reactions["wall"].along["fz"][1:-1] == approx(-1.25 * 3 * Q, rel=5e-3)
    assert case.reactions["wall"].nodal[:, 2].sum() == approx(case.reactions["wall"].fz)
    assert case.reactions["left"].along.stations[-1, 1] == approx(1)


def test_the_reaction_along_a_thin_edge_includes_the_twisting_moment():
    """Timoshenko's square with nu = 0.3: 0.420 q a at mid-edge, where the shear is 0.338 q a."""
    model = slab(
        mesh=pp.Rectangle(4, 4, divisions=(32, 32)),
        sections=[pp.Solid(CONCRETE.replace(nu=0.3), T)],
        supports=[pp.Simple(on=side) for side in ("left", "right", "top", "bottom")],
    )
    reactions = pp.solve(model).case().reactions
    assert reactions["left"].along["fz"][16, 0] == approx(-0.4205 * Q * 4, rel=1e-3)
    assert [reactions[side].fz for side in ("left", "top")] == approx([-4 * Q] * 2, rel=1e-9)


def test_a_support_on_an_area_holds_all_of_it():
    supports = [pp.Clamped(polygon=box(0, 0, 1, 1))]
    assert pp.solve(strip(supports=supports)).at(6, 1)["w"] == approx(Q * 5**4 / (8 * EI), rel=1e-7)


def test_listed_freedoms_make_the_named_supports():
    listed = [pp.Custom(["w", "rx", "ry"], on="left"), pp.Custom(["w", "rx"], on="right")]
    named = [pp.Clamped(on="left"), pp.Simple(on="right")]
    for theory in "kirchhoff", "mindlin":
        first, second = (pp.solve(slab(supports=s, theory=theory)) for s in (listed, named))
        assert first.case().nodal["w"] == approx(second.case().nodal["w"], rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("degrees", [0, 25])
@pytest.mark.parametrize(
    ("inplane", "share"), [("free", 0), ("tangent", 0), ("normal", 1), ("fixed", 1)]
)
def test_in_plane_options_decide_whether_heat_squeezes_a_strip(inplane, share, degrees):
    mesh = grid(6, 1, 12, 2)
    model = strip(
        mesh=PlateMesh(mesh.points @ turning(degrees), mesh.cells, mesh.groups),
        supports=[pp.Simple(on=["left", "right"], inplane=inplane)],
        loads=[pp.Temperature(top=10.0, bottom=10.0)],
    )
    line = np.array([(3, 0), (3, 1)]) @ turning(degrees)
    found = pp.solve(model).at(*line.mean(axis=0))
    squeeze = -E * T * 1e-4
    assert found["Nx"] + found["Ny"] == approx(share * squeeze, abs=2e-3 * -squeeze)


def test_columns_that_share_a_name_are_also_given_one_by_one():
    columns = [pp.Simple(at=point, name="columns") for point in [(0, 0), (6, 0), (3, 4.5)]]
    reaction = pp.solve(slab(supports=columns)).case().reactions["columns"]
    shares = {column.at: column.fz / (-27 * Q) for column in reaction.columns}
    assert shares == approx({(0, 0): 0.25, (6, 0): 0.25, (3, 4.5): 0.5})
    assert reaction.at == approx((3, 1.5))


@pytest.mark.parametrize("degrees", [5, 19, 21])
def test_an_inward_kink_in_a_simple_edge_is_warned_of(degrees):
    outline = [(0, 0), (6, 0), (6, 4), (3, 4 - 3 * np.tan(np.radians(degrees / 2))), (0, 4)]
    result = pp.solve(slab(mesh=pp.Outline(outline, size=0.4)))
    assert any("slight kink at (3, " in warning for warning in result.warnings)
