"""A sweep solves its points together, and each must be as good as when it is solved alone."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mfcore import Scenario, solve, theory
from mfcore.model import Model
from mfcore.model.batch import Batch
from mfcore.studies import sweep

ENDLESS = {"periodic": True, "images": "all", "coupling": "nearest", "field": 0}


def random_model(rng):
    spin = str(rng.choice(["ising", "xy", "heisenberg", "quantum", "potts"]))
    keys = {"spin": spin, "coupling": "shells", "shells": rng.normal(size=3).round(2).tolist()}
    keys["shape"] = [[2, 2], [3, 3], [4, 2], [6], [2, 2, 2]][rng.integers(5)]
    if spin == "potts":
        keys["states"] = 3
    elif rng.random() < 0.6:
        keys["anisotropy"] = round(rng.normal(), 2)
    if spin in ("ising", "quantum"):
        keys["spin_s"] = float(rng.choice([0.5, 1, 1.5]))
    if spin in ("xy", "heisenberg", "quantum"):
        keys["field_angle"] = float(rng.choice([0, 35, 90]))
    return Scenario(**ENDLESS | keys)


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(k, marks=pytest.mark.thorough) for k in range(8, 60))]
)
def test_no_point_is_worse_than_solve_or_claims_more(seed):
    scenario = random_model(rng := np.random.default_rng(seed))
    axes = {"temperature": np.linspace(0.15, 3, 9), "field": np.linspace(0, 5, 9)}
    rows = list(sweep(scenario, axes, branches=False))
    for row in rng.choice(rows, 10, replace=False):
        alone = solve(scenario.replace(temperature=row["temperature"], field=row["field"]))
        gap = row["free_energy"] - alone.free_energy / scenario.sites
        assert gap < 1e-8, row
        assert gap > -1e-8 or alone.optimality != "global", row


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(k, marks=pytest.mark.thorough) for k in range(3, 20))]
)
def test_so_it_is_when_a_coupling_is_swept_on_a_larger_box(seed):
    rng = np.random.default_rng(seed)
    scenario = random_model(rng).replace(shape=[6, 6], temperature=0.6, field=0.3)
    for row in sweep(scenario, {"shells[1]": np.linspace(-1, 0.5, 7)}, branches=False):
        shells = [scenario.shells[0], row["shells[1]"], scenario.shells[2]]
        alone = solve(scenario.replace(shells=shells))
        gap = row["free_energy"] - alone.free_energy / scenario.sites
        assert gap < 1e-8, row
        assert gap > -1e-8 or alone.optimality != "global", row


@pytest.mark.parametrize("members", [[0], [1], [1, 0]])
@pytest.mark.parametrize("shape", [[2, 2], [6, 6], [20, 20]])
def test_each_member_gets_its_own_coupling_and_keeps_its_state(shape, members):
    models = [Model.of(Scenario(**ENDLESS, shape=shape, strength=J)) for J in (-1, 2)]
    batch = Batch.of(models).take(np.array(members))
    m = np.random.default_rng(0).normal(size=batch.field.shape)
    before = m.copy()
    pulls = batch.couple(m)
    assert (m == before).all()
    for k, member in enumerate(members):
        assert pulls[..., k] == pytest.approx(models[member].coupling(before[..., k]))


def test_rows_do_not_depend_on_the_workers():
    scenario = Scenario(**ENDLESS, spin="ising", strength=-1, shape=[2, 2])
    axes = {"spin_s": [0.5, 1, 1.5], "field": np.linspace(0, 5, 12)}
    with ThreadPoolExecutor(3) as executor:
        assert list(sweep(scenario, axes, executor=executor)) == list(sweep(scenario, axes))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (
            {"shape": [1], "temperature": 0.2, "field_direction": [0, 0, 1]},
            {"magnetisation": 0.8873, "susceptibility": 0.07275},
        ),
        (
            {"shape": [2, 2], "temperature": 0.3, "strength": -1},
            {"magnetisation": 0, "susceptibility": 0.125},
        ),
        (
            {"shape": [26, 26], "temperature": 0.3, "strength": -1},
            {"magnetisation": 0, "susceptibility": 0.125},
        ),
        (
            {
                "spin": "quantum",
                "lattice": "triangular",
                "shape": [3, 3],
                "strength": -1,
                "temperature": 0.1,
            },
            {"heat_capacity": 0},
        ),
    ],
)
def test_responses_in_no_field_are_limits_from_a_small_one(keys, expected):
    scenario = Scenario(**ENDLESS | {"spin": "heisenberg"} | keys)
    row = next(sweep(scenario, {"temperature": [keys["temperature"], 0.5]}))
    for found in row, theory.thermodynamics(solve(scenario))._asdict():
        assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "gap"),
    [
        ({"spin": "xy", "shape": [2, 2], "shells": [-1, -0.8]}, 4 + 8 * 0.8),
        ({"spin": "xy", "shape": [2, 2, 2], "shells": [1, -0.5]}, -4 + 16 * 0.5),
        ({"spin": "heisenberg", "shape": [2, 2, 2], "shells": [1, -0.8]}, -4 + 16 * 0.8),
        ({"spin": "quantum", "lattice": "fcc", "shape": [2, 2, 2], "shells": [-1, -1]}, 24),
    ],
)
def test_waves_that_tie_lie_across_a_small_field(keys, gap):
    """Then 1/χ is the gap from J(0) up to the J(q) of the order, at any temperature below T_c."""
    scenario = Scenario(**ENDLESS | {"coupling": "shells", "field_angle": 20} | keys)
    for row in sweep(scenario, {"temperature": np.linspace(0.2, 1, 5)}):
        assert 1 / row["susceptibility"] == pytest.approx(gap, rel=1e-6)


@pytest.mark.parametrize("angle", [0, 30, 90])
@pytest.mark.parametrize("dipolar", [0, 0.075, 0.15, 0.225])
def test_a_frozen_ferromagnet_has_no_susceptibility(dipolar, angle):
    keys = {"spin": "quantum", "shape": [2, 2], "dipolar": dipolar, "field_angle": angle}
    for row in sweep(Scenario(**ENDLESS | keys), {"temperature": np.linspace(0.05, 0.3, 6)}):
        assert (row["magnetisation"], row["susceptibility"]) == pytest.approx((1, 0), abs=1e-9)


def test_a_quantum_spin_held_on_its_hard_axis_has_metastable_rows():
    keys = {"coupling": "bonds", "bonds": [[0, 0, [1], np.diag([1, 0, 0])]], "shape": [1]}
    scenario = Scenario(**ENDLESS | keys, spin="quantum", spin_s=1, anisotropy=-0.96)
    rows = list(sweep(scenario, {"temperature": [0.4, 0.47]}))
    assert [row["branch"] for row in rows] == ["stable", "metastable"] * 2


@pytest.mark.parametrize("length", [4, 180])
def test_a_box_does_as_well_as_the_short_periods_that_it_holds(length):
    bonds = [
        [0, 0, n, J] for n, J in [([1, 0, 0], 1), ([2, 0, 0], -0.6), ([0, 1, 0], 1), ([0, 0, 1], 1)]
    ]
    keys = {"coupling": "bonds", "bonds": bonds, "shape": [length, 1, 1], "temperature": 2}
    assert solve(Scenario(**ENDLESS | keys, spin="ising")).free_energy / length < -1.22495
