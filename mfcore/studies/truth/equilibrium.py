"""The equilibrium of the real, interacting system, which mean field approximates."""

from math import nan
from typing import NamedTuple

from ...numerics.arrays import Array


class Equilibrium(NamedTuple):
    """An error is Monte Carlo's standard error, or quadrature's change on a coarser rule."""

    beta: float
    #: On the same scale as `Solution.free_energy`, which is never lower.
    free_energy: float
    free_energy_error: float
    #: The mean of d·spin along a positive field, per free spin.
    magnetisation: float
    magnetisation_error: float
    #: (sites, components), pinned sites included.
    polarization: Array
    polarization_error: Array
    #: "enumeration", "quadrature", "diagonalisation" or "monte-carlo"
    method: str
    #: A reason to doubt the errors, or "".
    warning: str = ""
    #: The mean of |Σ d·spin| per free spin, which sees order that has no preferred direction.
    #: For a frame it is the norm of the whole matrix.
    absolute_magnetisation: float = nan
    absolute_magnetisation_error: float = nan
    #: The same for the order that the model has: its magnetisation, staggered or not, or else the
    #: amplitude of the modes that turn unstable first.
    order_parameter: float = nan
    order_parameter_error: float = nan
