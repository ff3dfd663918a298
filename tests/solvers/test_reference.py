"""Every method against the reference cases and the paper's figures."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import i0e, i1e

from mfcore import Scenario, load, solve, walk
from mfcore.spins.sphere import VonMisesFisher
from mfcore.theory import molecular_field
from tests.oracles import CASES

FRUSTRATED = ["antiferro-square", "dipolar-square"]
METASTABLE = [name for name, case in CASES.items() if "free_energy_from_saturation" in case]
PLAIN = [name for name in CASES if name not in [*FRUSTRATED, *METASTABLE, "chain-near-critical"]]


def check(name, method, **options):
    case = CASES[name]
    solution = solve(Scenario(**case["scenario"]), method, **options)
    assert solution.converged
    allowed = 1e-9 * max(1, abs(case["free_energy"]))
    assert solution.free_energy <= case["free_energy"] + allowed
    if "polarization" in case:
        assert solution.free_energy >= case["free_energy"] - allowed
        np.testing.assert_allclose(solution.polarization, case["polarization"], rtol=0, atol=1e-8)
    return solution


@pytest.mark.parametrize("name", CASES)
def test_auto(name):
    assert check(name, "auto").optimality != "none"


@pytest.mark.parametrize("method", ["gmf", "newton"])
@pytest.mark.parametrize("name", PLAIN)
def test_one_start_is_enough(name, method):
    check(name, method)


@pytest.mark.parametrize(
    "name", [n for n in PLAIN if n.startswith(("chain", "xy", "ising", "clock"))]
)
def test_message_passing(name):
    check(name, "message-passing")


@pytest.mark.parametrize("name", ["xy-plaquette-quenched", "chain-field-ramp"])
def test_annealing(name):
    check(name, "annealing")


@pytest.mark.parametrize("name", METASTABLE)
def test_the_walk_stops_in_the_metastable_state(name):
    solution = solve(Scenario(**CASES[name]["scenario"]), "gmf")
    assert solution.free_energy == pytest.approx(
        CASES[name]["free_energy_from_saturation"], abs=1e-9
    )
    assert (solution.converged, solution.optimality) == (True, "local")


def test_a_cycle_is_reported():
    solution = solve(load("antiferro-square"), "gmf")
    assert (solution.converged, solution.optimality) == (False, "none")
    assert "cycles" in solution.message


def test_the_papers_chain():
    steps = list(walk(Scenario()))
    assert [step.tau for step in steps] == list(range(1, 14))
    assert steps[-1].error < 1e-10 < steps[-2].error
    moments = np.r_[2, np.ones(98), 2]
    change = moments[:, None] * (steps[1].polarization - steps[0].polarization)
    assert steps[1].error == pytest.approx(np.linalg.norm(change))
    assert np.all(np.diff([step.free_energy for step in steps]) < 1e-12)
    reduced = moments * molecular_field(steps[-1])[:, 0]
    np.testing.assert_allclose(reduced[:4], [4.753, 5.869, 4.575, 4.434], atol=5e-4)


def test_a_small_step_is_not_a_small_error():
    stopped = solve(load("chain-near-critical"), "gmf", tol=1e-6)
    assert stopped.iterations == 18_943
    assert stopped.optimality == "none"
    assert 1e-3 < stopped.error_bound < 2e-2
    assert check("chain-near-critical", "newton").iterations < 20


@pytest.mark.parametrize("method", ["auto", "gmf", "newton", "message-passing"])
@pytest.mark.parametrize("beta", [1e-9, 1, 1e9])
@pytest.mark.parametrize("count", [1, 2])
def test_one_and_two_dipoles_at_any_temperature(count, beta, method):
    def image(x):
        t = 2 * beta * (0.2 + 2 * (count - 1) * x)
        return 2 * i1e(t) / i0e(t)

    expected = brentq(lambda x: image(x) - x, 0, 2, xtol=1e-30)
    solution = solve(Scenario(shape=[count], beta=beta), method)
    assert solution.converged
    np.testing.assert_allclose(solution.polarization, [[expected, 0]] * count, atol=1e-8)
    t = 2 * beta * (0.2 + 2 * (count - 1) * expected)
    log_z = np.log(i0e(t)) + t if t > 1e-4 else t * t / 4
    free_energy = count * ((count - 1) * expected**2 - log_z / beta)
    assert solution.free_energy == pytest.approx(free_energy, abs=1e-7)


@pytest.mark.parametrize(
    "name",
    ["chain-paper", "ising-square", "heisenberg-slab", "sphere-7", "clock-6", "su2"]
    + [f"frame-{kind}" for kind in ("o3", "so3", "v32")],
)
def test_mcmc_agrees_within_its_noise(name):
    scenario = Scenario(**CASES[name]["scenario"])
    if name != "chain-paper":
        scenario.field = 5  # in a weak field, a slow turn of the whole outlasts these 30 sweeps
    steps = walk(scenario, "mcmc", max_steps=50)
    late = np.array([step.polarization for step in steps])[20:]
    miss = late.mean(axis=0) - solve(scenario).polarization
    assert np.linalg.norm(miss) < np.linalg.norm(late.std(axis=0)) * 1.5
    assert np.abs(miss).max() < 0.2


def test_mcmc_is_seeded_and_never_uses_the_activation(monkeypatch):
    for name in ("mean", "log_partition", "susceptibility"):
        monkeypatch.setattr(VonMisesFisher, name, None)

    def errors(**keys):
        return [step.error for step in walk(Scenario(shape=[20], **keys), "mcmc", max_steps=25)]

    assert errors(samples=100) == errors(samples=100) != errors(samples=100, seed=1)
    floors = [np.mean(errors(samples=samples)[8:]) for samples in (100, 10_000)]
    assert floors[0] / floors[1] == pytest.approx(10, rel=0.25)


def test_running_out_of_steps_is_reported():
    for method in ("auto", "gmf", "newton", "mcmc", "message-passing"):
        solution = solve(load("chain-near-critical"), method, max_steps=2)
        assert (solution.converged, solution.iterations, solution.optimality) == (False, 2, "none")
