"""The lattice, the player and four plots that move with it. Pure Bokeh, to be saved whole."""

from functools import partial
from time import monotonic
from typing import Any

import numpy as np
from bokeh.models import FixedTicker, HoverTool, LinearColorMapper, MultiLine
from bokeh.palettes import interp_palette

from mfcore import Scenario
from mfcore.host.arrays import Array, peak
from mfcore.host.models import Walk

from ...plots import look
from ...plots.cards import Grid
from ...plots.chart import Chart, dots, draw, extent, if_few, lift, logged, rounded
from ...plots.lattice import LatticePlot, SolidPlot
from ...plots.look import Style
from ...plots.reel import Film, Moving, Reel, trail
from ...plots.sampling import Cut
from ...runtime.jobs import Every, Progress, Work
from ...session import limits
from ...session.options import Options
from ...session.solved import Solved
from .footage import Footage, Frame

_QUICK_STEPS, _QUICK_SECONDS, _MCMC_STEPS = 30, 0.03, 30
_BOUNDARY, _CENTRE = "#7cc8f2", "#6b4fc4"
_HEAD = Style(look.GREEN, width=0, dots=11)
_ENDINGS = {
    "solved": "F along the solution’s pattern. From its start{start} the walk runs downhill.",
    "walking": "F along the solution’s pattern. The walk is slow here, and has not arrived.",
    "cycles": "The paper’s walk cycles between two states here, and never reaches the minimum.",
    "higher": "The paper’s walk stops at a metastable state or saddle, above the lowest minimum.",
    "twin": "The walk ends in a twin of the solver’s minimum, with the same F.",
    "short": "The walk’s steps became tiny before it arrived: its stopping rule fired early.",
}


def _xy(x: Any, y: Any) -> dict[str, Any]:
    return {"x": x, "y": y}


class WalkPlots:
    def __init__(self) -> None:
        self.lattice = LatticePlot()
        self.solid: SolidPlot | None = None
        chart = partial(Chart, zoom=False)
        self.energy = chart("energy", "The walk on F", "", "alignment (1 is saturation)", "F/n")
        self.energy.series("F", Style(look.GREY))
        self.energy.series("walk", Style(look.GREEN, width=1.2, dots=5), "G_MF")
        self.energy.series("stop", Style(look.ORANGE, width=0, dots=11, marker="square"), "stops")
        self.energy.series("now", _HEAD)
        start = dots(look.GREEN, 12, "triangle")
        draw(self.energy.plot, self.energy.source("start", "x", "y"), start)
        self.energy.series("minimum", Style(look.RED, width=0, dots=6), "minimum")

        self.error = chart("error", "Error ε(τ)", "", "step τ", "ε", log_y=True)
        self.error.series("mcmc", look.MCMC, "MCMC")
        self.error.series("gmf", look.GMF, "G_MF")
        self.error.series("now", _HEAD)

        self.profile = chart("profile", "Dipole profile", "", "site", "polarization")
        self.profile.series("ghost", look.GHOST, "ghost")
        self.profile.series("length", Style(look.GREY, (2, 3)), "|m|")
        self.profile.series("stop", Style(look.ORANGE, (6, 3)), "where G_MF stops")
        self.profile.series("Y", Style(look.BLUE, (8, 3)), "Y")
        self.profile.series("X", look.GMF, "X")
        self.profile.series("sites", Style(look.GREEN, width=0, dots=6))
        self.profile.series("picked", look.PICKED)
        self.profile.plot.xaxis[0].ticker.min_interval = 1

        self.pmf = self._pmf_chart()
        self.charts = [self.energy, self.error, self.profile, self.pmf]
        self._noise, self._ghost = self.error.sources["mcmc"], self.profile.sources["ghost"]
        for drawn in self.charts:
            lift(drawn.plot, below=[self.energy.sources["F"]])
        sources = [source for chart in self.charts for source in chart.sources.values()]
        moving = [source for source in sources if source not in (self._noise, self._ghost)]
        self.reel = Reel([*moving, *self.lattice.sources])
        self.grid = Grid()
        self.root = self.grid.root
        self.footage: Footage | None = None
        self.frames: list[Frame] = []
        self._sampled: tuple[Scenario | None, list[float]] = (None, [])
        self._profile_key: list[str] = []
        self._profile_span: list[Array] = []

    @staticmethod
    def _pmf_chart() -> Chart:
        caption = "The deeper the well, the more firmly the mean field holds that spin."
        pmf = Chart(
            "pmf", "Potential of mean force", caption, "angle θ (°)", "−kT ln ν", zoom=False
        )
        shades = LinearColorMapper(interp_palette([_BOUNDARY, _CENTRE], 32), low=0, high=1)
        color: Any = {"field": "depth", "transform": shades}
        curves = pmf.source("curves", "xs", "ys", "depth", "site")
        drawn = draw(pmf.plot, curves, MultiLine(line_color=color, line_width=2))
        draw(pmf.plot, pmf.source("states", "x", "y", "depth"), dots(color, 7))
        tips = [("site", "@site"), ("θ", "$snap_x"), ("PMF", "$snap_y")]
        pmf.plot.add_tools(HoverTool(renderers=[drawn], tooltips=tips, limit=1))
        pmf.series("picked", Style(look.RED, width=3))
        pmf.plot.xaxis.ticker = pmf.plot.xgrid.ticker = FixedTicker(ticks=[-180, -90, 0, 90, 180])
        return pmf

    def work(self, solved: Solved, options: Options) -> Work:
        """A first picture at once; then the rest of a long walk, and MCMC's errors."""
        footage = Footage(solved, options)
        if solved.quick:
            footage.begin()
            end = monotonic() + _QUICK_SECONDS
            for _ in range(_QUICK_STEPS + 1):
                if not footage.advance() or monotonic() > end:
                    break
        yield self._cut(footage)
        if not solved.quick:
            footage.begin()
        yield from self._walk_on(footage, 1.0)
        yield from self._sample(solved)
        yield from self._walk_on(footage, np.inf)

    def _cut(self, footage: Footage) -> Any:
        return partial(self._draw, footage, footage.frames(), footage.ending())

    def _walk_on(self, footage: Footage, seconds: float) -> Work:
        if footage.finished:
            return
        end, report, redraw = monotonic() + seconds, Every(0.4), Every(2.0)
        while monotonic() < end and footage.advance():
            assert footage.latest is not None
            yield Progress(f"G_MF: step {footage.latest.tau:,}") if report() else None
            if redraw():
                yield self._cut(footage)
        yield self._cut(footage)

    @staticmethod
    def _can_sample(solved: Solved) -> bool:
        return solved.model.field.size * solved.scenario.samples <= limits.MCMC_WORK / 10

    def _sample(self, solved: Solved) -> Work:
        done = self._sampled[0] is solved.scenario and len(self._sampled[1]) == _MCMC_STEPS
        if done or not self._can_sample(solved):
            return
        errors, due = [], Every(0.4)
        for step in Walk(solved.model, "mcmc", 0, _MCMC_STEPS, None):
            errors.append(step.error)
            if due() or step.tau == _MCMC_STEPS:
                yield partial(self._draw_noise, solved.scenario, errors.copy())
                if step.tau < _MCMC_STEPS:
                    yield Progress("MCMC", step.tau / _MCMC_STEPS)
            yield None

    def _draw_noise(self, scenario: Scenario, errors: list[float]) -> None:
        self._sampled = scenario, errors
        if errors or len(self._noise.data["x"]):
            self._noise.data = _xy(np.arange(len(errors)) + 1.0, logged(errors))
        walked = [frame for frame in self.frames if 0 < frame.tau < np.inf]
        longest = max([_MCMC_STEPS, *(frame.tau for frame in walked)])
        values = logged([1e-10, 1, *errors, *(frame.error for frame in walked)])
        top, bottom = np.ceil(np.log10(values.max()) + 0.1), np.floor(np.log10(values.min()))
        self.error.fit((0, 1.02 * longest), (10 ** min(bottom, -12), 10 ** max(top, 1)))

    def keep_ghost(self, keep: bool) -> None:
        if keep and self.footage is not None:
            self._ghost.data = _xy(self.footage.depth.layers, self.footage.minimum.profile[0])
        else:
            self._ghost.data = _xy([], [])
        self._fit_profile()

    def _fit_profile(self) -> None:
        if self.footage is None:
            return
        ghost = self._ghost.data
        low, high = extent([self.footage.depth.layers, ghost["x"]], pad=0.03)
        wide = (low, high) if high - low > 3 else (low - 0.3, high + 0.3)
        self.profile.fit(wide, rounded(*extent([*self._profile_span, ghost["y"]], pad=0.02)))
        self.profile.show_key(self._profile_key + ["ghost"] * bool(len(ghost["x"])))

    def _draw(self, footage: Footage, frames: list[Frame], ending: str) -> None:
        self.footage, self.frames = footage, frames
        scene, shots = footage.scene, [frame.shot for frame in frames]
        film = {
            **self.lattice.film(scene, shots, footage.picked),
            **self._energy_film(footage, frames, ending),
            **self._error_film(footage, frames),
            **self._profile_film(footage, frames, ending),
            **self._pmf_film(footage, frames),
        }
        if scene.cut.solid:
            if self.solid is None:
                self.solid = SolidPlot()
                self.reel.add(self.solid.sources)
            film |= self.solid.film(scene, shots)
        if self._arrange(scene.cut):
            self.reel.about_to_appear()
        titles = [f"τ = {f.tau:,}" if f.tau < np.inf else "the minimum" for f in frames]
        self.reel.load(film, [frame.tau for frame in frames], titles)

    def _arrange(self, cut: Cut) -> bool:
        parts: dict[str, Any] = {"lattice": self.lattice, "player": self.reel}
        parts |= dict(zip("abcd", self.charts, strict=True))
        footer = "player player player"
        width, height = np.subtract(*cut.corners()[::-1])[:2]
        if cut.solid:
            areas, parts = ["solid a b", "lattice c d", footer], {"solid": self.solid, **parts}
        elif cut.chain:
            areas = ["lattice lattice", "player player", "a b", "c d"]
            return self.grid.arrange(areas, parts, rows="strip auto 1 1")
        elif width > 1.4 * height:
            areas = ["lattice lattice a", "b c d", footer]
            return self.grid.arrange(areas, parts, rows="1.1 1 auto")
        else:
            areas = ["lattice a b", "lattice c d", footer]
        return self.grid.arrange(areas, parts, "1.35 1 1", "1 1 auto")

    def _energy_film(self, footage: Footage, frames: list[Frame], ending: str) -> Film:
        chart, best = self.energy, footage.minimum
        x, f = np.array([(frame.alignment, frame.free_energy) for frame in frames]).T
        walked = np.array([frame.tau < np.inf for frame in frames])
        film = {
            "F": _xy(*footage.curve),
            "walk": _xy(np.where(walked, x, np.nan), trail(f)),
            "now": _xy(Moving(x[:, None]), Moving(f[:, None])),
            "minimum": _xy([best.alignment], [best.free_energy]),
        }
        if ending == "higher":
            film["stop"] = _xy(x[-2:-1], f[-2:-1])
        # From the start to as far beyond the minimum. Near T_c that is the whole landscape.
        low, high = extent([x], pad=0)
        span, (curve_x, curve_f) = max(high - low, 0.04), footage.curve
        left = rounded(max(low - span, min(low, -0.45)), high)[0]
        seen = curve_f[(curve_x >= left) & (curve_x <= low + 0.8 * span)]
        bottom, top = rounded(*extent([f, seen]))
        chart.fit((left, high + 0.04 * (high - left)), (bottom, top))
        if np.isnan(f[0]):
            film["start"] = _xy(x[:1], [top - 0.04 * (top - bottom)])
        chart.show_key(film)
        said = _ENDINGS[ending].format(start=" (▲, F = ∞)" if "start" in film else "")
        chart.caption(said, ending in ("cycles", "higher", "short"))
        return {chart.sources[name]: columns for name, columns in film.items()}

    def _error_film(self, footage: Footage, frames: list[Frame]) -> Film:
        chart, solved = self.error, footage.solved
        tau = np.array([frame.tau if frame.tau < np.inf else np.nan for frame in frames])
        error = logged([frame.error for frame in frames])
        known = self._sampled[1] if self._sampled[0] is solved.scenario else []
        self._draw_noise(solved.scenario, known)
        sampled = self._can_sample(solved)
        chart.show_key(["gmf", "mcmc"] if sampled else ["gmf"])
        chart.caption(
            "ε is the length of the last step. MCMC’s cannot fall below its sampling noise."
            if sampled
            else "ε is the length of the last step. MCMC is too slow to show here: see Race."
        )
        return {
            chart.sources["gmf"]: _xy(tau, error),
            chart.sources["now"]: _xy(Moving(tau[:, None]), Moving(error[:, None])),
        }

    def _profile_film(self, footage: Footage, frames: list[Frame], ending: str) -> Film:
        chart, depth, layers = self.profile, footage.depth, footage.depth.layers
        x, y, length = np.array([frame.profile for frame in frames]).swapaxes(0, 1)
        few, few_x = if_few(layers, x)
        film = {"X": _xy(layers, Moving(x)), "sites": _xy(few, Moving(few_x))}
        self._profile_span = [x, np.zeros(1)]
        noise = 1e-9 * peak(footage.model.all_moments)
        if (np.abs(y) > noise).any():
            film["Y"] = _xy(layers, Moving(y))
            self._profile_span.append(y)
        if (length - np.hypot(x, y) > 1e6 * noise).any():
            film["length"] = _xy(layers, Moving(length))
            self._profile_span.append(length)
        if ending == "higher":
            film["stop"] = _xy(layers, x[-2])
        if footage.picked is not None:
            k = int(np.abs(layers - depth.layer_of[footage.picked]).argmin())
            film["picked"] = _xy(layers[[k]], Moving(x[:, [k]]))
        self._profile_key = list(film)
        self._fit_profile()
        chart.label_axes(depth.label, "polarization")
        chart.caption(
            "X is each spin’s mean along x. See how far in the ends are felt."
            if depth.label == "site"
            else "Each layer’s mean along x (X) and y (Y), by depth."
        )
        return {chart.sources[name]: columns for name, columns in film.items()}

    def _pmf_film(self, footage: Footage, frames: list[Frame]) -> Film:
        chart, sites, spin = self.pmf, footage.pmf_sites, footage.model.spin
        degrees, pmf = spin.circle()[0], np.array([frame.pmf for frame in frames])
        depth, angles = np.linspace(0, 1, len(sites)), np.tile(degrees, (len(sites), 1))
        curves = pmf[:, : len(sites)]
        film = {"curves": {"xs": angles, "ys": Moving(curves), "depth": depth, "site": sites}}
        if spin.discrete and len(degrees) <= 36:
            states = _xy(angles.ravel(), Moving(curves.reshape(len(frames), -1)))
            film["states"] = {**states, "depth": depth.repeat(len(degrees))}
        ends = dict(zip(sites[[-1, 0]], (_CENTRE, _BOUNDARY), strict=True)) if len(sites) else {}
        key = [(f"site {site}", Style(ends[site])) for site in sorted(ends, key=list(sites).index)]
        if footage.has_picked_pmf:
            film["picked"] = _xy(degrees, Moving(pmf[:, -1]))
            key.append((f"site {footage.picked}", Style(look.RED, width=3)))
        chart.head(key)
        chart.fit(extent([degrees], pad=0.02), rounded(*extent([pmf], pad=0.02)))
        return {chart.sources[name]: columns for name, columns in film.items()}

    def site_near_pmf(self, angle: float, value: float) -> int | None:
        if self.footage is None or not len(self.footage.pmf_sites):
            return None
        sites, degrees = self.footage.pmf_sites, self.footage.model.spin.circle()[0]
        curves = self.frames[self.reel.frame()].pmf[: len(sites)]
        return int(sites[np.abs([np.interp(angle, degrees, c) - value for c in curves]).argmin()])
