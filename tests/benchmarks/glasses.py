"""Weighted graphs to cut, and the two programs that cut them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from mfcore import Scenario, solve
from mfcore.couplings import forget_couplings

#: The best cuts that anyone has published.
BEST_KNOWN = {
    "G1": 11624,
    "G6": 2178,
    "G11": 564,
    "G14": 3064,
    "G18": 992,
    "G22": 13359,
    "G32": 1410,
    "G43": 6660,
}


class Graph(NamedTuple):
    name: str
    count: int
    first: np.ndarray
    second: np.ndarray
    weights: np.ndarray

    def cut(self, signs):
        return round(self.weights[signs[self.first] != signs[self.second]].sum())

    def scenario(self, **keys):
        edges = np.c_[self.first, self.second, -self.weights]
        usual = {"spin": "ising", "beta": 20, "field": 0, "d_boundary": 1}
        return Scenario(shape=[self.count], coupling="graph", edges=edges, **usual | keys)

    def our_cut(self, scenario):
        forget_couplings()
        solution = solve(scenario)
        assert solution.optimality != "none"
        return self.cut(solution.polarization[:, 0] > 0)

    def annealer(self):
        """A function from a seed to the best cut of 32 reads of 1,000 sweeps."""
        from dimod import BinaryQuadraticModel
        from dwave.samplers import SimulatedAnnealingSampler

        model = BinaryQuadraticModel.from_numpy_vectors(
            np.zeros(self.count), (self.first, self.second, self.weights), 0, "SPIN"
        )

        def run(seed):
            sampler = SimulatedAnnealingSampler()
            best = sampler.sample(model, num_reads=32, num_sweeps=1000, seed=seed).first.sample
            return self.cut(np.array([best[site] for site in range(self.count)]))

        return run


def gset(folder):
    """Those of the graphs with a best known cut that are in the folder, as G1 or G1.txt."""
    for name in BEST_KNOWN:
        found = [p for p in (Path(folder, name), Path(folder, f"{name}.txt")) if p.exists()]
        for path in found[:1]:
            first, second, weights = np.loadtxt(path, skiprows=1, dtype=int).T
            count = int(path.read_text().split()[0])
            yield Graph(name, count, first - 1, second - 1, 1.0 * weights)


def torus(*shape):
    index = np.arange(np.prod(shape)).reshape(shape)
    first = np.tile(index.ravel(), len(shape))
    second = np.concatenate([np.roll(index, 1, axis).ravel() for axis in range(len(shape))])
    weights = np.random.default_rng(index.size).choice([-1.0, 1.0], len(first))
    return Graph(f"±J torus, {'×'.join(map(str, shape))}", index.size, first, second, weights)


def random_graph(count, degree, kind):
    rng = np.random.default_rng(count + degree)
    pairs = np.unique(np.sort(rng.integers(count, size=(count * degree // 2, 2))), axis=0)
    first, second = pairs[pairs[:, 0] != pairs[:, 1]].T
    weights = {
        "unit": np.ones(len(first)),
        "±1": rng.choice([-1.0, 1.0], len(first)),
        "Gaussian": 100 * rng.standard_normal(len(first)),
    }[kind]
    name = f"random, {count:,} sites of degree {degree}, {kind} weights"
    return Graph(name, count, first, second, weights)


def generated():
    yield from (torus(32, 32), torus(100, 100), torus(10, 10, 10), torus(21, 21, 21))
    yield random_graph(1000, 6, "±1")
    yield random_graph(3000, 4, "Gaussian")
    yield random_graph(5000, 10, "±1")
    yield random_graph(10_000, 3, "unit")
