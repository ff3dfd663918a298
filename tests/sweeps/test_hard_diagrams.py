"""Diagrams with faint orders, weak jumps, thin wedges and degenerate regions."""

import numpy as np
import pytest
from scipy.optimize import brentq

import mfcore
from mfcore.studies import phase_diagram, transitions

from .test_phases import FLOP, grid, square


def triangular(**keys):
    return square(lattice="triangular", shape=[3, 3], strength=-1, **keys)


@pytest.mark.parametrize(
    ("temperature", "field"),
    [((0.8, 1.7, 9), (0.1, 6.6, 11)), ((0.11, 1.54, 11), (0.87, 3.56, 16))],
)
def test_the_spin_flop_does_not_depend_on_the_grid(temperature, field):
    axes = {"temperature": np.linspace(*temperature), "field": np.linspace(*field)}
    diagram = phase_diagram(FLOP, axes)
    assert diagram.names == ["paramagnet", "antiferromagnet", "spin flop"]
    assert diagram.special == [("bicritical", pytest.approx((1.23115, 2.11311), rel=1e-3))]


@pytest.mark.parametrize("field", [0.005, 0.03, 1])
def test_a_cubic_term_makes_even_the_weakest_transition_a_jump(field):
    found = transitions(triangular(field=field), "temperature", 2.5, 3.5)
    assert (found[-1].order, found[-1].below) == ("first", "up-up-down")


@pytest.mark.parametrize("scenario", [triangular(), square(spin="clock", states=5)])
def test_a_term_of_higher_order_does_not(scenario):
    assert transitions(scenario, "temperature", 1.5, 3.5)[-1].order == "continuous"


@pytest.mark.parametrize(("spin", "components"), [("xy", 2), ("heisenberg", 3)])
def test_a_degenerate_region_has_only_its_outer_line(spin, components):
    diagram = phase_diagram(triangular(spin=spin), grid(temperature=(0.1, 1.7), field=(0, 10)))
    assert diagram.names == ["paramagnet", "three sublattices"]
    assert diagram.special == []
    (line,) = diagram.boundaries
    assert line.points[:, 0].max() == pytest.approx(3 / components)


@pytest.mark.parametrize(
    ("keys", "other", "point"),
    [
        ({"spin": "xy", "shells": [-1, 0]}, "antiferromagnet", (-1 / 2, 1)),
        ({"shells": [1, 0]}, "ferromagnet", (-1 / 2, 2 / 3)),
        ({"lattice": "triangular", "shape": [6, 6]}, "120° order", (-1 / 8, 3 / 4)),
    ],
)
def test_stripes_that_mix_freely_set_in_by_a_jump(keys, other, point):
    """They win where their J(q) is the highest, and then order at that J(q) over the components."""
    scenario = square(**{"spin": "heisenberg", "coupling": "shells", "shells": [-1, 0]} | keys)
    axes = {"shells[1]": np.linspace(3.2 * point[0], 0, 9), "temperature": np.linspace(0.2, 1.2, 9)}
    diagram = phase_diagram(scenario, axes)
    assert diagram.names == ["paramagnet", "stripes", other]
    assert diagram.special == [("bicritical", pytest.approx(point, rel=1e-3))]
    (jump,) = [line for line in diagram.boundaries if "paramagnet" not in line.between]
    assert jump.order == "first"
    assert np.median(jump.points[:, 0]) == pytest.approx(point[0], rel=1e-6)
    assert any("same F" in note for note in diagram.notes)


def test_a_point_on_the_frame_is_kept():
    axes = grid(temperature=(1, 3), field=(0, 0.3))
    triple, critical = phase_diagram(square(spin="potts", states=3), axes).special
    assert triple == ("triple", pytest.approx((2.1640426, 0), abs=1e-3))
    assert critical.kind == "critical"


def test_a_ferrimagnets_canted_wedge_is_followed_to_its_tip():
    """Canted sublattices add up to B/λ, so each length obeys an equation of its own."""
    ferrimagnet, between = mfcore.load("ferrimagnet"), 24 / 35  # meV per squared Bohr magneton

    def length(spin, within, temperature):
        levels = 2 * np.arange(-spin, spin + 1)

        def excess(m):
            weights = np.exp((between + within) * m * levels / (0.08617333262 * temperature))
            return weights @ levels / weights.sum() - m

        return brentq(excess, 0.1, 2 * spin)

    def excess(temperature, field):
        net = length(2.5, 6 * 17 / 25, temperature) - length(3.5, 0, temperature)
        return between * abs(net) - 0.0578838180 * field

    diagram = phase_diagram(ferrimagnet, grid(temperature=(30, 640), field=(0, 2)))
    sides = [line for line in diagram.boundaries if "canted" in line.between]
    assert [line.order for line in sides] == ["continuous"] * 2
    assert [point.kind for point in diagram.special] == ["unresolved", "critical"]
    for line in sides:
        temperature, field = line.points[line.points[:, 1].argmin()]
        assert field < 0.3
        bracket = (118.2541, 125) if temperature > 118.2541 else (110, 118.2541)
        assert temperature == pytest.approx(brentq(excess, *bracket, (field,)), rel=1e-6)


@pytest.mark.parametrize(
    ("scenario", "axes"),
    [
        (square(), grid(temperature=(1, 6), field=(-1, 1))),
        (square(spin="heisenberg", anisotropy=1), grid(field=(-1, 0), beta=(0.2, 2))),
        (mfcore.Scenario(shape=[6]), grid(beta=(0.1, 1), field=(0, 1))),
        (square(), grid(temperature=(1, 3), field=(0, 1))),
        (square(), grid(temperature=(1, 6), field=(0.1, 1))),
    ],
)
def test_a_ferromagnets_one_line_is_what_the_search_finds(scenario, axes, monkeypatch):
    proved = phase_diagram(scenario, axes)
    monkeypatch.setattr("mfcore.studies.phases.diagram.has_one_line", lambda *_: False)
    searched = phase_diagram(scenario, axes)
    assert proved.phase.tolist() == searched.phase.tolist()
    assert proved.special == [(x.kind, pytest.approx(x.at, rel=1e-3)) for x in searched.special]
    for ours, theirs in zip(proved.boundaries, searched.boundaries, strict=True):
        assert ours[:2] == theirs[:2]
        for end in np.min, np.max:
            assert end(ours.points, 0) == pytest.approx(end(theirs.points, 0), rel=1e-3)
