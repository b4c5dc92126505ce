import pytest
from numpy.testing import assert_allclose

from plate_plugin.errors import InputError
from plate_plugin.sections import Laminate, Ply
from plate_plugin.sections.layup import layup_angles


@pytest.mark.parametrize(
    ("layup", "angles"),
    [
        ("[0/90]", [0, 90]),
        ("0 / +22.5 / \N{MINUS SIGN}30°", [0, 22.5, -30]),
        ("[0/90]s", [0, 90, 90, 0]),
        ("[0/90]2S", [0, 90, 0, 90, 90, 0, 90, 0]),
        ("[0/90]_2T", [0, 90, 0, 90]),
        ("[0/45/90]os", [0, 45, 90, 45, 0]),
        ("[±45/0_2]s", [45, -45, 0, 0, 0, 0, -45, 45]),
        ("[+-45/∓30]", [45, -45, -30, 30]),
        ("[+/-45_2]", [45, -45, 45, -45]),
        ("[0₂/90]ₛ", [0, 0, 90, 90, 0, 0]),
        ("[(0/90)2/45]", [0, 90, 0, 90, 45]),
        ("[[0/90]s/45]", [0, 90, 90, 0, 45]),
    ],
)
def test_the_shorthand(layup, angles):
    assert layup_angles(layup) == angles


@pytest.mark.parametrize(
    ("layup", "message"),
    [
        ("[02/90]", "02 is no ply angle"),
        ("[0/902]", "902 is no ply angle"),
        ("[0/9²]", "after an underscore"),
        ("[0,90]", "from ',90]' on"),
        ("[0/90\N{COMBINING MACRON}]s", "cannot be read"),
        ("0/90s", "from 's' on"),
        ("[0/90)", "cannot be read"),
        ("[0/90", "ends too soon"),
        ("", "ends too soon"),
        ("[0_0]", "a count is 0"),
        ("[0]" + "s" * 40, "more than 10,000"),
        ("[0]" + "9" * 400, "more than 10,000"),
    ],
)
def test_a_doubtful_layup_is_refused(layup, message):
    with pytest.raises(InputError, match=message):
        layup_angles(layup)


def test_a_layup_runs_from_the_bottom_up(carbon):
    short = Laminate(layup="[0/90]", material=carbon, ply_thickness=0.001)
    assert short.stack == (Ply(carbon, 0.001), Ply(carbon, 0.001, 90))
    Q = carbon.plane_stress()
    assert_allclose(short.stiffness().B[0, 0], (Q[1, 1] - Q[0, 0]) * 0.001**2 / 2)


def test_plies_are_given_in_one_way_and_in_full(carbon):
    with pytest.raises(InputError, match="plies and material are both given"):
        Laminate([Ply(carbon, 1)], material=carbon)
    with pytest.raises(InputError, match="it has no ply_thickness"):
        Laminate(layup="[0]", material=carbon)
    with pytest.raises(InputError, match="it has no plies"):
        Laminate([])
