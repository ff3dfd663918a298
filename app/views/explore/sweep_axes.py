"""The values that a sweep visits, where the user has left them open."""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from mfcore import Scenario
from mfcore.model import Model
from mfcore.numerics.arrays import Array
from mfcore.scenario import KEYS
from mfcore.scenario.parameters import Whole
from mfcore.studies.sweeps import SWEEPABLE
from mfcore.studies.transition import transition

from ...plots.marks import transition_marks
from ...session.options import Options
from ...session.solved import NOT_IN_BETA_C, Solved
from ...session.thermometer import Thermometer
from ...session.words import unit_of, units_of, with_unit
from ...widgets.model_controls import main_keys, more_keys

_WARMTH = ("beta", "temperature")


class Axis(NamedTuple):
    key: str
    values: list[Any]
    log: bool
    unit: str

    @property
    def label(self) -> str:
        return with_unit(str(KEYS[self.key].label), self.unit)

    @property
    def symbol(self) -> str:
        return {"beta": "β", "temperature": "T", "field": "E"}.get(self.key, self.key)

    def edges(self) -> Array:
        """The borders of cells around the values."""
        centres = np.log(self.values) if self.log else np.array(self.values, dtype=float)
        gaps = np.diff(centres) if len(centres) > 1 else np.ones(1)
        edges = np.append(
            centres - np.append(gaps[0], np.diff(centres)) / 2, centres[-1] + gaps[-1] / 2
        )
        return np.exp(edges) if self.log else edges


def swept_keys(scenario: Scenario, options: Options) -> tuple[str, str]:
    """The options' two keys. A model that is given by its temperature is swept over that."""
    warmth = Thermometer.of(scenario).key
    first, second = (warmth if key == "beta" else key for key in (options.sweep, options.sweep2))
    return first, second


def sweepable(scenario: Scenario, options: Options) -> list[str]:
    """The keys that change this model's solution, and any that a link has chosen."""
    unused = {"samples", "grid_points", "effort", "beta"}
    unused |= {"seed"} if scenario.pinned not in ("uniform", "gaussian") else set()
    useful = {name.partition(":")[0] for name in (*main_keys(scenario), *more_keys(scenario))}
    useful = useful - unused | {"temperature", Thermometer.of(scenario).key}
    useful |= set(swept_keys(scenario, options))
    return sorted((name for name in SWEEPABLE if name in useful), key=lambda k: k not in _WARMTH)


def _usual_warmth(solved: Solved, gauge: Thermometer) -> tuple[float, float] | None:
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


def _axis(solved: Solved, name: str, low: float | None, high: float | None, points: int) -> Axis:
    key: Any = KEYS[name]
    usual = (1e-3, 3.0) if name == "field" else key.softbounds
    model, unit = solved.model, unit_of(name, solved.model)
    if name in _WARMTH and None in (low, high):
        usual = _usual_warmth(solved, Thermometer(name, model.scenario.units)) or usual
    elif unit and name == "field":  # up to where the field outweighs both warmth and coupling
        beta = min(model.beta, solved.beta_c()) * units_of(model).zeeman
        usual = 0.0, float(f"{2 / (beta * (model.moments.max() or 1)):.1g}")
    elif unit and (now := getattr(solved.scenario, name)):
        usual = float(f"{now / 2:.2g}"), float(f"{1.5 * now:.2g}")
    low, high = usual[0] if low is None else low, usual[1] if high is None else high
    if low == high:
        raise ValueError(f"A sweep of {name} needs two different ends, not {low:g} twice.")
    low, high = sorted((low, high))
    log = key.log and low > 0 and high > 50 * low
    values = (np.geomspace if log else np.linspace)(low, high, points)
    if isinstance(key, Whole):
        return Axis(name, np.unique(values.round().astype(int)).tolist(), log, unit)
    values = np.where(np.abs(values) < 1e-12 * (high - low) * (not log), 0.0, values)
    return Axis(name, [float(f"{value:.10g}") for value in values], log, unit)


def sweep_axes(solved: Solved, options: Options) -> list[Axis]:
    first, second = swept_keys(solved.scenario, options)
    axes = [_axis(solved, first, options.sweep_from, options.sweep_to, options.points)]
    if first == second or {first, second} == set(_WARMTH):
        raise ValueError(f"A phase map needs two different keys, not {first} twice.")
    if second != "none":
        ends = options.sweep2_from, options.sweep2_to
        axes.append(_axis(solved, second, *ends, options.points))
    return axes


def now_on(solved: Solved, axes: list[Axis]) -> list[Any]:
    """The sidebar's place on one axis or point on two, unless it is given site by site."""
    scenario = solved.scenario
    now = [getattr(scenario, axis.key) for axis in axes]
    warmth = float(Thermometer("temperature", scenario.units)(solved.model.beta))
    now = [warmth if axis.key == "temperature" else x for axis, x in zip(axes, now, strict=True)]
    return [now if len(now) > 1 else now[0]] if all(map(np.isscalar, now)) else []


def marks_on(solved: Solved, axes: list[Axis]) -> Generator[None, None, dict[str, list[Any]]]:
    """Where order sets in: places on one axis, or lines of points on two."""
    others = [axis for axis in axes if axis.key not in _WARMTH]
    if len(others) == len(axes):
        return {}
    gauge = Thermometer(next(a.key for a in axes if a.key in _WARMTH), solved.scenario.units)
    found = transition(solved.model, solved.beta_c())
    if not others:
        return transition_marks(*gauge(found).tolist())
    (other,), table = others, []
    for value in other.values:
        if other.key not in NOT_IN_BETA_C:
            found = transition(Model.of(solved.scenario.replace(**{other.key: value})))
        table.append([*np.where(np.isfinite(found), gauge(found), np.nan), found.first_order])
        yield None
    *betas, jumps = np.transpose(table)
    melting, at, freezing = (np.where(jumps, beta, np.nan) for beta in betas)
    lines = {
        "critical": [np.where(jumps, np.nan, betas[1])],
        "jump": [at],
        "spinodals": [melting, freezing],
    }
    turn = 1 if other is axes[1] else -1
    return {
        name: [
            point[::turn]
            for line in parts
            for point in [*zip(line, other.values, strict=True), (np.nan, np.nan)]
        ]
        for name, parts in lines.items()
        if np.isfinite(parts).any()
    }
