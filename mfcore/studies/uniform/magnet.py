"""A uniform magnet as one equation, m = Q((J₀ m + b)/T).

m is the mean spin along the axis of order, as a share of saturation. Q is the mean of one spin in
the reduced field t = (J₀ m + b)/T. Energies are divided by k_B, so J₀, b and F have T's unit.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...numerics.arrays import Array
from ...spins import Spin


@dataclass(frozen=True, eq=False)
class Magnet:
    """Its methods take arrays that broadcast together. `reduction.magnet_of` makes one."""

    #: One spin, at the temperature `reference`.
    spin: Spin
    reference: float
    #: The direction of order, as a unit vector, and the mean of a spin that is frozen along it.
    axis: Array
    reach: float
    #: J₀ = d² Σ_j J_ij, which is zJ for z neighbours: a number, or a matrix over the components.
    exchange: Array
    #: b for one unit of the applied field.
    zeeman: float
    #: The moment of a site at m = 1.
    moment: float

    @property
    def coupling(self) -> float:
        """J₀ along the axis."""
        along = self.axis @ self.exchange @ self.axis if self.exchange.ndim else self.exchange
        return float(along) * self.reach**2

    def _spins(self, t: Any, temperature: Any) -> tuple[Spin, Array, tuple[int, ...]]:
        """One spin and its reduced field for each entry, and the shape of the entries."""
        t, temperature = np.broadcast_arrays(np.asarray(t, dtype=float), temperature)
        spins = self.spin.cooled(self.reference / temperature.ravel())
        return spins, np.outer(self.axis / self.reach, t), t.shape

    def mean(self, t: Any, temperature: Any) -> Array:
        """Q(t). The temperature matters only to a spin that has an energy of its own."""
        spins, field, shape = self._spins(t, temperature)
        mean = (self.axis @ spins.mean(field)).reshape(shape) / self.reach
        # Rounding must not move the root m = 0, whose stability decides whether there is order.
        return np.where(np.equal(t, 0), 0.0, mean)

    def variance(self, t: Any, temperature: Any) -> Array:
        """Q′(t)."""
        spins, field, shape = self._spins(t, temperature)
        along = np.broadcast_to(self.axis[:, None], field.shape)
        return (self.axis @ spins.susceptibility(field)(along)).reshape(shape) / self.reach**2

    def growth(self, t: Any, temperature: Any) -> Array:
        """The most that one step of the walk enlarges a small change of m, in any direction.

        It exceeds Q′ J₀/T where the spins can turn away from the axis.
        """
        spins, field, shape = self._spins(t, temperature)
        response = spins.susceptibility(field)
        if self.exchange.ndim:
            columns = np.repeat(self.exchange[:, :, None], field.shape[1], axis=2)
            largest = np.linalg.eigvals(response(columns).T).real.max(axis=1)
        else:
            largest = self.exchange * response.largest
        return largest.reshape(shape) / temperature

    def free_energy(self, t: Any, temperature: Any, field: Any) -> Array:
        """F per spin at m = Q(t), less that at m = 0: −½ J₀ m² − b m − T S(m)."""
        spins, reduced, shape = self._spins(t, temperature)
        log_z = (spins.log_partition(reduced) - spins.log_partition(0 * reduced)).reshape(shape)
        m = self.mean(t, temperature)
        return -(self.coupling * m / 2 + self.zeeman * field) * m - temperature * (log_z - t * m)

    def reduced_field(self, m: Any, temperature: Any, field: Any) -> Array:
        """The t that a spin feels when the others have the mean m."""
        return (self.coupling * np.asarray(m) + self.zeeman * field) / temperature

    def step(self, m: Any, temperature: float, field: float) -> Array:
        """G_MF(m): the right-hand side of the equation."""
        return self.mean(self.reduced_field(m, temperature, field), temperature)

    def inverse_susceptibility(self, t: Any, temperature: Any) -> Array:
        """1/χ along the axis: the applied field for one unit of moment per site."""
        with np.errstate(divide="ignore", over="ignore"):
            stiffness = temperature / self.variance(t, temperature) - self.coupling
        return stiffness / (self.zeeman * self.moment)
