"""Fields in a box: place the source, and make the grid finer."""

from collections.abc import Generator, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mfcore import Scenario, continuum
from mfcore.couplings import COUPLINGS
from mfcore.numerics.arrays import Array, lengths

from ...plots import look
from ...plots.chart import Chart, HeatMap, extent, on_tap, spread
from ...plots.look import Style
from ...plots.style import button
from ...runtime.jobs import Progress, Work
from ...session import limits, words
from ...session.options import Options
from ...session.solved import Solved, solving
from ...session.state import PageState
from ..base import Unsuited, View

_NAMES = {
    "gaussian": ("Gaussian field, V = −Δ + m²", "The product over Fourier modes is exact."),
    "white": ("White noise, V⁻¹ = c·δ", "Its points are independent, so both measures are exact."),
}
_KERNEL = {"coupling": "gaussian", "edges": None}
_BOUNDED = '<a href="?preset=wilson-cowan">open the Wilson–Cowan field</a>'


class Level(NamedTuple):
    """The field on one grid."""

    scenario: Scenario
    mean: Array
    variances: dict[str, Array]
    free_energies: dict[str, float]
    solved: Solved | None = None

    def through_source(self, values: Array, axes: int) -> Array:
        """The line or plane, along the first axes, that holds the source."""
        place = zip(values.shape, self.scenario.source_position, strict=False)
        cell = [min(int(fraction * cells), cells - 1) for cells, fraction in place]
        return values[(..., *cell[axes:])]

    def line(self, values: Array) -> tuple[Array, Array]:
        x, y = continuum.cell_centres(self.scenario)[0], self.through_source(values, 1)
        shown = np.union1d(spread(len(x), 1200), [np.abs(y).argmax()])
        return x[shown], y[shown]


def _level(scenario: Scenario, options: Options) -> Generator[Progress | None, None, Level]:
    if options.continuum == "bounded":
        solved = yield from solving(scenario, None)
        model = solved.model
        variance = model.all_moments**2 * model.spin.norm_squared - lengths(solved.m) ** 2
        cell = scenario.spacing ** len(scenario.shape)
        mean, variances = solved.m[0], {"points": variance.reshape(scenario.shape)}
        energies = {"points": cell * solved.solution.free_energy}
        return Level(scenario, mean.reshape(scenario.shape), variances, energies, solved)
    if options.continuum == "gaussian":
        field = continuum.gaussian_field(scenario, options.mass)
    else:
        field = continuum.white_noise(scenario, options.noise)
    measures = field._asdict()
    variances = {name: measure.variance for name, measure in measures.items()}
    energies = {name: measure.free_energy for name, measure in measures.items()}
    return Level(scenario, field.modes.mean, variances, energies)


def _halvings(scenario: Scenario, options: Options) -> int:
    """As many as were asked for, or as fit."""
    fit = np.log2(limits.SITES / scenario.sites) // len(scenario.shape)
    return min(options.refine, int(fit))


def _closed_form(level: Level, mass: float) -> tuple[Array, Array] | None:
    """The mean around a point source on an endless line."""
    scenario = level.scenario
    if len(scenario.shape) > 1 or scenario.source_width or scenario.field != 0:
        return None
    x, mean = level.line(level.mean)
    return x, scenario.source * np.exp(-mass * np.abs(x - x[np.abs(mean).argmax()])) / (2 * mass)


class Continuum(View):
    needs = ("continuum", "mass", "noise", "refine")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        texts = "field", "The mean field", "Click to place the source.", "x", "y"
        self._map = HeatMap(*texts, palette=look.VIRIDIS, value="mean")
        self._map.series("source", Style(look.RED, width=0, dots=9), "source")
        on_tap(self._map.plot, self._place)
        self._mean = Chart("mean", "Mean", "", "x", "⟨f⟩")
        self._mean.series("coarser", Style(look.GREY, width=1), "coarser grids")
        self._mean.series("mean", look.GMF, "finest")
        self._mean.series("closed", Style(look.ORANGE, (3, 4)), "exp(−m|x|)/2m")
        self._mean.series("trial", Style(look.RED, (3, 3), 1.5), "with a unit source")
        on_tap(self._mean.plot, lambda x, y: self._place(x))
        self._variance = Chart("variance", "Variance", "", "x", "⟨f²⟩ − ⟨f⟩²")
        self._energy = Chart("gap", "Free energy", "", "cutoff a", "F", log_x=True)
        for chart, dots in ((self._variance, 0), (self._energy, 7)):
            chart.series("modes", Style(look.BLUE, width=3, dots=dots), "over modes (exact)")
            chart.series("points", Style(look.GREEN, (6, 4), dots=dots), "over points")
        self._add = button("Add a source", lambda: state.change(source=1))
        self.add_buttons(self._add)

    def keys(self) -> Iterable[str]:
        own = {"gaussian": "mass", "white": "noise", "bounded": "kernel_range"}
        return "continuum", own[self.state.options.continuum], "source", "source_width", "refine"

    def _place(self, *point: float) -> None:
        scenario = self.state.scenario
        position = [*scenario.source_position, 0.5, 0.5][:3]
        for axis, (cells, value) in enumerate(zip(scenario.shape, point, strict=False)):
            position[axis] = round(float(np.clip(value / (cells * scenario.spacing), 0, 1)), 3)
        self.state.change(source_position=position, source=scenario.source or 1)

    def check(self, scenario: Scenario, options: Options) -> None:
        if _halvings(scenario, options) < options.refine and "refine" in options.changed():
            most = f"the page's limit of {limits.SITES:,} cells"
            raise ValueError(f"Halving a {options.refine} times (refine) makes a grid past {most}.")

    def work(self, solved: Solved, options: Options) -> Work:
        scenario, levels, trial = solved.scenario, [], None
        try:
            continuum.cell_centres(scenario)
        except ValueError:
            reason = "A continuum field needs a plain line, square or cubic grid."
            raise Unsuited(reason, "gaussian-field") from None
        if options.continuum == "bounded" and not COUPLINGS[scenario.coupling].continuum:
            scenario = scenario.replace(**_KERNEL)
        for halvings in range(_halvings(scenario, options) + 1):
            finer = limits.check(continuum.refine(scenario, 2**halvings))
            levels.append((yield from _level(finer, options)))
            yield None
        if not scenario.source:
            trial = yield from _level(finer.replace(source=1), options)
        yield partial(self._draw, levels, trial, options, scenario is not solved.scenario)

    def _draw(self, levels: list[Level], trial: Level | None, options: Options, lent: bool) -> None:
        finest, self._add.visible = levels[-1], trial is not None
        self._draw_map(finest)
        gap = np.full((2, 1), np.nan)
        coarser = [
            part for level in levels[:-1] for part in (np.array(level.line(level.mean)), gap)
        ]
        means: dict[str, Any] = {"mean": finest.line(finest.mean)}
        if coarser:
            means["coarser"] = tuple(np.hstack(coarser))
        if options.continuum == "gaussian" and (closed := _closed_form(finest, options.mass)):
            means["closed"] = closed
        caption = "Along x, through the source."
        if trial is not None:
            means["trial"] = trial.line(trial.mean)
            lift = "only the applied field lifts it" if finest.mean.any() else "it is zero"
            caption = f"This model has no source, so {lift}. Click to place one."
        elif len(levels) > 1:
            before, after = (np.abs(level.mean).max() for level in levels[-2:])
            caption += (
                f" The last halving of a changed its peak by {abs(after / (before or 1) - 1):.1%}."
            )
        self._mean.show(means, y=extent([[0], *(y for _, y in means.values())]))
        self._mean.caption(caption)
        variances = {name: finest.line(values) for name, values in finest.variances.items()}
        self._variance.show(variances, y=extent([[0], *(y for _, y in variances.values())]))
        cutoffs = [level.scenario.spacing for level in levels]
        energies = {k: [level.free_energies[k] for level in levels] for k in finest.free_energies}
        curves = {name: (cutoffs, values) for name, values in energies.items()}
        self._energy.show(curves, scale=1 / finest.scenario.beta)
        self.rows = [{"cutoff": a, **v.free_energies} for a, v in zip(cutoffs, levels, strict=True)]
        self._describe(finest, options.continuum)
        if lent:
            facts = ["a Gaussian kernel stands in for it", _BOUNDED]
            self.headline = words.headline("This coupling has no continuum limit", facts, "")

    def _describe(self, finest: Level, kind: str) -> None:
        if finest.solved is not None:
            self.headline = words.status(finest.solved)
            self._variance.caption("A bounded field fluctuates least where it is near its bound.")
            self._energy.caption("F times the volume of a cell, on each grid.")
            return
        energies, (name, reason) = finest.free_energies, _NAMES[kind]
        facts = [
            words.count(finest.scenario.sites, "cell"),
            f"F = {words.number(energies['modes'])}",
            f"gap over points = {words.number(energies['points'] - energies['modes'])}",
        ]
        self.headline = words.headline(name, facts, reason)
        gaussian = kind == "gaussian"
        self._variance.caption(
            "Over points, each neighbour is frozen at its mean, so the variance is too small."
            if gaussian
            else "The variance is c·kT/aᵈ: it grows without bound as the cells shrink."
        )
        self._energy.caption(
            "Mean field over points lies above the exact F, and the gap grows as a shrinks."
            if gaussian
            else "Independent points leave no gap."
        )

    def _draw_map(self, level: Level) -> None:
        scenario, chart = level.scenario, self._map
        plane = level.through_source(level.mean, 2).reshape(scenario.shape[0], -1)
        flat = len(scenario.shape) == 1
        width, height = (n * scenario.spacing for n in plane.shape)
        x, y = (0, width), (0, 1 if flat else height)
        chart.paint(plane[np.ix_(*(spread(n, 257) for n in plane.shape))].T, x, y)
        across, up = scenario.source_position[0], 0.5 if flat else scenario.source_position[1]
        chart.show({"source": ([across * x[1]], [up * y[1]])} if scenario.source else {}, x, y)
        chart.plot.yaxis.visible = not flat
        shape = {"aspect-ratio": f"{1.25 * width / height:.3f}", "width": "auto"}
        centred = {"align-self": "center", "min-width": "40%", "max-width": "100%"}
        chart.plot.styles = {} if flat else {**shape, **centred}
        parts = {
            "field": chart,
            "mean": self._mean,
            "variance": self._variance,
            "energy": self._energy,
        }
        if flat:
            self.grid.arrange(
                ["field field field", "mean variance energy"], parts, "1.4 1 1", "strip 1"
            )
        else:
            self.grid.arrange(["field mean", "variance energy"], parts)

    def script(self, options: Options) -> str:
        call = {
            "gaussian": f"mfcore.continuum.gaussian_field(finer, mass={options.mass})",
            "white": f"mfcore.continuum.white_noise(finer, c={options.noise})",
            "bounded": "mfcore.solve(finer).polarization",
        }[options.continuum]
        scenario = self.state.scenario
        lent = options.continuum == "bounded" and not COUPLINGS[scenario.coupling].continuum
        given, factor = (
            "scenario" + f".replace(**{_KERNEL})" * lent,
            2 ** _halvings(scenario, options),
        )
        return f"finer = mfcore.continuum.refine({given}, {factor})\nprint({call})\n"
