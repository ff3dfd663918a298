"""The values that a sweep visits, where the user has left them open."""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from mfcore import Scenario
from mfcore.host.arrays import Array
from mfcore.host.keys import KEYS, Whole
from mfcore.host.models import Model
from mfcore.host.studies import SWEEPABLE, transition

from ...plots.marks import transition_marks
from ...session.options import Options
from ...session.solved import NOT_IN_BETA_C, Solved
from ...widgets.model_controls import main_keys, more_keys


class Axis(NamedTuple):
    key: str
    values: list[Any]
    log: bool

    @property
    def label(self) -> str:
        return str(KEYS[self.key].label)

    @property
    def symbol(self) -> str:
        return {"beta": "β", "field": "E"}.get(self.key, self.key)

    @property
    def unit(self) -> str:
        return ""

    def edges(self) -> Array:
        """The borders of cells around the values."""
        centres = np.log(self.values) if self.log else np.array(self.values, dtype=float)
        gaps = np.diff(centres) if len(centres) > 1 else np.ones(1)
        edges = np.append(
            centres - np.append(gaps[0], np.diff(centres)) / 2, centres[-1] + gaps[-1] / 2
        )
        return np.exp(edges) if self.log else edges


def sweepable(scenario: Scenario, options: Options) -> list[str]:
    """The keys that change this model's solution, and any that a link has chosen."""
    unused = {
        "samples",
        "grid_points",
        *["seed"] * (scenario.pinned not in ("uniform", "gaussian")),
    }
    useful = {*main_keys(scenario), *more_keys(scenario)} - unused | {options.sweep, options.sweep2}
    return sorted((name for name in SWEEPABLE if name in useful), key=lambda name: name != "beta")


def _usual_betas(solved: Solved) -> tuple[float, float] | None:
    """Around the transition, and far enough to hold the sidebar's β."""
    found, now = transition(solved.model, solved.beta_c()), solved.model.beta
    if not math.isfinite(found.beta):
        return None
    low, high = 0.1 * found.beta, 3 * found.beta
    if found.first_order:
        width = min(found.freezing, 2 * found.beta) - found.melting
        low, high = max(found.melting - 0.6 * width, low), found.melting + 1.4 * width
    # By doubling, so that the curves stay as they are while the slider moves a little.
    while now > high:
        high += high - low
    while now < low:
        low = max(2 * low - high, low / 2)
    return low, high


def _axis(solved: Solved, name: str, low: float | None, high: float | None, points: int) -> Axis:
    key: Any = KEYS[name]
    usual = (1e-3, 3.0) if name == "field" else key.softbounds
    if name == "beta" and None in (low, high):
        usual = _usual_betas(solved) or usual
    low, high = usual[0] if low is None else low, usual[1] if high is None else high
    if low == high:
        raise ValueError(f"A sweep of {name} needs two different ends, not {low:g} twice.")
    low, high = sorted((low, high))
    log = key.log and low > 0 and high > 50 * low
    values = (np.geomspace if log else np.linspace)(low, high, points)
    if isinstance(key, Whole):
        return Axis(name, np.unique(values.round().astype(int)).tolist(), log)
    values = np.where(np.abs(values) < 1e-12 * (high - low) * (not log), 0.0, values)
    return Axis(name, [float(f"{value:.10g}") for value in values], log)


def sweep_axes(solved: Solved, options: Options) -> list[Axis]:
    axes = [_axis(solved, options.sweep, options.sweep_from, options.sweep_to, options.points)]
    if options.sweep2 == options.sweep:
        raise ValueError(f"A phase map needs two different keys, not {options.sweep} twice.")
    if options.sweep2 != "none":
        ends = options.sweep2_from, options.sweep2_to
        axes.append(_axis(solved, options.sweep2, *ends, options.points))
    return axes


def marks_on(solved: Solved, axes: list[Axis]) -> Generator[None, None, dict[str, list[Any]]]:
    """Where order sets in: places on one axis, or lines of points on two."""
    others = [axis for axis in axes if axis.key != "beta"]
    if len(others) == len(axes):
        return {}
    found = transition(solved.model, solved.beta_c())
    if not others:
        return transition_marks(*found)
    (other,), table = others, []
    for value in other.values:
        if other.key not in NOT_IN_BETA_C:
            found = transition(Model.of(solved.scenario.replace(**{other.key: value})))
        table.append([*found, found.first_order])
        yield None
    *betas, jumps = np.where(np.isfinite(table), table, np.nan).T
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
