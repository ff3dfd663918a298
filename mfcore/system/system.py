"""What a model is made of, and the temperature and the field that it is put in."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..couplings import Recipe
from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..spins import Spin
from .units import Units


@dataclass(frozen=True, eq=False)
class System:
    """Sites, spins, moments and a coupling, with no temperature and no applied field.

    It is built once and shared, so it serves as the key of a cache and its arrays are read-only.
    """

    sites: Sites
    #: At β = 1, so that its anisotropy is an energy.
    spin: Spin
    #: d at every site, the pinned ones included.
    moments: Array
    #: What the coupling is made from.
    recipe: Recipe
    units: Units
    #: The polarization of the pinned wall, as (components, sites), and the sites of that wall.
    pinned: Array | None = None
    wall: np.ndarray | None = None

    def __post_init__(self) -> None:
        self.moments.flags.writeable = self.free_moments.flags.writeable = False

    @cached_property
    def free_moments(self) -> Array:
        """d of the spins that can move, and 0 elsewhere."""
        return self.moments if self.wall is None else self.moments * ~self.wall

    @property
    def is_graph(self) -> bool:
        """Whether the coupling is a list of edges, which knows nothing of the sites' places."""
        return self.recipe.terms[0].name == "graph"

    @property
    def is_lattice(self) -> bool:
        """Whether the sites and the coupling repeat from cell to cell."""
        return self.sites.points is None and not self.is_graph

    @property
    def has_electrodes(self) -> bool:
        return self.recipe.terms[0].parameters.electrodes

    @property
    def zeeman(self) -> float:
        """The energy of a unit moment in a unit of the applied field."""
        return self.units.zeeman * self.spin.energy_scale


class Conditions(NamedTuple):
    """The temperature, and the applied field, which is `applied` times `direction`."""

    beta: float
    #: One number a site, in the user's unit.
    applied: Array
    #: In the spin's components.
    direction: Array
    #: The cosine between the field and each Ising spin's own axis, if they have axes.
    tilt: Array | None = None

    @classmethod
    def without_field(cls, system: System, beta: float = 1.0) -> "Conditions":
        return cls(beta, np.zeros(system.sites.count), system.spin.field_direction(0.0, (1, 1, 1)))


class SolverOptions(NamedTuple):
    """The random numbers, and the effort of the methods that sample or search."""

    seed: int = 0
    samples: int = 1000
    grid_points: int = 100
    effort: float = 1.0
