"""From a recipe to its coupling. The last few are kept, so a new β builds nothing."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..geometry.sites import Sites
from ..numerics.arrays import Array, quotient
from ..spins import Spin
from .base import DENSE_SITES, Coupling
from .bonds import Bonds
from .combined import OnAxes, Sum, Weighted, stored
from .kinds import COUPLINGS, Parameters, Term


class Recipe(NamedTuple):
    """J as a sum of terms, and what each site adds to them. It is hashable."""

    terms: tuple[Term, ...]
    components: int
    #: The bytes of 1/d by site, where exchange acts between unit spins of unequal moments.
    weights: bytes | None
    #: The bytes of an Ising spin's axes, (3, sites).
    axes: bytes | None

    @classmethod
    def of(
        cls,
        name: str,
        parameters: Parameters,
        sites: Sites,
        spin: Spin,
        *,
        strength: float,
        dipoles: float,
        dipolar_unit: float,
        moments: Array | None,
        axes: Array | None,
    ) -> "Recipe":
        """With `moments`, every coupling but the dipolar one acts between unit spins."""
        components, weights = spin.components if axes is None else 3, None

        def term(name: str, strength: float) -> Term:
            size = components if COUPLINGS[name].directional else 1
            return Term(name, sites, size, strength, parameters)

        terms = []
        if name == "dipolar":
            dipoles += strength
        else:
            strength *= spin.energy_scale
            if moments is not None and moments.any():
                largest = float(moments.max())
                strength /= largest**2
                if ((moments > 0) & (moments < largest)).any():
                    weights = quotient(np.full_like(moments, largest), moments).tobytes()
            terms.append(term(name, strength))
        if dipoles or not terms:
            terms.append(term("dipolar", dipoles * dipolar_unit))
        return cls(tuple(terms), components, weights, None if axes is None else axes.tobytes())

    @property
    def dipoles(self) -> float:
        """The multiple of (3 r̂r̂ᵀ − I)/r³ in J."""
        return sum(term.strength for term in self.terms if term.name == "dipolar")

    def ising_axes(self) -> Array | None:
        """The unit vectors along which Ising spins point, as (3, sites), if they are given."""
        return None if self.axes is None else np.frombuffer(self.axes).reshape(3, -1)

    def bonds(self) -> Bonds | None:
        """The short-range term on a lattice, if there is one."""
        term, kind = self.terms[0], COUPLINGS[self.terms[0].name]
        if kind.long_range or kind.rule is None or term.sites.points is not None:
            return None
        rule = kind.rule(term)
        assert isinstance(rule, Bonds)
        return rule

    def coupling(self) -> Coupling:
        return (_small if self.terms[0].sites.count <= DENSE_SITES else _large)(self)


def _build(recipe: Recipe) -> Coupling:
    count = recipe.terms[0].sites.count
    parts = [COUPLINGS[term.name].build(term) for term in recipe.terms]
    if recipe.weights is not None:
        parts[0] = stored(Weighted(parts[0], np.frombuffer(recipe.weights)), count)
    if (axes := recipe.ising_axes()) is not None:
        alike = (axes == axes[:, :1]).all()
        parts = [p if p.isotropic and alike else stored(OnAxes(p, axes), count) for p in parts]
    return parts[0] if len(parts) == 1 else stored(Sum(parts, recipe.components), count)


_small, _large = lru_cache(maxsize=32)(_build), lru_cache(maxsize=3)(_build)


def forget_couplings() -> None:
    """Drop the kept couplings, so that a benchmark pays for the set-up."""
    _small.cache_clear()
    _large.cache_clear()
