"""One magnet at one temperature and field: what every plot of Basics is drawn from."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mfcore import Scenario
from mfcore.model import Model
from mfcore.studies.uniform import roots
from mfcore.studies.uniform.curves import free_energy_curve, walk
from mfcore.studies.uniform.magnet import Magnet
from mfcore.studies.uniform.reduction import NotUniform, magnet_of

from ...session.words import number, with_unit
from ..base import Unsuited

#: The most steps of the walk that are drawn.
STEPS = 60


class Span(NamedTuple):
    """The range of a slider, and of the axis that it moves along."""

    low: float
    high: float
    step: float

    def holding(self, value: float) -> "Span":
        """Doubled until it holds the value, so that it seldom changes."""
        factor = 2.0 ** math.ceil(math.log2(max(abs(value) / self.high, 1)))
        return Span(*(factor * end for end in self))


def round_step(most: float) -> float:
    """The greatest of 1, 2 and 5 times a power of ten that is at most `most`."""
    unit = 10.0 ** math.floor(math.log10(most * 1.0001))
    return unit * max(factor for factor in (1, 2, 5) if factor * unit <= most * 1.0001)


def _span(low: float, high: float, steps: int) -> Span:
    step = round_step((high - low) / steps)
    low, high = (float(f"{round(end / (10 * step)) * 10 * step:.6g}") for end in (low, high))
    return Span(low, high, step)


def warmth_of(magnet: Magnet) -> float:
    """T_c; or, for a magnet that never orders, a temperature at which it comes near."""
    onset = roots.onset(magnet)
    return onset.temperature if onset else magnet.coupling / 3


def spans(magnet: Magnet) -> dict[str, Span]:
    """Temperatures well to each side of T_c, and fields that can reverse a magnet at T_c/2."""
    warmth = warmth_of(magnet)
    strongest = 0.3 * warmth / magnet.zeeman
    return {
        "temperature": _span(0.1 * warmth, 1.6 * warmth, 250),
        "field": _span(-strongest * magnet.spin.symmetric, strongest, 200),
    }


def _reduced(scenario: Scenario) -> tuple[Magnet, float]:
    try:
        return magnet_of(scenario)
    except NotUniform as reason:
        said = f"Basics shows a magnet with one m for all its sites. This model has none: {reason}."
        raise Unsuited(said, "textbook") from None


@lru_cache(maxsize=128)
def _against_temperature(magnet: Magnet, hottest: float, field: float) -> list[roots.Branch]:
    return roots.against_temperature(magnet, np.linspace(0.01, 1, 100) * hottest, field)


@lru_cache(maxsize=128)
def _against_field(magnet: Magnet, temperature: float, fields: Span) -> list[roots.Branch]:
    values = np.union1d(np.linspace(fields.low, fields.high, 81).round(12), 0.0)
    return roots.against_field(magnet, temperature, values)


class Setting:
    """`start` is the m at which the walk begins. Without it, the walk leads to the lowest state."""

    def __init__(self, scenario: Scenario, start: float | None) -> None:
        self.scenario, self.model = scenario, Model.of(scenario)
        self.magnet, self.field = magnet, field = _reduced(scenario)
        self.units = self.model.system.units
        self.temperature = temperature = 1 / (self.units.boltzmann * self.model.beta)
        self.onset = roots.onset(magnet)
        usual = spans(magnet)
        self.hottest = usual["temperature"].holding(temperature).high
        self.fields = usual["field"].holding(field)
        self.roots = found = roots.roots(magnet, temperature, field)
        self.m, self.free_energy = free_energy_curve(magnet, temperature, field)
        #: The right-hand side of the equation at each `m`.
        self.image = magnet.step(self.m, temperature, field)
        #: The indices in `roots` of the lowest state, and of the one where the dot rests.
        self.lowest = self.resting = roots.lowest_root(found)
        if start is None:
            start = self._usual_start()
        else:
            start = float(np.clip(start, self.m[0], self.m[-1]))
            self.resting = roots.resting_root(found, start)
        self.path = walk(magnet, start, temperature, field, STEPS)

    def _usual_start(self) -> float:
        """Saturation, as in the paper; or, if a higher well would catch that, inside the rim."""
        m, lowest = self.roots.m, self.lowest
        side = -1 if self.field < 0 else 1
        if roots.resting_root(self.roots, side) == lowest:
            return side
        return float(m[lowest] + 0.7 * (m[lowest + side] - m[lowest]))

    def against_temperature(self) -> list[roots.Branch]:
        return _against_temperature(self.magnet, self.hottest, self.field)

    def against_field(self) -> list[roots.Branch]:
        return _against_field(self.magnet, self.temperature, self.fields)

    @property
    def m_axis(self) -> tuple[float, float]:
        return self.m[0] - 0.08, 1.08

    @property
    def temperature_label(self) -> str:
        return with_unit("temperature T", self.units.temperature)

    @property
    def field_symbol(self) -> str:
        return "B" if self.units.field == "T" else "E"

    @property
    def coupling_symbol(self) -> str:
        scenario = self.scenario
        plain = scenario.coupling == "nearest" and not scenario.dipolar and self.magnet.moment == 1
        return "zJ" if plain else "J₀"

    @property
    def thermal_symbol(self) -> str:
        return "kT" if self.units.temperature else "T"

    def degrees(self, temperature: float, digits: int = 3) -> str:
        """A temperature with its unit."""
        return f"{number(temperature, digits)} {self.units.temperature}".strip()

    def strength(self, field: float) -> str:
        """A field with its unit."""
        return f"{number(field, 3)} {self.units.field}".strip()
