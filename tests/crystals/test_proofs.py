"""No start beats a proved minimum, and the sampler is fair, with J_ii, 3×3 bonds and anisotropy."""

import itertools

import numpy as np
import pytest

from mfcore import solve
from mfcore.studies import exact_equilibrium
from tests.crystals.cases import blocks, endless

SPINS = [
    {"spin": "ising"},
    {"spin": "ising", "spin_s": 1, "anisotropy": -1.9},
    {"spin": "ising", "spin_s": 1.5, "anisotropy": -1},
    {"spin": "xy", "anisotropy": -1},
    {"spin": "heisenberg", "anisotropy": 1.5, "easy_axis": [0, 1, 1]},
    {"spin": "heisenberg", "anisotropy": -4},
    {"spin": "quantum", "spin_s": 1, "anisotropy": -2},
    {"spin": "quantum", "spin_s": 2, "anisotropy": 1, "easy_axis": [0, 0, 1]},
]


@pytest.mark.parametrize("spin", SPINS, ids=str)
def test_no_start_beats_a_proof_or_a_lower_bound(spin):
    rng, proofs = np.random.default_rng(len(str(spin))), 0
    twisted = [[0, 0, [1, 0], rng.normal(size=(3, 3)).tolist()], [0, 0, [0, 1], 0.7]]
    couplings = [
        {"coupling": "nearest"},
        {"coupling": "nearest", "strength": -1},
        {"coupling": "dipolar"},
        {"coupling": "bonds", "bonds": twisted},
    ]
    for coupling, beta in itertools.product(couplings, (0.25, 1.5)):
        shape, field = rng.integers(1, 3, 2), rng.choice([0, 0.05, 1])
        scenario = endless(shape=shape, beta=beta, field=field, **spin, **coupling)
        solution = solve(scenario)
        proofs += solution.optimality == "global"
        floor = solution.free_energy if solution.optimality == "global" else solution.lower_bound
        for _ in range(3):
            start = rng.uniform(-0.55, 0.55, solution.polarization.shape)
            assert solve(scenario, method="relax", start=start).free_energy >= floor - 1e-9
    assert proofs >= 3


def test_true_equilibrium_counts_a_spin_s_own_images():
    scenario = endless(spin="ising", spin_s=1, shape=[3, 3], anisotropy=-1, field=0.2, beta=0.3)
    states = np.array(list(itertools.product([-1, 0, 1], repeat=9)))
    energies = -0.5 * np.einsum("ki,ij,kj->k", states, blocks(scenario)[:, 0, :, 0], states)
    energies += (states**2 - 0.2 * states).sum(axis=1)
    weights = np.exp(-0.3 * energies)
    truth = exact_equilibrium(scenario)
    np.testing.assert_allclose(truth.polarization[:, 0], weights @ states / weights.sum())
