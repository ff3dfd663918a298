"""Models, and exact answers that share no code with the methods."""

from itertools import combinations

import numpy as np

from mfcore import Scenario, solve, studies, theory

CRITICAL = np.arcsinh(1.0) / 2
ENDLESS = {"periodic": True, "images": "all"}
TWIST = [[1.0, 0.7, -0.2], [-0.4, 0.6, 0.3], [0.5, 0.1, -0.8]]


def plain(spin="ising", **keys):
    return Scenario(**{"spin": spin, "coupling": "nearest", "field": 0, "d_boundary": 1} | keys)


def torus(side, **keys):
    return plain(**{"shape": [side, side], "periodic": True, "beta": CRITICAL} | keys)


def glass(seed, **keys):
    rng = np.random.default_rng(seed)
    edges = [[i, j, rng.normal(0, 0.25)] for i, j in combinations(range(16), 2)]
    usual = {"shape": [16], "coupling": "graph", "edges": edges, "beta": 0.5, "field": 0.3}
    return plain(**usual | keys)


def dipoles():
    """The paper's chain cut to 20, at its own mean-field β_c."""
    chain = Scenario(shape=[20])
    return chain.replace(beta=theory.critical_beta(chain))


def torus_free_energy(side, beta=CRITICAL):
    """By the transfer matrix of a row."""
    rows = 1 - 2 * (np.arange(2**side)[:, None] >> np.arange(side) & 1)
    within = (rows * np.roll(rows, 1, axis=1)).sum(axis=1) / 2
    values = np.linalg.eigvalsh(np.exp(beta * (rows @ rows.T + within + within[:, None])) / 2**side)
    return -np.log((values**side).sum()) / beta


def gap_left(result, truth=None):
    """The error in F, as a share of mean field's."""
    scenario = result.scenario
    truth = studies.exact_equilibrium(scenario).free_energy if truth is None else truth
    return (result.free_energy - truth) / (solve(scenario).free_energy - truth)
