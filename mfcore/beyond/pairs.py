"""The joint distribution of two spins, which shows the correlation that mean field leaves out."""

from typing import NamedTuple

import numpy as np

from ..model import Model, Solution, state_of
from ..numerics.arrays import Array, Indices
from ..spins import Spin
from .belief import Beliefs
from .bonds import bonds_of, column
from .estimate import Estimate
from .grids import fits_a_grid
from .messages import Propagation, own_terms
from .network import Network

_ANGLES, _HEIGHTS, _BATCHES = 24, 12, 20


class Pair(NamedTuple):
    #: What `centres` measure.
    label: str
    centres: Array
    #: The probability of each bin of the first spin (rows) and the second. It sums to 1.
    joint: Array

    def covariance(self) -> float:
        """The norm of ⟨s s′⟩ − ⟨s⟩⟨s′⟩, as far as the bins show it. Independent spins have 0."""
        angles = np.radians(self.centres)
        values = np.array([np.cos(angles), np.sin(angles)] if "°" in self.label else [self.centres])
        if self.label == "state":
            values = np.eye(len(self.centres))
        excess = self.joint - np.outer(self.joint.sum(axis=1), self.joint.sum(axis=0))
        return float(np.linalg.norm(values @ excess @ values.T))


class _Bins:
    """Bins of equal measure, and evenly spread states that fill them."""

    def __init__(self, spin: Spin) -> None:
        self._spin = spin
        if spin.components == 3 and not spin.discrete:
            self.label, self.centres = "s_x", (np.arange(_HEIGHTS) + 0.5) * 2 / _HEIGHTS - 1
            heights = (np.arange(4 * _HEIGHTS) + 0.5) / (2 * _HEIGHTS) - 1
            ring = spin.direction(np.arange(32) * 360 / 32)[:2]
            self.points = np.vstack([heights.repeat(32), np.kron(np.sqrt(1 - heights**2), ring)])
        elif not spin.discrete:
            self.label, self.centres = "angle (°)", np.arange(1, _ANGLES + 1) * 360 / _ANGLES - 180
            self.points = spin.direction(np.arange(15 * _ANGLES) * 24 / _ANGLES)
        else:
            degrees, self.points = spin.circle()
            self.label = {1: "s", 2: "angle (°)"}.get(spin.components, "state")
            self.centres = np.sort(self.points[0]) if spin.components == 1 else degrees
            if self.label == "state":
                self.centres = np.arange(1.0, len(degrees) + 1)

    def of(self, spins: Array) -> Indices:
        if self._spin.discrete and self._spin.components > 1:
            return (self.points.T @ spins).argmax(axis=0)
        if self._spin.components == 2:
            return (self._spin.direction(self.centres).T @ spins).argmax(axis=0)
        return np.abs(self.centres[:, None] - spins[0]).argmin(axis=0)

    def pair(self, first: Array, second: Array, exponents: Array | None = None) -> Pair:
        """From paired samples, or from two lists of states and ln of each combination's weight."""
        rows, columns = (np.eye(len(self.centres))[:, self.of(s)] for s in (first, second))
        if exponents is not None:
            rows = rows @ np.exp(exponents - exponents.max())
        joint = rows @ columns.T
        return Pair(self.label, self.centres, joint / joint.sum())


def central_pair(model: Model) -> tuple[int, int] | None:
    """The coupled free spin nearest the middle, and the one it is most strongly coupled to."""
    free, places = np.flatnonzero(model.moments), model.sites.positions()
    distances = ((places[:, free] - places.mean(axis=1, keepdims=True)) ** 2).sum(axis=0)
    for site in free[np.argsort(distances, kind="stable")[:50]]:
        blocks = column(model.coupling, site, model.sites.count, model.spin.components)
        strength = np.abs(blocks).max(axis=(0, 1)) * model.moments
        strength[site] = 0.0
        if strength.any():
            return int(site), int(np.argmax(strength > (1 - 1e-9) * strength.max()))
    return None


def sampled_pair(spin: Spin, first: Array, second: Array) -> Pair | None:
    """From paired draws of two spins, each as (components, draws)."""
    return _Bins(spin).pair(first, second) if fits_a_grid(spin) else None


def _bethe(model: Model, beliefs: Beliefs, bins: _Bins, sites: Indices) -> Array | None:
    bonds, points = bonds_of(model), bins.points
    ends = bonds.free[bonds.first] == sites.min(), bonds.free[bonds.second] == sites.max()
    if not (found := np.flatnonzero(ends[0] & ends[1])).size:
        return None
    propagation, own = (
        Propagation(model, bonds, beliefs.grid),
        own_terms(model, np.sort(sites), points),
    )
    first, second = (
        propagation.cavity(beliefs.messages, found[0], half, points, own[:, half])
        for half in (0, 1)
    )
    block = bonds.blocks[found[0]]
    exponents = points.T @ (block * points if len(block) == 1 else block @ points)
    exponents += first[:, None] + second
    return exponents if sites[0] < sites[1] else exponents.T


def pair(result: Estimate | Solution, first: int, second: int) -> Pair | None:
    """The joint distribution of two free spins under mean field, Bethe (if they share a bond) or
    a finished flow. It is None where the method has none."""
    values = result._values if isinstance(result, Estimate) else state_of(result).model.scenario
    model, sites = Model.of(values), np.array([first, second])
    spin = model.spin
    if not fits_a_grid(spin) or first == second or not model.moments[sites].all():
        return None
    bins = _Bins(spin)
    if isinstance(result, Solution):
        state = state_of(result)
        t = model.gain[sites] * state.model.vectors(state.source[:, sites])
        one, other = spin.at(sites).log_density(t, bins.points)
        return bins.pair(bins.points, bins.points, one[:, None] + other)
    trial = result._trial
    if isinstance(trial, Network):
        rng, places = (
            np.random.default_rng([model.options.seed, 6]),
            np.searchsorted(trial.free, sites),
        )
        drawn = [trial.draw(2048, rng).spins[places] for _ in range(_BATCHES)]
        return bins.pair(*np.concatenate(drawn, axis=2))
    exponents = None if trial is None else _bethe(model, trial, bins, sites)
    return None if exponents is None else bins.pair(bins.points, bins.points, exponents)
