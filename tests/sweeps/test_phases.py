"""Transitions, diagrams and exponents, against formulas for one and two sublattices."""

import json

import numpy as np
import pytest
from scipy.optimize import fsolve

import mfcore
from mfcore import Scenario
from mfcore.cli import main
from mfcore.studies import exponents, phase_diagram, transitions


def square(**keys):
    usual = {"spin": "ising", "coupling": "nearest", "shape": [2, 2], "field": 0}
    return Scenario(**usual | keys, periodic=True, images="all")


FLOP = square(spin="heisenberg", strength=-1, anisotropy=0.3)
CAPEL = square(spin_s=1, shape=[1, 1])


@pytest.mark.parametrize(
    ("scenario", "key", "ends", "expected"),
    [
        (square(), "temperature", (1, 7), [(4, "continuous")]),
        (square(temperature=2), "field", (-1, 1.3), [(0, "first")]),
        (CAPEL.replace(temperature=0.5), "anisotropy", (-3, 0), [(-1.9913577, "first")]),
        (CAPEL.replace(temperature=1), "anisotropy", (-3, 0), [(-1.9050633, "first")]),
        (square(strength=-1, temperature=1), "field", (0, 6), [(4.7810595, "continuous")]),
        (
            FLOP.replace(temperature=0.2),
            "field",
            (0, 9),
            [(2.0402981, "first"), (7.0395739, "continuous")],
        ),
        (
            FLOP.replace(temperature=0.5),
            "field",
            (0, 9),
            [(1.9596434, "first"), (6.3854391, "continuous")],
        ),
        (
            FLOP.replace(temperature=1),
            "field",
            (0, 9),
            [(2.0114584, "first"), (4.3968442, "continuous")],
        ),
        (square(spin="potts", states=3), "temperature", (1, 3), [(2.1640426, "first")]),
        (square(spin="potts", states=4), "temperature", (1, 3), [(1.6182031, "first")]),
        (
            square(coupling="shells", shells=[1, 0], temperature=1),
            "shells[1]",
            (-1, 0.1),
            [(-0.5, "first")],
        ),
    ],
)
def test_transitions_are_roots(scenario, key, ends, expected):
    found = [(one.value, one.order) for one in transitions(scenario, key, *ends)]
    assert found == [(pytest.approx(x, rel=1e-6, abs=1e-9), order) for x, order in expected]


def grid(**ends):
    return {key: np.linspace(*pair, 11) for key, pair in ends.items()}


@pytest.mark.parametrize(
    ("scenario", "axes", "names", "kind", "at"),
    [
        (square(), grid(temperature=(1, 6), field=(-1, 1)), [], "critical", (4, 0)),
        (
            CAPEL,
            grid(temperature=(0.1, 3), anisotropy=(-2.5, 0)),
            ["ferromagnet"],
            "tricritical",
            (4 / 3, -8 / 3 * np.log(2)),
        ),
        (
            FLOP,
            grid(temperature=(0.1, 1.6), field=(0, 8)),
            ["antiferromagnet", "spin flop"],
            "bicritical",
            (1.23115, 2.11311),
        ),
        (
            FLOP.replace(shape=[4, 4]),
            grid(field=(0, 8), temperature=(0.1, 1.6)),
            ["antiferromagnet", "spin flop"],
            "bicritical",
            (2.11311, 1.23115),
        ),
        (
            square(coupling="shells", shells=[-1, 1]),
            grid(temperature=(1, 9), field=(0, 5)),
            ["antiferromagnet"],
            "tricritical",
            (8 * 2 / 3, 3.5119),
        ),
    ],
)
def test_phases_and_special_points(scenario, axes, names, kind, at):
    diagram = phase_diagram(scenario, axes)
    assert diagram.names == ["paramagnet", *names]
    assert diagram.special == [(kind, pytest.approx(at, rel=1e-3, abs=1e-6))]
    assert diagram.phase.shape == (11, 11)
    assert len(diagram.rows) == 121


def test_the_antiferromagnets_line_is_its_closed_form():
    (line,) = phase_diagram(
        square(strength=-1), grid(temperature=(0.3, 3.9), field=(0, 6))
    ).boundaries
    T, field = line.points.T
    m = np.sqrt(1 - T / 4)
    assert line.order == "continuous"
    assert field == pytest.approx(T * np.arctanh(m) + 4 * m, rel=1e-6)
    assert field.max() > 4


def test_a_thin_phase_hides_in_the_warm_end_of_the_flop():
    """By quadrature over the sphere, the flopped state is a saddle where it begins."""
    z, weights = np.polynomial.legendre.leggauss(60)
    angle = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    spins = np.array([np.repeat(z, 60), np.outer(np.sqrt(1 - z**2), np.cos(angle)).ravel()])
    T = 1.15

    def one_site(h):
        p = np.repeat(weights, 60) * np.exp((h @ spins + 0.3 * spins[0] ** 2) / T)
        mean = spins @ p / p.sum()
        return mean, ((spins * p) @ spins.T / p.sum() - np.outer(mean, mean)) / T

    found = transitions(FLOP.replace(temperature=T), "field", 1, 2.5)
    field = np.array([found[0].value, 0])
    m = fsolve(lambda m: one_site(field - 4 * m * [1, -1])[0] - m, [0.26, 0.3], xtol=1e-13)
    chi = one_site(field - 4 * m * [1, -1])[1]
    # The mode that makes the two sublattices unequal along the field.
    assert 1 < np.linalg.eigvals(4 * chi * [1, -1]).max() < 1.001
    assert "too thin" in found.notes[-1]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (square(), (0, 0.5, 1, 3)),
        (square(spin="heisenberg", strength=-1), (0, 0.5, 1, 3)),
        (mfcore.load("europium-oxide"), (0, 0.5, 1, 3)),
        (mfcore.load("chain-paper"), (0, 0.5, 1, 3)),
        (CAPEL.replace(anisotropy=-8 / 3 * np.log(2)), (0.5, 0.25, 1, 5)),
    ],
)
def test_exponents(scenario, expected):
    found = exponents(scenario)
    assert (found.alpha, found.beta, found.gamma, found.delta) == pytest.approx(expected, abs=0.03)


def test_a_jump_has_no_exponents():
    with pytest.raises(ValueError, match="jump"):
        exponents(square(spin="potts", states=3))


def test_a_box_that_is_too_small_is_noted():
    oxide = mfcore.load("europium-oxide").replace(shells=[2, -3])
    assert any("cannot hold" in note for note in transitions(oxide, "temperature", 60, 100).notes)


def test_the_command_prints_saves_and_draws(tmp_path, capsys):
    axes = ["--over", "temperature=0.1:1.6:9", "--over", "field=0:8:9"]
    files = ["--out", str(tmp_path / "a.json"), "--plot", str(tmp_path / "a.svg")]
    assert main(["phases", "spin-flop", *axes, *files]) == 0
    assert "Bicritical point at (1.231, 2.113)" in capsys.readouterr().out
    assert json.loads((tmp_path / "a.json").read_text())["special"][0]["kind"] == "bicritical"
    assert "#a9d0ee" in (tmp_path / "a.svg").read_text()
