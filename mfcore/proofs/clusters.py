"""Small clusters in no field that sit exactly at their own critical point.

A diluted lattice has them at round values of β: an isolated Ising pair at βJ = 1, say. Their
solution is X = 0, but no enclosure in floating point can show it, so fractions do.
"""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..model import Model
from ..numerics.pacing import checkpoint

_MOST_SITES = 64


@lru_cache(maxsize=256)
def _disordered(gain: Fraction, moments: tuple[float, ...], links: tuple[float, ...]) -> bool:
    """Whether I − gain·d J d is positive semidefinite, by exact elimination."""
    n, d = len(moments), [Fraction(moment) for moment in moments]
    rows = [
        [(i == j) - gain * d[i] * d[j] * Fraction(links[n * i + j]) for j in range(n)]
        for i in range(n)
    ]
    for k, pivot in enumerate(rows):
        checkpoint()
        if pivot[k] < 0 or (pivot[k] == 0 and any(pivot[k:])):
            return False
        for row in rows[k + 1 :]:
            if row[k]:
                factor = row[k] / pivot[k]
                row[k:] = [a - factor * b for a, b in zip(row[k:], pivot[k:], strict=True)]
    return True


def critical_clusters(model: Model) -> np.ndarray:
    """The sites of such clusters in a monotone model, at which X = 0 is proved."""
    from scipy.sparse.csgraph import connected_components

    found, free = np.zeros(model.sites.count, bool), np.flatnonzero(model.moments)
    links = model.coupling.links()
    variances = model.law.susceptibility(np.zeros_like(model.field)).largest
    variance = Fraction(float(variances[0])).limit_denominator(1000)
    exact = not model.spin.anisotropic and np.abs(variances - float(variance)).max() <= 1e-14
    if links is None or not exact:
        return found
    links = links[free][:, free]
    parts = connected_components(links != 0, directed=False)[1]
    for members in np.split(np.argsort(parts), np.cumsum(np.bincount(parts))[:-1]):
        sites = free[members]
        if not 0 < len(sites) <= _MOST_SITES or model.field[0, sites].any():
            continue
        block, d = links[members][:, members].toarray(), model.moments[sites]
        growth = model.beta * float(variance) * np.linalg.eigvalsh(d[:, None] * block * d)[-1]
        if abs(growth - 1) < 1e-9:
            gain = variance * Fraction(model.beta)
            found[sites] = _disordered(gain, tuple(d), tuple(block.ravel()))
    return found
