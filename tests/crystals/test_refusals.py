import pytest

from mfcore import solve
from mfcore.studies import dielectric
from tests.crystals.cases import endless, film

BONDS = {"shape": [2], "coupling": "bonds"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"shape": [2, 2], "cell": [[1, 2], [2, 4]]}, "cell.*singular"),
        ({"shape": [2], "cell": [[1]], "basis": [[0.2], [1.2]]}, "basis.*one place"),
        (BONDS | {"bonds": [[0, 0, [1], 1], [0, 0, [1], 2]]}, "bonds.*(twice|once)"),
        (BONDS | {"bonds": [[0, 0, [1], 1], [0, 0, [-1], 2]]}, "bonds.*disagree"),
        (BONDS | {"bonds": [[0, 1, [1], 1]]}, "bonds.*basis sites"),
        ({"spin": "quantum", "spin_s": 0.7}, "spin_s"),
        ({"shape": [2, 2], "coupling": "power", "exponent": 2}, "exponent.*diverges"),
        ({"beta": 2, "temperature": 2}, "beta.*temperature|temperature.*beta"),
        ({"lattice": "kagome", "shape": [2, 2, 2]}, "shape"),
        ({"shape": [2, 2], "field_direction": [0, 0, 0]}, "field_direction"),
    ],
)
def test_a_bad_crystal_gets_one_line_with_its_key(keys, words):
    with pytest.raises(ValueError, match=words) as caught:
        solve(endless(**keys))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"periodic": True}, "periodic first axis"),
        ({"electrode_gap": 0}, "electrode_gap"),
        ({"spin": "su2"}, "vector in space"),
        ({"images": "nearest"}, "images"),
    ],
)
def test_bad_electrodes_are_refused_with_the_reason(keys, words):
    with pytest.raises(ValueError, match=words):
        solve(film(4, **keys))


def test_dielectric_needs_electrodes():
    with pytest.raises(ValueError, match="electrodes"):
        dielectric(solve(endless(shape=[2])))


def test_metropolis_says_why_it_cannot_move_a_quantum_spin():
    with pytest.raises(ValueError, match="quantum"):
        solve(endless(spin="quantum", shape=[4], coupling="nearest"), method="mcmc")
