"""Couplings: dense, FFT and sparse operators behind one interface."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.values import Values
from ..spins import Spin
from .base import DENSE_SITES, Coupling
from .dipolar import dipolar
from .graphs import graph, nearest
from .lattice import Kernel, pair_coupling


class Request(NamedTuple):
    """All that a coupling depends on. β, the field and the moments are not part of it."""

    name: str
    sites: Sites
    components: int
    strength: float
    exponent: float
    kernel_range: float
    edges: bytes


class Kind(NamedTuple):
    """How to build a coupling, and what it needs."""

    build: Callable[[Request], Coupling]
    #: The scenario keys that shape it, besides `strength`.
    keys: tuple[str, ...] = ()
    long_range: bool = True
    directional: bool = False
    continuum: bool = False

    @property
    def uses_edges(self) -> bool:
        return "edges" in self.keys


def _radial(request: Request, function: Callable[[Array], Array]) -> Coupling:
    kernel = Kernel(lambda r, squared: request.strength * function(squared))
    return pair_coupling({(0, 0): kernel}, request.sites)


def _power(request: Request) -> Coupling:
    return _radial(request, lambda squared: squared ** (-request.exponent / 2))


def _gaussian(request: Request) -> Coupling:
    reach, sites = request.kernel_range, request.sites
    cell = (sites.spacing / (reach * math.sqrt(2 * math.pi))) ** sites.dimensions
    return _radial(request, lambda squared: cell * np.exp(-squared / (2 * reach**2)))


def _exponential(request: Request) -> Coupling:
    reach, sites = request.kernel_range, request.sites
    integral = (2, 2 * math.pi, 8 * math.pi)[sites.dimensions - 1]
    cell = (sites.spacing / reach) ** sites.dimensions / integral
    return _radial(request, lambda squared: cell * np.exp(-np.sqrt(squared) / reach))


def _graph(request: Request) -> Coupling:
    first, second, weights = np.frombuffer(request.edges).reshape(-1, 3).T
    return graph(
        request.sites.count, first.astype(int), second.astype(int), request.strength * weights
    )


COUPLINGS: dict[str, Kind] = {
    "dipolar": Kind(
        lambda r: dipolar(r.sites, r.components, r.strength), ("spacing",), directional=True
    ),
    "power": Kind(_power, ("exponent", "spacing")),
    "nearest": Kind(lambda r: nearest(r.sites, r.strength), long_range=False),
    "graph": Kind(_graph, ("edges",), long_range=False),
    "gaussian": Kind(_gaussian, ("kernel_range", "spacing"), continuum=True),
    "exponential": Kind(_exponential, ("kernel_range", "spacing"), continuum=True),
}


def _build(request: Request) -> Coupling:
    return COUPLINGS[request.name].build(request)


_small, _large = lru_cache(maxsize=32)(_build), lru_cache(maxsize=3)(_build)


def coupling_of(scenario: Values, sites: Sites, spin: Spin) -> Coupling:
    """The scenario's coupling. The last few are kept, so a change of β or field builds nothing."""
    request = Request(
        scenario.coupling,
        sites,
        spin.components if COUPLINGS[scenario.coupling].directional else 1,
        scenario.strength * spin.energy_scale,
        scenario.exponent,
        scenario.kernel_range,
        np.array(scenario.edges, dtype=float).tobytes() if scenario.edges else b"",
    )
    return (_small if sites.count <= DENSE_SITES else _large)(request)


def forget_couplings() -> None:
    """Drop the kept couplings, so that a benchmark pays for the set-up."""
    _small.cache_clear()
    _large.cache_clear()


__all__ = ["COUPLINGS", "Coupling", "coupling_of", "forget_couplings"]
