"""The trial distribution: each spin in turn is drawn from its own law, in a field that is linear
in the spins before it.

For XY and Heisenberg spins the draw is a bijection of uniform noise with a triangular Jacobian:
an autoregressive normalising flow. A first draw chooses among the mean field's phases, so that a
broken symmetry can be restored. Configurations are (spins, components, samples).
"""

import numpy as np
from scipy.linalg import cholesky

from ..model import Model
from ..numerics.arrays import Array, Indices
from ..numerics.pacing import checkpoint
from ..observables.order import order_parameter, uniform_order
from .bonds import Bonds, log_mean_exp
from .conditionals import pick, transport

#: How many components of earlier spins a spin listens to one by one.
_INPUTS = 20


def _parents(bonds: Bonds, most: int) -> list[Indices]:
    """The earlier spins that would tell most about each, in a nearly critical Gaussian model."""
    count = len(bonds.free)
    links = np.zeros((count, count))
    links[bonds.first, bonds.second] = bonds.sizes / bonds.sizes.max(initial=1e-300)
    links += links.T
    precision = np.diag(1.05 * links.sum(axis=1) + 1e-12) - links
    # Eliminating the later spins first leaves, in each row, the regression on the earlier ones.
    factor = np.abs(cholesky(precision[::-1, ::-1]))[::-1, ::-1]
    rows = [factor[site, :site] for site in range(count)]
    ranked = [np.argsort(-row, kind="stable")[:most] for row in rows]
    return [r[row[r] > 0.01 * row.max(initial=0.0)] for row, r in zip(rows, ranked, strict=True)]


class Network:
    """It starts as the mixture of `phases` (phase, component, spin), which are reduced fields."""

    def __init__(self, model: Model, bonds: Bonds, phases: Array, shares: Array) -> None:
        self.free, self.shares = bonds.free, shares
        self.spin = model.spin.at(bonds.free)
        #: What measures the size of the magnetisation, and the model's own order.
        self.orders = [
            order._replace(patterns=order.patterns[..., bonds.free])
            for order in (uniform_order(model), order_parameter(model))
        ]
        self.field = (model.gain * model.field)[:, bonds.free].T
        count, components = self.field.shape
        rule = self.spin.quadrature(0) if self.spin.discrete else None
        self._states = None if rule is None else rule[0]
        self.laws = [self.spin.at(np.array([site])) for site in range(count)]
        blocks = bonds.blocks * np.eye(components) if bonds.blocks.shape[1] == 1 else bonds.blocks
        earlier = np.zeros((count, components, count, components))
        earlier[bonds.second, :, bonds.first] = blocks.swapaxes(1, 2)
        #: K from each spin to those before it, over its largest entry, which is `_scales`.
        self._scales = np.abs(earlier).max(axis=(1, 2, 3), initial=1e-300)
        self._earlier = earlier / self._scales[:, None, None, None]
        self.parents = _parents(bonds, max(_INPUTS // components, 1))
        #: By spin: its field from its phase, from its parents, and from the pull of all before it.
        self.weights = [
            np.hstack([phases[:, :, site].T, np.zeros((components, components * (len(found) + 1)))])
            for site, found in enumerate(self.parents)
        ]

    def pull(self, spins: Array, site: int) -> Array:
        """Σ K s over the spins before this one, in units of the largest K."""
        _, components, samples = spins.shape
        row = self._earlier[site, :, :site].reshape(components, -1)
        return row @ spins[:site].reshape(-1, samples)

    def inputs(self, spins: Array, pull: Array, site: int) -> Array:
        return np.vstack([spins[self.parents[site]].reshape(-1, spins.shape[2]), pull])

    def push(self, phase: Indices, noise: Array) -> tuple[Array, Array, Array]:
        """From uniform noise (spins, 1 or 2, samples): the spins, their pulls, and their fields
        without the phase's part."""
        spins, pulls, fields = np.empty((3, *self.field.shape, len(phase)))
        known = len(self.shares)
        for site, weights in enumerate(self.weights):
            checkpoint()
            pulls[site] = self.pull(spins, site)
            fields[site] = weights[:, known:] @ self.inputs(spins, pulls[site], site)
            t = fields[site] + weights[:, phase]
            if self._states is None:
                spins[site] = transport(t, noise[site])
            else:
                exponents = self._states.T @ t + self.laws[site].log_weights(self._states)
                spins[site] = self._states[:, pick(exponents, noise[site, 0])]
        return spins, pulls, fields

    def log_density(self, spins: Array, fields: Array) -> Array:
        """ln q against the normalised uniform measure, summed over the phases. It leaves out the
        anisotropy's factor, which the true weight has too."""
        count, components, samples = spins.shape
        terms = np.empty((len(self.shares), samples))
        for phase in range(len(self.shares)):
            t = fields + np.array([weights[:, [phase]] for weights in self.weights])
            log_z = self.spin.log_partition(t.transpose(1, 2, 0).reshape(components, -1))
            terms[phase] = np.einsum("ncs,ncs->s", t, spins) - log_z.reshape(-1, count).sum(axis=1)
        return log_mean_exp(terms, self.shares)

    def energy(self, spins: Array, pulls: Array) -> Array:
        """βH without the anisotropy."""
        felt = self.field[..., None] + self._scales[:, None, None] * pulls
        return -np.einsum("ncs,ncs->s", felt, spins)

    def draw(self, samples: int, rng: np.random.Generator) -> "Batch":
        count, components = self.field.shape
        phase = pick(np.log(self.shares)[:, None], rng.random(samples))
        return Batch(self, phase, rng.random((count, max(components - 1, 1), samples)))


class Batch:
    """Independent configurations. The mean of `losses` is an upper bound on βF."""

    def __init__(self, network: Network, phase: Indices, noise: Array) -> None:
        self.phase = phase
        self.spins, self.pulls, self.fields = network.push(phase, noise)
        self.energies = network.energy(self.spins, self.pulls)
        self.losses = self.energies + network.log_density(self.spins, self.fields)
