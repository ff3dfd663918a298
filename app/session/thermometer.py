"""Whether a model's warmth is shown as β or as a temperature, and in which unit."""

from typing import Any, NamedTuple

import numpy as np

from mfcore.scenario import UNITS


class Thermometer(NamedTuple):
    #: "beta" or "temperature"
    key: str
    units: str

    @classmethod
    def of(cls, scenario: Any) -> "Thermometer":
        plain = scenario.temperature is None and scenario.units == "reduced"
        return cls("beta" if plain else "temperature", scenario.units)

    @property
    def symbol(self) -> str:
        return "β" if self.key == "beta" else "T"

    @property
    def unit(self) -> str:
        units = UNITS[self.units]
        return units.energy and f"1/{units.energy}" if self.key == "beta" else units.temperature

    def __call__(self, values: Any) -> Any:
        """The reading at a β, and also the β of a reading."""
        values = np.asarray(values, dtype=float)
        if self.key == "beta":
            return values
        with np.errstate(divide="ignore"):
            return 1 / (UNITS[self.units].boltzmann * values)
