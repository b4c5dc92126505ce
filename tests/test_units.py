"""Values with units, against factors from the units' definitions."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pint
import pytest
from msgspec import inspect
from pytest import approx

import plate_plugin as pp
from plate_plugin import dimensions as dim
from plate_plugin.app.cli import main
from plate_plugin.conversion import convert
from plate_plugin.spec import in_units

INCH, FOOT, POUND, G = 0.0254, 0.3048, 0.45359237, 9.80665
LBF = POUND * G

SLAB = """
units = { length = "m", force = "kN" }
mesh = { rectangle = ["6000 mm", "450 cm"], size = "0.375 m" }
analysis.element = "bfs"
materials.concrete = { E = "30 GPa", nu = 0.2, density = "2500 kg/m3" }
sections = [{ type = "solid", material = "concrete", thickness = "200 mm" }]
supports = [{ type = "simple", on = "edges" }]
loads = [{ type = "pressure", pz = "-5 kPa" }]
probes.centre = ["3 m", "2250 mm"]
"""
NAVIER = -0.000652379332
HERTZ = np.pi / 2 * (1 / 36 + 1 / 20.25) * np.sqrt(30e9 * 0.2**3 / 12 / 0.96 / 500)


def value(text, kind, length="m", force="N"):
    return in_units(convert(text, inspect.type_info(kind), "x"), "x", length, force)


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        ("200 mm", dim.Length, 0.2),
        ("200mm", dim.Length, 0.2),
        ("\N{MINUS SIGN}1.5e2\N{NO-BREAK SPACE}µm", dim.Length, -1.5e-4),
        ("8 in", dim.Length, 8 * INCH),
        ("5 mil", dim.Length, 5e-3 * INCH),
        ("30 N/mm²", dim.Stress, 30e6),
        ("30 N/mm^2", dim.Stress, 30e6),
        ("3 kN m-2", dim.Stress, 3e3),
        ("50 psf", dim.Stress, 50 * LBF / FOOT**2),
        ("29000 ksi", dim.Stress, 29e6 * LBF / INCH**2),
        ("20 Msi", dim.Stress, 20e6 * LBF / INCH**2),
        ("250 kgf/cm2", dim.Stress, 250e4 * G),
        ("2 tf", dim.Force, 2e3 * G),
        ("2 kips", dim.Force, 2e3 * LBF),
        ("4 kNm", dim.Moment, 4e3),
        ("4 Nm", dim.Moment, 4),
        ("4 Nmm", dim.Moment, 4e-3),
        ("4 kNm/m", dim.MomentPerLength, 4e3),
        ("4 kip*ft/ft", dim.MomentPerLength, 4e3 * LBF),
        ("2 klf", dim.ForcePerLength, 2e3 * LBF / FOOT),
        ("100 pci", dim.ForcePerVolume, 100 * LBF / INCH**3),
        ("150 pcf", dim.Density, 150 * POUND / FOOT**3),
        ("1.6 g/cm3", dim.Density, 1600),
        ("2.5 t/m³", dim.Density, 2500),
        ("300 cm4", dim.AreaMoment, 3e-6),
        ("-1 g", dim.Acceleration, -G),
        ("32.2 ft/s2", dim.Acceleration, 32.2 * FOOT),
        ("20 °C", dim.Warming, 20),
        ("36 degF", dim.Warming, 20),
        ("6.5e-6 /degF", dim.Expansion, 11.7e-6),
        ("12e-6 1/K", dim.Expansion, 12e-6),
        ("0.04 W/mK", dim.Conductivity, 0.04),
        ("0.13 m2K/W", dim.Resistance, 0.13),
        ("0.5 rad", dim.Angle, 90 / np.pi),
        ("45°", dim.Angle, 45),
        ("1 deg", dim.Rotation, np.pi / 180),
        ("2 mrad", dim.Rotation, 0.002),
        ("3 kNm/deg", dim.PointRotationalSpring, 3e3 * 180 / np.pi),
        ("3 kNm", dim.PointRotationalSpring, 3e3),
        ("2 min", dim.Duration, 120),
        ("30 %", dim.Number, 0.3),
        ("0.2", dim.Length, 0.2),
    ],
)
def test_a_unit_has_the_size_of_its_definition(text, kind, si):
    assert value(text, kind) == approx(si, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("length", "force", "density"),
    [
        ("m", "kN", 2.5),
        ("mm", "N", 2.5e-9),
        ("Millimetres", "KN", 2.5e-12),
        ("in", "lbf", 2500 * INCH**4 / LBF),
    ],
)
def test_the_unit_of_mass_follows_from_those_of_length_and_force(length, force, density):
    assert value("2500 kg/m3", dim.Density, length, force) == approx(density, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("200 kN", dim.Size, "must be a length"),
        ("-200 mm", dim.Size, "greater than 0"),
        ("25 kN/m3", dim.Density, "this is a weight"),
        ("500 kg/m2", dim.Stress, "this is a mass"),
        ("2 tons", dim.Force, "three tons"),
        ("30 gpa", dim.Stress, "not known"),
        ("5 ft 6 in", dim.Length, "must be a number"),
        ("0,2 m", dim.Length, "decimal point"),
        ("1 200 mm", dim.Length, "must be a number"),
        ("1e400 m", dim.Length, "finite"),
        ("2 m**9**9**9", dim.Length, "must be a number"),
        ("2 (m", dim.Length, "not known"),
        ("30 deg", dim.Number, "a plain number"),
        ("3 %", dim.Angle, "an angle"),
        ("4 kNm", dim.MomentPerLength, "a moment per length"),
    ],
)
def test_a_doubtful_value_is_refused_by_name(text, kind, message):
    with pytest.raises(pp.InputError, match=f"^x = .*{message}"):
        value(text, kind)


def test_every_number_of_a_model_says_what_it_measures():
    def bare_numbers(kind, path):
        if isinstance(kind, inspect.Metadata) and not (kind.extra or {}).get("dimensions"):
            yield from bare_numbers(kind.type, path)
        if isinstance(kind, inspect.FloatType):
            yield path
        for field in getattr(kind, "fields", ()):
            yield from bare_numbers(field.type, f"{kind.cls.__name__}.{field.name}")
        inner = [getattr(kind, name, None) for name in ("item_type", "value_type")]
        for each in (*inner, *getattr(kind, "types", ()), *getattr(kind, "item_types", ())):
            yield from bare_numbers(each, path) if each else ()

    whole = inspect.type_info(tuple[pp.Model, pp.Rectangle, pp.Outline, pp.MeshFile, float])
    assert list(bare_numbers(whole, "the float added")) == ["the float added"]


@pytest.fixture
def plate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slab.toml").write_text(SLAB)

    def run(command, *arguments):
        assert main([command, "slab.toml", "--json", *arguments]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("length", "force", "metres", "newtons"),
    [("m", "kN", 1, 1e3), ("mm", "N", 1e-3, 1), ("in", "kip", INCH, 1e3 * LBF)],
)
def test_one_file_is_one_slab_in_any_units(plate, length, force, metres, newtons):
    units = ["--set", f"units.length={length}", "--set", f"units.force={force}"]
    found = plate("solve", *units)
    case = found["cases"]["default"]
    assert case["probes"]["centre"]["w"] * metres == approx(NAVIER, rel=1e-5)
    assert case["reactions"]["total"]["fz"] * newtons == approx(135e3)
    assert not found["warnings"]
    laden = plate("modes", *units, "-n", "1", "--mass-case", "default", "--gravity", "10 m/s2")
    assert laden["frequencies"] == approx([HERTZ / np.sqrt(2)], rel=1e-5)


def test_set_and_vary_take_units(plate):
    found = plate("solve", "--set", "sections.0.thickness=40 cm", "--set", "loads.0.pz=-0.01MPa")
    assert found["cases"]["default"]["probes"]["centre"]["w"] == approx(NAVIER / 4, rel=1e-5)
    swept = plate("sweep", "--vary", "sections.0.thickness=10 cm,0.2", "--workers", "1")
    assert [row["values"]["centre.w"] for row in swept["rows"]] == approx(
        [8 * NAVIER, NAVIER], rel=1e-5
    )


def test_python_takes_texts_and_quantities_of_any_registry():
    unit = pint.UnitRegistry()
    concrete = pp.Material(E=30 * unit.GPa, nu=0.2, density="2500 kg/m3")
    model = pp.Model(
        mesh=pp.Rectangle("6 m", 4500 * unit.mm, divisions=(16, 12)),
        sections=[pickle.loads(pickle.dumps(pp.Solid(concrete, "20 cm")))],
        supports=[pp.Simple(on="edges")],
        loads=[pp.Pressure(-5 * unit.kPa)],
        probes={"centre": np.array([3, 2.25]) * unit.m},
        units=pp.Units("mm", "N"),
        element="bfs",
    )
    assert (model.probes["centre"], model.loads[0].pz) == ((3000, 2250), -0.005)
    laden = pp.modes(model, 1, mass_case="default", gravity=10 * unit("m/s^2"))
    assert laden.frequencies == approx([HERTZ / np.sqrt(2)], rel=1e-5)


def test_a_value_is_never_used_before_it_is_converted():
    section = pp.Solid(pp.Material(E="12 MPa", nu=0), "1 m")
    with pytest.raises(pp.InputError, match="not converted yet"):
        section.stiffness()
    assert section.in_units("m", "kN").stiffness().D[0, 0] == approx(1e3)
    with pytest.raises(pp.InputError, match=r"section 1 \(solid\): material: E: .*no length"):
        pp.Model(sections=[section])
    with pytest.raises(pp.InputError, match="length = 'ell' is not known"):
        pp.Model(sections=[section], units=pp.Units("ell", "N"))


def test_a_springs_unit_must_suit_its_place(plate, capsys):
    with pytest.raises(pp.InputError, match="do not agree"):
        pp.Spring(kz="5 kN/m2", at=(0, 0))
    spring = 'supports=[{type="spring", on="edges", kz="5 MN/m"}]'
    assert main(["solve", "slab.toml", "--set", spring]) == 2
    assert "edges" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("units", "density", "gz", "warned"),
    [
        (("mm", "N"), 2.5e-9, -9810, []),
        (("m", "kN"), 2.5, -1.35 * 9.81, []),
        (("mm", "N"), 2.5e-9, -9.81, ["gz"]),
        (("m", "kN"), 25, -1, ["gz", "density"]),
        (("mm", "N"), 2500, -9810, ["density"]),
        (("", ""), 25, -1, []),
    ],
)
def test_gravity_and_densities_in_other_units_are_warned_of(units, density, gz, warned):
    section = pp.Solid(pp.Material(E=1, nu=0, density=density), 1)
    model = pp.Model(sections=[section], loads=[pp.SelfWeight(gz)], units=pp.Units(*units))
    assert [str(warning).split()[0] for warning in model.warnings()] == warned


def test_bare_numbers_do_not_load_pint():
    code = "import sys, plate_plugin as p; p.Material(E='3e9', nu=0); exit('pint' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
