"""A solution's order by sublattice."""

from typing import NamedTuple

import numpy as np

from ..geometry.sites import Sites
from ..model import Model, Solution, model_of
from ..numerics.arrays import Array, Indices
from ..numerics.checks import refusal, whole

_LONGEST = 24


class Sublattices(NamedTuple):
    #: The cells of the magnetic unit cell along each axis.
    period: tuple[int, ...]
    #: The sublattice of each site: in C order over those cells, then by basis.
    of_site: Indices
    #: The mean polarization of each, as (sublattices, components), vacancies aside.
    polarization: Array


def _folded(
    m: Array, present: np.ndarray, sites: Sites, period: tuple[int, ...]
) -> tuple[Indices, Array]:
    cells = np.indices(sites.shape).reshape(len(period), -1)
    place = np.asarray(np.ravel_multi_index(tuple(cells), period, mode="wrap"))
    index = (place[:, None] * sites.per_cell + np.arange(sites.per_cell)).ravel()
    sums = np.array([np.bincount(index, column) for column in m.T])
    return index, (sums / np.maximum(np.bincount(index, present), 1)).T


def _period(m: Array, present: np.ndarray, sites: Sites, axis: int) -> int:
    """The shortest that keeps all of m, or else nine tenths of it, or else 1."""
    n, total, shares = sites.shape[axis], float(np.square(m).sum()), {}
    for p in range(1, min(n if sites.periodic[axis] else max(n // 2, 1), _LONGEST) + 1):
        if n % p == 0 or not sites.periodic[axis]:
            index, means = _folded(
                m, present, sites, (*sites.shape[:axis], p, *sites.shape[axis + 1 :])
            )
            shares[p] = float(np.square(means[index[present]]).sum()) / (total or 1.0)
    exact = [p for p in shares if shares[p] > 1 - 1e-9 and (p < n or present.all())]
    # Any period takes up a little of what the ends of a uniform state leave over.
    near = [
        p for p in shares if shares[p] > 0.9 and (p == 1 or 3 * (1 - shares[p]) < 1 - shares[1])
    ]
    return min(exact or near or [1])


def sublattices(solution: Solution, period: list[int] | None = None) -> Sublattices:
    """Fold a solution into one magnetic unit cell.

    Parameters
    ----------
    solution : Solution
        A state on a lattice.
    period : list of int, optional
        The size of the magnetic cell, in cells along each axis. The default is the shortest
        after which the solution repeats, or nearly does.

    Returns
    -------
    period : tuple of int
        The period that was used.
    of_site : array of shape (sites,)
        The sublattice of each site.
    polarization : array of shape (sublattices, components)
        The mean on each sublattice, leaving out vacancies.

    Examples
    --------
    >>> import mfcore
    >>> mfcore.theory.sublattices(mfcore.solve(mfcore.load("triangular-120"))).period
    (3, 3)
    """
    return sublattices_of(model_of(solution), solution.polarization, period)


def sublattices_of(model: Model, m: Array, period: list[int] | None = None) -> Sublattices:
    """The same for any pattern `m`, as (sites, components)."""
    sites, present = model.sites, model.all_moments > 0
    if not model.system.is_lattice:
        raise ValueError("own positions and graphs have no sublattices")
    if period is None:
        ordered = np.abs(m).max() > 1e-7 * model.unit
        period = [_period(m, present, sites, k) if ordered else 1 for k in range(len(sites.shape))]
    if np.shape(period) != (len(sites.shape),):
        raise refusal("period", period, "one count of cells for each axis")
    counts = tuple(whole("period", p, 1, n) for p, n in zip(period, sites.shape, strict=True))
    return Sublattices(counts, *_folded(m, present, sites, counts))
