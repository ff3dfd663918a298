"""Systems of units. Inside, energies are in meV and lengths and moments are as given."""

import math
from typing import NamedTuple

from scipy import constants


class Units(NamedTuple):
    """The names of the units, which are empty if reduced, and the factors to an energy."""

    length: str = ""
    moment: str = ""
    field: str = ""
    temperature: str = ""
    energy: str = ""
    #: The energy of a unit of temperature.
    boltzmann: float = 1.0
    #: The energy of a unit moment in a unit field.
    zeeman: float = 1.0
    #: The dipolar energy of two unit moments a unit apart.
    dipolar: float = 1.0

    def reciprocal(self, value: float) -> float:
        """β from the temperature, or the temperature from β."""
        return 1 / (self.boltzmann * value) if value else math.inf


_MEV = constants.milli * constants.eV
_MAGNETON, _DEBYE = constants.value("Bohr magneton"), 1e-21 / constants.c
_SPHERE = 4 * math.pi * constants.angstrom**3 * _MEV

UNITS = {
    "reduced": Units(),
    "magnetic": Units(
        *("Å", "μB", "T", "K", "meV"),
        boltzmann=constants.k / _MEV,
        zeeman=_MAGNETON / _MEV,
        dipolar=constants.mu_0 * _MAGNETON**2 / _SPHERE,
    ),
    "electric": Units(
        *("Å", "D", "V/nm", "K", "meV"),
        boltzmann=constants.k / _MEV,
        zeeman=_DEBYE / constants.nano / _MEV,
        dipolar=_DEBYE**2 / (constants.epsilon_0 * _SPHERE),
    ),
}
