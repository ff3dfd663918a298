"""A model as an endless repetition of its smallest unit, and its coupling J(q)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..couplings import COUPLINGS
from ..couplings.bonds import Bonds
from ..couplings.ewald import LatticeSum, splitting
from ..couplings.kernels import SQUARE, PairKernel, Power
from ..geometry.cells import dual, in_space, reduced
from ..geometry.translations import centring
from ..model import Model
from ..numerics.arrays import Array, Indices, peak
from ..numerics.cached import cached_property
from ..numerics.pacing import checkpoint
from .bond_sums import BondSum

#: The most rows of a unit's J(q), before its centring is used.
_MOST_ROWS = 800
_GENERIC = np.array([[0.7310, 0.4177, 0.2903]])


def objection(model: Model) -> str | None:
    """Why the model has no J(q), if it has none."""
    if not model.system.is_lattice:
        return "own positions and graphs do not repeat"
    if model.recipe.dipoles and model.spin.components > 3:
        return "dipoles of more than three components are not summed over a lattice"
    return None


def _labels(model: Model) -> list[Array]:
    """What tells one site from another, as rows by site."""
    labels = [model.moments[None]]
    if (axes := model.recipe.ising_axes()) is not None:
        labels.append(axes)
    return labels + model.spin.labels()


def _alike(first: Array, second: Array) -> bool:
    return bool(np.abs(first - second).max() <= 1e-8 * np.abs(first).max())


def _repeat(model: Model, labels: Sequence[Array]) -> tuple[int, ...]:
    """The fewest cells along each axis after which the labels repeat. Open axes stay whole."""
    sites = model.sites
    grids = [label.reshape(len(label), *sites.shape, -1) for label in labels]

    def period(axis: int, n: int) -> int:
        shorter = (p for p in range(1, min(n // 2, _MOST_ROWS) + 1) if n % p == 0)
        return next((p for p in shorter if all(_alike(g, np.roll(g, p, axis)) for g in grids)), n)

    return tuple(period(k + 1, n) if sites.periodic[k] else n for k, n in enumerate(sites.shape))


class UnitCell:
    """`shape` cells from `corner`, repeated along the axes that `wraps`.

    Only one site of each class that translations map onto each other is kept, so the zone is that
    of the primitive cell. Rows are (component, site), and phases are those of the true positions.
    """

    def __init__(
        self,
        model: Model,
        shape: tuple[int, ...],
        wraps: tuple[bool, ...],
        labels: Sequence[Array] | None,
    ) -> None:
        self.model, self.shape, self.wraps = model, shape, wraps
        #: Whether the model is this unit repeated. If not, its middle stands for all of it.
        self.exact = labels is not None
        sites, recipe = model.sites, model.recipe
        corner = [0 if self.exact else n // 2 for n in sites.shape]
        block = tuple(slice(k, k + n) for k, n in zip(corner, shape, strict=True))
        members = np.arange(sites.count).reshape(*sites.shape, -1)[block].ravel()
        weights = 1.0 if recipe.weights is None else np.frombuffer(recipe.weights)
        scales = np.array([self._typical(model.moments * w, members) for w in (weights, 1.0)])
        cells = np.indices(shape).reshape(len(shape), -1).T
        points = (cells[:, None] + sites.basis()).reshape(-1, len(shape)) @ sites.vectors()
        vectors = (np.array(shape)[:, None] * sites.vectors())[list(wraps)]
        tags = [scales, *(label[:, members] for label in labels or _labels(model)[1:])]
        bonds = recipe.bonds()
        links = None if bonds is None else self._links(bonds, cells)

        def keeps(move: Indices) -> bool:
            if not all(_alike(tag, tag[:, move]) for tag in tags):
                return False
            return links is None or _alike(probe, probe[move][:, move])

        if links is not None:
            probe = BondSum(*links, points).at(_GENERIC / sites.spacing)[0].transpose(1, 3, 0, 2)
        shifts = centring(points, vectors, keeps, 1e-6)
        leaders = shifts.leaders
        #: The primitive cell's vectors, and a site of the model for each of its sites.
        self.vectors, self.sites = reduced(shifts.primitive(vectors)), members[leaders]
        self.points, self._scales = points[leaders], scales[:, leaders]
        self.moments = self._scales[1]
        self._bonds = None
        if links is not None:
            kept = np.isin(links[0], leaders)
            first, second = (shifts.classes[end[kept]] for end in links[:2])
            self._bonds = BondSum(first, second, links[2][kept], links[3][kept], self.points)
            self._bonds.tabulate(self.vectors)
        #: 1 where J acts on all components alike, and else their number.
        self.size = 1 if model.coupling.isotropic else model.spin.components

    @classmethod
    def of(cls, model: Model, more: Sequence[Array] = (), most_rows: int = _MOST_ROWS) -> UnitCell:
        """With `more`, rows by site that must repeat too. Check `objection` first."""
        sites, labels = model.sites, [*_labels(model), *more]
        if any(sites.periodic) and not model.system.has_electrodes:
            shape = _repeat(model, labels)
            rows = math.prod(shape) * sites.per_cell * min(model.recipe.components, 3)
            if rows <= most_rows or math.prod(shape) == 1:
                return cls(model, shape, sites.periodic, labels)
        wraps = tuple(w or n > 1 for w, n in zip(sites.periodic, sites.shape, strict=True))
        if model.system.has_electrodes or not any(wraps):
            wraps = (True,) * len(wraps)
        return cls(model, (1,) * len(wraps), wraps, None)

    def _typical(self, values: Array, members: Indices) -> Array:
        """The values at the members, or else their root mean square over the middle cells."""
        if self.exact:
            return values[members]
        sites = self.model.sites
        axes = zip(sites.shape, sites.periodic, strict=True)
        middle = tuple(slice(None) if wraps else slice(n // 3, n - n // 3) for n, wraps in axes)
        rows = values.reshape(*sites.shape, -1)[middle].reshape(-1, sites.per_cell)
        return np.sqrt(np.square(rows).mean(axis=0))

    def _links(self, bonds: Bonds, cells: np.ndarray) -> tuple[Indices, Indices, Array, Array]:
        """The bonds from every site of the unit: their two ends, separations and values."""
        sites = self.model.sites
        ends = cells[:, None] + bonds.cells
        cell, bond = np.nonzero(((ends >= 0) & (ends < self.shape) | self.wraps).all(axis=2))
        there = np.ravel_multi_index(tuple(ends[cell, bond].T), self.shape, mode="wrap")
        first = cell * sites.per_cell + bonds.first[bond]
        second = there * sites.per_cell + bonds.second[bond]
        return first, second, bonds.separations(sites)[bond], bonds.values[bond]

    @cached_property
    def reciprocal(self) -> Array:
        return 2 * np.pi * dual(self.vectors)

    @property
    def reach(self) -> Array:
        """How many cells the longest bond spans along each primitive vector."""
        apart = np.zeros((1, 3)) if self._bonds is None else self._bonds.apart
        return np.abs(apart @ dual(self.vectors).T).max(axis=0, initial=0.0)

    @property
    def span(self) -> Array:
        """Orthonormal rows for the directions along which the coupling ties the sites together."""
        if self._bonds is not None and len(self.model.recipe.terms) == 1:
            return self._bonds.span
        return np.linalg.svd(self.vectors, full_matrices=False)[2]

    @cached_property
    def _sums(self) -> list[tuple[int, LatticeSum, np.ndarray]]:
        """Each long-range term's number, its sum, and the place there of each pair's offset."""
        offsets = (self.points - self.points[:, None]).reshape(-1, 3)
        keys = np.round(offsets / self.model.sites.spacing, 11) + 0.0
        _, first, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        sums = []
        for k, term in enumerate(self.model.recipe.terms):
            rule = COUPLINGS[term.name].rule
            if not COUPLINGS[term.name].long_range or rule is None:
                continue
            kernel, rank = rule(term), len(self.vectors)
            assert isinstance(kernel, PairKernel)
            if isinstance(kernel, Power) and kernel.exponent <= rank:
                raise ValueError(
                    f"exponent = {kernel.exponent:g} gives no J(q): the sum over an endless "
                    f"lattice of {rank} {'axis' if rank == 1 else 'axes'} diverges"
                )
            total = LatticeSum(kernel, self.vectors, offsets[first], splitting(self.vectors))
            sums.append((k, total, places.reshape(len(self.points), -1)))
        return sums

    def _term(self, k: int, values: np.ndarray) -> np.ndarray:
        """A term (q, size, site, size, site), between unit spins and in the spin's components."""
        term, axes = self.model.recipe.terms[k], self.model.recipe.ising_axes()
        if len(values[0]) < (3 if axes is not None else self.size):
            identity = np.eye(3 if axes is not None else self.size)
            values = values * identity[:, None, :, None]
        if axes is not None:
            n = axes[:, self.sites]
            values = np.einsum("ai,qaibj,bj->qij", n, values, n)[:, None, :, None]
        scale = self._scales[int(term.name == "dipolar")]
        return term.strength * scale[:, None, None] * scale * values

    def at(self, q: Array) -> np.ndarray:
        """d J(q) d for each row of `q`, as Hermitian matrices (q, rows, rows)."""
        checkpoint()
        q, count, terms = in_space(q), len(self.sites), []
        if self._bonds is not None:
            terms.append(self._term(0, self._bonds.at(q)))
        for k, total, places in self._sums:
            values = total.at(q)[:, places]
            size = self.model.recipe.terms[k].components
            entries = SQUARE[:size, :size] if len(values) > 1 else np.zeros((1, 1), int)
            terms.append(self._term(k, values[entries].transpose(4, 0, 2, 1, 3)))
        matrices = sum(terms[1:], terms[0]).reshape(len(q), self.size * count, -1)
        return matrices.real if peak(matrices.imag) <= 1e-13 * peak(matrices.real) else matrices

    def parts(self, q: Array) -> list[Array]:
        """`q` in pieces whose matrices fit in memory."""
        entries = len(q) * (self.model.spin.components * len(self.sites)) ** 2
        return np.array_split(q, min(len(q), 1 + entries // 1_000_000))
