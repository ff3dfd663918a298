"""The values that a sweep or a phase diagram visits, where the user has left them open."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mfcore import Scenario
from mfcore.numerics.arrays import Array, peak
from mfcore.observables.order import order_parameter
from mfcore.scenario import KEYS, freeze
from mfcore.scenario.parameters import Whole
from mfcore.scenario.swept import key_changes, key_of
from mfcore.studies.transition import transition

from ...session import limits
from ...session.options import Options
from ...session.solved import Solved
from ...session.thermometer import Thermometer
from ...session.words import number, unit_of, units_of, with_unit
from .swept_keys import WARMTH, as_given, label_of, place_on, symbol_of

Span = tuple[float, float]


class Axis(NamedTuple):
    key: str
    values: list[Any]
    log: bool
    unit: str
    label: str
    symbol: str

    @property
    def span(self) -> Span:
        return self.values[0], self.values[-1]

    @property
    def stepped(self) -> bool:
        """Whether the key takes only whole or half values, with nothing between them."""
        return _step(self.key) is not None

    def at(self, value: float, digits: int = 3) -> str:
        return f"{self.symbol} = {number(value, digits)} {self.unit}".strip()

    def fraction(self, values: Any) -> Array:
        """How far along the axis the values are drawn, from 0 to 1."""
        scale: Any = np.log if self.log else np.asarray
        low, high = scale(self.span)
        return (scale(values) - low) / (high - low)

    def edges(self) -> Array:
        """The borders of cells around the values."""
        centres = np.log(self.values) if self.log else np.array(self.values, dtype=float)
        edges = np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])
        return np.exp(edges) if self.log else edges

    def nearest(self, value: float) -> float:
        """A round value that the key can take, within about a pixel of `value`."""
        low, high = self.span
        value = min(max(value, low), high)
        if self.stepped:
            return min(self.values, key=lambda other: abs(other - value))
        if low <= 0 <= high and abs(value) < 0.008 * (high - low):
            return 0.0  # zero is special for most keys, and hard to hit
        size = min(value, high - low) if self.log else high - low
        return min(max(round(value, -math.floor(math.log10(size / 300))), low), high)

    def with_points(self, points: int) -> "Axis":
        return self._replace(values=_spaced(self.key, self.span, points, self.log))


def _step(name: str) -> float | None:
    key = key_of(name)
    return 1 if isinstance(KEYS[key], Whole) else 0.5 if key == "spin_s" else None


def _spaced(name: str, span: Span, points: int, log: bool) -> list[Any]:
    values = (np.geomspace if log else np.linspace)(*span, points)
    if step := _step(name):
        return (np.unique((values / step).round().astype(int)) * step).tolist()
    values = np.where(np.abs(values) < 1e-12 * (span[1] - span[0]) * (not log), 0.0, values)
    return [float(f"{value:.10g}") for value in values]


def _usual_warmth(solved: Solved, gauge: Thermometer) -> Span | None:
    """Around the transition, and far enough to hold the sidebar's value."""
    found, now = transition(solved.model, solved.beta_c()), float(gauge(solved.model.beta))
    if not math.isfinite(found.beta):
        return None if gauge.key == "beta" else (now / 20, 2 * now)
    at = float(gauge(found.beta))
    low, high = (0.1 * at, 3 * at) if gauge.key == "beta" else (0.04 * at, 1.5 * at)
    if solved.scenario.electrodes and (now > at) == (gauge.key == "temperature"):
        # A liquid: colder than this its dipoles freeze, and each point needs a search.
        low, high = (low, 0.99 * at) if gauge.key == "beta" else (1.01 * at, high)
        low, high = min(low, now), max(high, now)
    elif found.first_order:
        first, last = np.sort(gauge([found.melting, min(found.freezing, 2 * found.beta)]))
        low, high = max(first - 0.6 * (last - first), low), first + 1.4 * (last - first)
    # By doubling, so that the curves stay as they are while the slider moves a little.
    while now > high:
        high += high - low
    while now < low:
        low = max(2 * low - high, low / 2)
    return low, high


def _round(value: float) -> float:
    return float(f"{value:.2g}")


def _usual(solved: Solved, name: str) -> Span:
    key = key_of(name)
    model, now = solved.model, place_on(solved.scenario, name)
    declared: Any = KEYS[key]
    if name in WARMTH:
        return _usual_warmth(solved, Thermometer(name, model.scenario.units)) or declared.softbounds
    if name == "field" and not unit_of(name, model):
        return 1e-3, 3.0
    if name == "field":  # up to where the field outweighs both warmth and coupling
        beta = min(model.beta, solved.beta_c()) * units_of(model).zeeman
        return 0.0, float(f"{2 / (beta * (model.moments.max() or 1)):.1g}")
    if key == "spin_s":
        return 0.5, 5.0
    if key != name:  # an entry of a list
        others = getattr(solved.scenario, key) if key != "bonds" else now
        reach = _round(1.5 * peak(np.array(others))) or 1.0
        return (-reach if declared.bounds[0] < 0 else reach / 20), reach
    if unit_of(name, model) and now:
        return _round(now / 2), _round(1.5 * now)
    return declared.softbounds


def _usual_for_phases(solved: Solved, name: str) -> Span:
    """A field reaches past the last ordered phase, and any axis as far as the sidebar's value."""
    model, now = solved.model, place_on(solved.scenario, name) or 0.0
    molecular = model.coupling.row_sum * peak(model.moments) / units_of(model).zeeman
    if name != "field" or not molecular or model.scenario.electrodes:
        low, high = _usual(solved, name)
    elif order_parameter(model).uniform:  # its one line lies at zero field
        low, high = -_round(molecular / 4), _round(molecular / 4)
    else:
        low, high = 0.0, _round((1.4 if model.spin.components == 1 else 2.2) * molecular)
    if name in WARMTH or low <= now <= high:
        return low, high
    return min(low, _round(now - 0.2 * abs(now))), max(high, _round(now + 0.2 * abs(now)))


def axis_of(solved: Solved, name: str, ends: Span, points: int) -> Axis:
    low, high = sorted(ends)
    key, units = key_of(name), solved.scenario.units
    declared: Any = KEYS[key]
    log = bool(declared.log and low > 0 and high > 50 * low)
    values = _spaced(name, (low, high), points, log)
    if values[0] == values[-1]:
        raise ValueError(f"A sweep of {name} needs two different ends, not {values[0]:g} twice.")
    for end in (values[0], values[-1]):
        limits.check(solved.scenario.replace(**key_changes(solved.scenario, {name: end})))
    unit = units_of(solved.model).energy if key == "shells" else unit_of(key, solved.model)
    label = with_unit(label_of(name, units), unit)
    return Axis(name, values, log, unit, label, symbol_of(name, units))


def _filled(given: tuple[float | None, float | None], usual: Any) -> Span:
    """The given ends. `usual` is called only if one is missing, as it may be slow."""
    low, high = given
    ends: Any = usual() if None in given else given
    return ends[0] if low is None else low, ends[1] if high is None else high


def sweep_axis(solved: Solved, options: Options) -> Axis:
    name = as_given(solved.scenario, options.sweep)
    ends = _filled((options.sweep_from, options.sweep_to), lambda: _usual(solved, name))
    return axis_of(solved, name, ends, options.points)


def diagram_keys(scenario: Scenario, options: Options) -> tuple[str, str]:
    return as_given(scenario, options.x_axis), as_given(scenario, options.y_axis)


def diagram_axes(solved: Solved, options: Options) -> list[Axis]:
    """The two axes of the whole diagram, before any zoom."""
    keys = diagram_keys(solved.scenario, options)
    if keys[0] == keys[1] or set(keys) == set(WARMTH):
        raise ValueError(f"A phase diagram needs two different keys, not {keys[0]} twice.")
    given = (options.x_from, options.x_to), (options.y_from, options.y_to)
    return [
        axis_of(
            solved, name, _filled(ends, partial(_usual_for_phases, solved, name)), options.points
        )
        for name, ends in zip(keys, given, strict=True)
    ]


def apart_from(scenario: Scenario, axes: list[Axis]) -> Any:
    """All of a scenario but the swept keys. A study need not be redone while this stays equal."""
    fixed = key_changes(scenario, {axis.key: None for axis in axes})
    fixed |= dict.fromkeys(WARMTH) if set(fixed) & set(WARMTH) else {}
    return {**vars(freeze(scenario)), **fixed}


def check_size(points: int, scenario: Scenario) -> None:
    if points > (most := limits.STUDY_WORK // scenario.sites):
        raise ValueError(f"A sweep of {points:,} points is past the page's limit of {most:,} here.")
