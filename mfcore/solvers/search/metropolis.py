"""Simulated annealing of signs on a sparse graph, in small integers.

Sites of one colour share no bond, so one sparse product updates them all, in every replica. The
field acts as the bonds to one more site, the last, which stays up.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...model import Model
from ...numerics.arrays import Array, Indices, peak
from ...numerics.pacing import checkpoint
from ..metropolis import colour_sets

_STAGES = 48
#: The first and last temperatures, over the root mean square of a random state's fields.
_HOT, _COLD = 0.7, 0.17
#: Each update reads its thresholds from a table, at a random one of this many offsets.
_OFFSETS = 2**15


class Annealer:
    """The model at zero temperature, with its free sites in the order of their colours."""

    def __init__(self, model: Model, links: sparse.csr_array) -> None:
        self._count, free = model.sites.count, np.flatnonzero(model.moments)
        moments = sparse.diags_array(model.moments)
        bonds = sparse.csr_array(moments @ sparse.triu(links, 1) @ moments)
        bonds = sparse.csr_array(bonds + bonds.T)[free][:, free]
        sets = colour_sets(bonds, np.argsort(-np.diff(bonds.indptr), kind="stable"))
        order = np.concatenate([free[:0], *sets])
        self._sites, bonds = free[order], bonds[order][:, order]
        self._ends, self.colours = np.cumsum([0, *map(len, sets)]), len(sets)

        # A field stronger than all of a site's bonds decides it, whatever its size.
        sums = abs(bonds).sum(axis=1)
        unit = peak(sums) or 1.0
        limit = sums + 0.05 * unit
        field = np.clip((model.moments * model.field[0])[self._sites], -limit, limit)
        column = sparse.csr_array(field[:, None])
        weights = sparse.block_array([[bonds, column], [column.T, None]], format="csr") / unit
        weights = weights.astype(np.float32)
        narrow = bonds.nnz == 0 or np.median(np.abs(bonds.data)) > unit / 299.7
        self._type: type = np.int16 if narrow else np.int32
        self._top = 7919 if narrow else 2**28
        weights.data = np.rint(weights.data * self._top)
        self._weights = weights.astype(float)
        squares = (self._weights[:-1, :-1] ** 2).sum(axis=1)
        weak = np.quantile(squares[squares > 0], 0.25) if squares.any() else 1.0
        self._range = _HOT * max(squares.mean(), weak) ** 0.5, _COLD * weak**0.5

    def anneal(
        self, replicas: int, sweeps: int, rng: np.random.Generator, resample: bool
    ) -> Iterator[Array]:
        """Yields signs as (states, sites): the best now and then, and at the end all of them.

        With `resample`, copies of the lowest replicas replace the highest as they cool.
        """
        signs = 2 * rng.integers(2, size=(len(self._sites) + 1, replicas), dtype=self._type) - 1
        signs[-1] = 1
        rows = [self._weights[a:b].astype(self._type) for a, b in pairwise(self._ends)]
        draws = rng.standard_exponential(
            np.diff(self._ends).max() * replicas + _OFFSETS, np.float32
        )

        def sweep(signs: np.ndarray, temperature: float, times: int) -> None:
            table = np.minimum(draws * np.float32(temperature / 2), self._top).astype(self._type)
            groups = [signs[a:b] for a, b in pairwise(self._ends)]
            for _ in range(times):
                checkpoint()
                offsets = rng.integers(_OFFSETS, size=len(rows)).tolist()
                for bonds, group, offset in zip(rows, groups, offsets, strict=True):
                    # Metropolis's rule: s flips unless s·h exceeds its threshold.
                    field = bonds @ signs
                    group *= table[offset : offset + group.size].reshape(group.shape)
                    field -= group
                    field >>= 8 * field.itemsize - 1
                    np.bitwise_or(field, 1, out=group)

        for stage, temperature in enumerate(np.geomspace(*self._range, _STAGES)):
            sweep(signs, temperature, -(-sweeps // _STAGES))
            if resample:
                ranks = self._ranks(signs)
                signs[:, ranks[-(replicas // 8) :]] = signs[:, ranks[: replicas // 8]]
            if stage % 6 == 0 and sweeps >= 500:
                quenched = signs[:, self._ranks(signs)[:1]].copy()
                sweep(quenched, temperature / 4, 5)
                yield self._by_site(quenched)
        for share in (0.5, 0.2, 0.0):
            sweep(signs, share * temperature, 2 + sweeps // 200)
        yield self._by_site(signs[:, self._ranks(signs)])

    def _ranks(self, signs: np.ndarray) -> Indices:
        return np.argsort(-(signs * (self._weights @ signs)).sum(axis=0), kind="stable")

    def _by_site(self, signs: np.ndarray) -> Array:
        placed = np.zeros((signs.shape[1], self._count))
        placed[:, self._sites] = (signs[:-1] * signs[-1]).T
        return placed

    def spliced(self, states: Array) -> Array:
        """The first state, with every cluster in which another one does better taken from that."""
        from scipy.sparse.csgraph import connected_components

        bonds = self._weights.tocoo()
        first, second = bonds.coords
        best, *others = np.c_[states[:, self._sites], np.ones(len(states))]
        for other in others:
            checkpoint()
            for differs in (other != best, other == best):
                inside = differs[first] & differs[second]
                graph = sparse.csr_array(
                    (inside[inside], (first[inside], second[inside])), bonds.shape
                )
                count, clusters = connected_components(graph, directed=False)
                rim = differs[first] & ~inside
                held = bonds.data[rim] * best[first[rim]] * best[second[rim]]
                best[differs & (np.bincount(clusters[first[rim]], held, count) < 0)[clusters]] *= -1
        return self._by_site(best[:, None])
