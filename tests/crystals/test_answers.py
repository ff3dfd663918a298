"""Crystals against the reference cases and closed forms."""

import math

import numpy as np
import pytest
from scipy import constants, optimize

from mfcore import Scenario, load, solve, theory
from mfcore.studies import sweep
from tests.crystals.cases import CRYSTALS, blocks, endless


@pytest.mark.parametrize("name", CRYSTALS)
def test_reference_crystal(name):
    case = CRYSTALS[name]
    solution = solve(Scenario(**case["scenario"]))
    excess = solution.free_energy / len(solution.polarization) - case["free_energy_per_site"]
    assert solution.converged
    assert excess < 1e-8
    assert excess > -1e-8 or name == "spin-ice"


@pytest.mark.parametrize(
    ("lattice", "shape", "energy"),
    [
        ("cubic", [2, 2, 2], -2.676788684),
        ("fcc", [1, 1, 1], -2 * math.pi * math.sqrt(2) / 3),
        ("cubic", [2, 2], -2.5494365),
        ("triangular", [1, 1], -2.7585439),
        ("honeycomb", [3, 3], -2.2269047),
    ],
)
def test_dipolar_ground_energy(lattice, shape, energy):
    """These ground states are leading modes of J, so the energy is half its top eigenvalue."""
    scenario = endless(lattice=lattice, shape=shape)
    matrix = blocks(scenario)
    top = np.linalg.eigvalsh(matrix.reshape(3 * len(matrix), -1))[-1]
    assert -top / 2 == pytest.approx(energy, abs=1e-7)
    assert theory.ordering(scenario).temperature == pytest.approx(-2 * energy / 3, abs=1e-7)


@pytest.mark.parametrize(
    ("lattice", "total"), [("cubic", 9.0336216831), ("triangular", 11.0341757349)]
)
@pytest.mark.parametrize("shape", [[1, 1], [3, 5]])
def test_sum_of_inverse_cubes(lattice, total, shape):
    scenario = endless(spin="ising", lattice=lattice, shape=shape, coupling="power", exponent=3)
    assert blocks(scenario).sum(axis=(1, 2, 3)) == pytest.approx(total, abs=1e-9)


@pytest.mark.parametrize(
    ("lattice", "rank", "neighbours"),
    [
        ("cubic", 3, 6),
        ("triangular", 2, 6),
        ("honeycomb", 2, 3),
        ("kagome", 2, 4),
        ("bcc", 3, 8),
        ("fcc", 3, 12),
        ("diamond", 3, 4),
        ("pyrochlore", 3, 6),
    ],
)
def test_ferromagnet_orders_at_its_count_of_neighbours(lattice, rank, neighbours):
    scenario = endless(lattice=lattice, shape=[1] * rank, coupling="nearest", spacing=2.5)
    found = theory.ordering(scenario)
    assert found.temperature == pytest.approx(neighbours / 3, rel=1e-12)
    assert not found.wavevector.any()


def test_spin_ice_orders():
    keys = {"lattice": "pyrochlore", "shape": [1, 1, 1], "easy_axis": "local"}
    ice = endless(spin="ising", coupling="nearest", strength=-3.72, dipolar=1.41, **keys)
    assert theory.ordering(ice).temperature == pytest.approx(3.01214, abs=1e-5)


@pytest.mark.parametrize("kappa", [0.2, 0.26, 0.5, 1.3])
def test_spiral_of_the_frustrated_chain(kappa):
    found = theory.ordering(endless(shape=[1], coupling="shells", shells=[1, -kappa]))
    q = math.acos(min(1, 1 / (4 * kappa)))
    assert abs(found.wavevector[0]) == pytest.approx(q, abs=1e-6)
    assert found.temperature == pytest.approx(2 * (math.cos(q) - kappa * math.cos(2 * q)) / 3)


@pytest.mark.parametrize("s", [0.5, 1, 3.5, 10])
def test_quantum_ferromagnet_follows_brillouin(s):
    keys = {"spin": "quantum", "spin_s": s, "shape": [1, 1, 1], "coupling": "nearest"}
    critical = 6 * (s + 1) / (3 * s)
    assert theory.ordering(endless(**keys)).temperature == pytest.approx(critical)
    levels = np.linspace(-1, 1, round(2 * s) + 1)

    def excess(m):
        return np.average(levels, weights=np.exp(6 * m * levels / (0.7 * critical))) - m

    solution = solve(endless(temperature=0.7 * critical, **keys))
    expected = optimize.brentq(excess, 0.01, 1)
    assert np.linalg.norm(solution.polarization) == pytest.approx(expected, abs=1e-9)


def test_blume_capel_jumps_only_past_its_tricritical_point():
    def jump(anisotropy):
        keys = {"spin": "ising", "spin_s": 1, "shape": [1, 1], "coupling": "nearest"}

        def order(temperature):
            scenario = endless(anisotropy=anisotropy, temperature=temperature, **keys)
            return abs(solve(scenario).polarization[0, 0])

        cold, hot = 0.8, 2.0
        for _ in range(14):
            middle = (cold + hot) / 2
            cold, hot = (middle, hot) if order(middle) > 1e-3 else (cold, middle)
        return cold, order(cold)

    tricritical = -8 / 3 * math.log(2)
    (warm, small), (cool, large) = jump(tricritical + 0.02), jump(tricritical - 0.02)
    assert small < 0.1 and large > 0.3
    assert cool < 4 / 3 < warm


@pytest.mark.parametrize("degrees", [20, 45, 70])
@pytest.mark.thorough
def test_cold_uniaxial_spin_switches_on_the_astroid(degrees):
    angle = math.radians(degrees)
    astroid = 2 / (math.cos(angle) ** (2 / 3) + math.sin(angle) ** (2 / 3)) ** 1.5
    # Exchange with its own images makes the spin a rigid magnet, which heat cannot turn.
    keys = {"shape": [1], "coupling": "nearest", "strength": 500, "anisotropy": 1, "beta": 5}
    scenario = endless(field_direction=[math.cos(angle), math.sin(angle), 0], **keys)
    along = [
        solve(scenario.replace(field=-share * astroid), method="relax", start=[[1, 0, 0]])
        for share in (0.98, 1.02)
    ]
    assert along[0].polarization[0, 0] > 0 > along[1].polarization[0, 0]


def test_magnetic_units_give_the_curie_law_and_nature_s_dipoles():
    keys = {"units": "magnetic", "d_bulk": 5, "d_boundary": 5, "temperature": 4}
    alone = solve(endless(shape=[1], coupling="nearest", strength=0, field=1e-3, **keys))
    bohr = constants.physical_constants["Bohr magneton"][0]
    assert alone.polarization[0, 0] == pytest.approx(25 * bohr * 1e-3 / (12 * constants.k), 1e-6)
    pair = constants.mu_0 / (4 * math.pi) * (5 * bohr) ** 2 / (3e-10) ** 3
    found = theory.ordering(endless(shape=[1, 1, 1], spacing=3, **keys))
    assert found.temperature == pytest.approx(2 * 2.676788684 / 3 * pair / constants.k, 1e-8)


def test_europium_oxide_loses_its_moment_at_its_ordering_temperature():
    scenario = load("europium-oxide")
    critical = (12 * 1.28 + 6 * 0.25) * 4.5 / 10.5 * 1e-3 * constants.e / constants.k
    assert theory.ordering(scenario).temperature == pytest.approx(critical)
    rows = sweep(scenario, {"temperature": [1, critical - 0.1, critical + 0.1]})
    cold, under, over = (abs(row["magnetisation"]) for row in rows)
    assert cold == pytest.approx(7, abs=1e-6) and 0.1 < under < 1 and over < 1e-6


def test_a_box_that_cannot_hold_the_order_is_told_one_that_can():
    keys = {"spin": "xy", "lattice": "triangular", "coupling": "nearest", "strength": -1, "beta": 2}
    (note,) = solve(endless(shape=[4, 4], **keys)).notes
    shape = [int(n) for n in note.partition("shape = [")[2].partition("]")[0].split(",")]
    solution = solve(endless(shape=shape, **keys))
    assert not solution.notes
    order = theory.sublattices(solution)
    directions = order.polarization / np.linalg.norm(order.polarization, axis=1)[:, None]
    assert order.period == (3, 3)
    assert set((directions @ directions[0]).round(6)) == {1, -0.5}
