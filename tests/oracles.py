"""Slow, plain implementations that share no code with the core."""

import itertools
import json
from pathlib import Path

import numpy as np
from scipy import optimize, special

CASES = {c["name"]: c for c in json.loads((Path(__file__).parent / "data/cases.json").read_text())}


def pair_blocks(shape, periodic, coupling, components, spacing=1.0, strength=1.0, exponent=1.0):
    """J as (site, component, site, component), pair by pair and image by image."""
    points = list(itertools.product(*map(range, shape)))
    blocks = np.zeros((len(points), components, len(points), components))
    for (i, p), (j, q) in itertools.permutations(enumerate(points), 2):
        options = []
        for a, b, n, wraps in zip(p, q, shape, periodic, strict=True):
            shifts = [b - a + k * n for k in (-1, 0, 1)] if wraps else [b - a]
            options.append([s for s in shifts if abs(s) == min(map(abs, shifts))])
        images = list(itertools.product(*options))
        for image in images:
            r = np.zeros(max(3, components))
            r[: len(image)] = image
            steps = np.linalg.norm(r)
            if coupling == "dipolar":
                block = (3 * np.outer(r, r) / steps**2 - np.eye(len(r))) / (spacing * steps) ** 3
            elif coupling == "power":
                block = np.eye(len(r)) / (spacing * steps) ** exponent
            else:
                block = np.eye(len(r)) * (steps == 1)
            blocks[i, :, j] += strength * block[:components, :components] / len(images)
    return blocks


def graph_matrix(count, edges):
    matrix = np.zeros((count, count))
    for i, j, weight in edges:
        matrix[i, j] = matrix[j, i] = weight
    return matrix


def random_graph(rng, spin, frustrated=True, **keys):
    """The keys of a small random model."""
    count = int(rng.integers(2, 6))
    low = -1.5 if frustrated else 0.0
    edges = [[i, j, rng.uniform(low, 1.5)] for i, j in itertools.combinations(range(count), 2)]
    return dict(
        spin=spin,
        shape=[count],
        coupling="graph",
        edges=edges,
        beta=10 ** rng.uniform(-0.7, 0.7),
        field=(rng.uniform(low, 1.5, count) * 10 ** rng.uniform(-2, 0)).tolist(),
        moments=rng.uniform(0.5, 1.5, count).tolist(),
        **keys,
    )


def lowest_free_energy(keys, rng, starts=25):
    """The least F of a planar graph model, by BFGS from many starts, with a sum over angles."""
    count, beta, moments = keys["shape"][0], keys["beta"], np.array(keys["moments"])
    number = {"ising": 2, "xy": 256, "clock": keys.get("states")}[keys["spin"]]
    angles = 2 * np.pi * np.arange(number) / number
    states = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    turn = np.radians(keys.get("field_angle", 0))
    field = np.outer(keys["field"], [np.cos(turn), np.sin(turn)])
    matrix = graph_matrix(count, keys["edges"])

    def free_energy(flat):
        t = flat.reshape(count, 2)
        logs = special.log_softmax(t @ states.T, axis=1)
        p = np.exp(logs)
        mean = p @ states
        m = moments[:, None] * mean
        value = -np.sum(m * (matrix @ m / 2 + field)) + np.sum(p * (logs + np.log(number))) / beta
        force = t / beta - moments[:, None] * (matrix @ m + field)
        spread = states[None] - mean[:, None]
        return value, np.einsum("nk,nka,nkb,nb->na", p, spread, spread, force).ravel()

    trials = (rng.normal(0, 1.5, 2 * count) for _ in range(starts))
    return min(
        optimize.minimize(free_energy, t, jac=True, method="L-BFGS-B", tol=1e-13).fun
        for t in trials
    )


def ising_chain(count, beta, field):
    """F and the polarization of the open chain with J = 1, by its transfer matrix."""
    spins = np.array([1.0, -1.0])
    site = np.exp(beta * field * spins)
    bond = np.exp(beta * np.outer(spins, spins))
    messages = [np.ones(2)]
    for _ in range(count - 1):
        messages.append(bond @ (site * messages[-1]))
    beliefs = np.array(messages) * site * np.array(messages[::-1])
    return -np.log(beliefs[0].sum() / 2**count) / beta, beliefs @ spins / beliefs.sum(axis=1)
