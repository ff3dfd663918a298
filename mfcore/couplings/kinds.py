"""The named couplings: what each needs, and which operator serves it on which sites."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..geometry.cells import volume
from ..geometry.shells import point_shells
from ..geometry.sites import Sites
from ..numerics.arrays import Array
from .base import Coupling
from .bonds import Bonds, bond_coupling
from .crystal import crystal_coupling
from .dipolar import dipolar
from .electrodes import between_plates
from .graphs import graph, nearest
from .kernels import REACH, Dipole, Fading, PairKernel, Power
from .lattice import Kernel, pair_coupling


class Parameters(NamedTuple):
    """What shapes a coupling, besides its strength. Each kind reads the few that it names."""

    exponent: float = 1.0
    kernel_range: float = 1.0
    shells: tuple[float, ...] = ()
    #: Rows (a, b, cells, J), and rows (i, j, J).
    bonds: tuple[Any, ...] = ()
    edges: tuple[Any, ...] = ()
    electrodes: bool = False
    electrode_gap: float | None = None


class Term(NamedTuple):
    """All that one term of J depends on. β and the field are not part of it."""

    name: str
    sites: Sites
    components: int
    strength: float
    parameters: Parameters


class Kind(NamedTuple):
    """How to build a coupling, and what it needs."""

    build: Callable[[Term], Coupling]
    #: The scenario keys that shape it, besides `strength`.
    keys: tuple[str, ...] = ()
    #: The coupling on an endless lattice, at unit strength.
    rule: Callable[[Term], PairKernel | Bonds] | None = None
    long_range: bool = True
    directional: bool = False
    continuum: bool = False

    @property
    def uses_edges(self) -> bool:
        return "edges" in self.keys


def _by_table(sites: Sites) -> bool:
    return sites.cell is not None or sites.endless


def _dipolar(term: Term) -> Coupling:
    if term.parameters.electrodes:
        return between_plates(
            term.sites, term.parameters.electrode_gap, term.components, term.strength
        )
    if _by_table(term.sites):
        return crystal_coupling(Dipole(), term.sites, term.components, term.strength)
    return dipolar(term.sites, term.components, term.strength)


def _radial(term: Term) -> Coupling:
    kernel = radial_kernel(term)
    if _by_table(term.sites):
        return crystal_coupling(kernel, term.sites, 1, term.strength)
    scaled = Kernel(lambda r, squared: term.strength * kernel.function(squared))
    return pair_coupling({(0, 0): scaled}, term.sites)


def radial_kernel(term: Term) -> Power | Fading:
    if term.name == "power":
        return Power(term.parameters.exponent)
    reach, sites, rank = term.parameters.kernel_range, term.sites, term.sites.dimensions
    each = (
        volume(sites.vectors()) / sites.per_cell if sites.cell else sites.spacing**rank
    ) / reach**rank

    def gaussian(squared: Array) -> Array:
        return each / (2 * math.pi) ** (rank / 2) * np.exp(-squared / (2 * reach**2))

    def exponential(squared: Array) -> Array:
        return each / (2, 2 * math.pi, 8 * math.pi)[rank - 1] * np.exp(-np.sqrt(squared) / reach)

    if term.name == "gaussian":
        return Fading(gaussian, sites.spacing + 2**0.5 * REACH * reach)
    return Fading(exponential, sites.spacing + REACH**2 * reach)


def _bonds(term: Term) -> Bonds:
    if term.name == "bonds":
        return Bonds.of_rows(term.sites, term.parameters.bonds, term.components)
    return Bonds.of_shells(term.sites, term.parameters.shells if term.name == "shells" else (1.0,))


def _exchange(term: Term) -> Coupling:
    return bond_coupling(_bonds(term), term.sites, term.strength)


def _nearest(term: Term) -> Coupling:
    sites = term.sites
    meets_itself = sites.endless and any(n <= 2 for n in np.compress(sites.periodic, sites.shape))
    return _exchange(term) if sites.cell or meets_itself else nearest(sites, term.strength)


def _shells(term: Term) -> Coupling:
    if term.sites.points is None:
        return _exchange(term)
    first, second, ranks = point_shells(term.sites, len(term.parameters.shells))
    return graph(
        term.sites.count, first, second, term.strength * np.array(term.parameters.shells)[ranks]
    )


def _graph(term: Term) -> Coupling:
    first, second, weights = np.array(term.parameters.edges, dtype=float).reshape(-1, 3).T
    return graph(term.sites.count, first.astype(int), second.astype(int), term.strength * weights)


COUPLINGS: dict[str, Kind] = {
    "dipolar": Kind(_dipolar, ("spacing",), lambda term: Dipole(), directional=True),
    "power": Kind(_radial, ("exponent", "spacing"), radial_kernel),
    "nearest": Kind(_nearest, (), _bonds, long_range=False),
    "shells": Kind(_shells, ("shells",), _bonds, long_range=False),
    "bonds": Kind(_exchange, ("bonds",), _bonds, long_range=False, directional=True),
    "graph": Kind(_graph, ("edges",), long_range=False),
    "gaussian": Kind(_radial, ("kernel_range", "spacing"), radial_kernel, continuum=True),
    "exponential": Kind(_radial, ("kernel_range", "spacing"), radial_kernel, continuum=True),
}
