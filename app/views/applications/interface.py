"""The paper's second experiment: a frozen, disordered wall, and the hybrid method on it."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.model import Step
from mfcore.numerics.arrays import Array, peak
from mfcore.solvers import METHODS, Walk
from mfcore.studies import Draw, disorder_ensemble, response_by_depth

from ...plots import look
from ...plots.chart import Chart, extent, logged
from ...plots.coloring import coloring
from ...plots.lattice import LatticePlot
from ...plots.look import Style
from ...plots.player import Moving, Player, Thinned
from ...plots.sampling import Cut
from ...plots.scene import Scene, Shot
from ...runtime.jobs import Every, Progress, Work, together
from ...session import limits, words
from ...session.options import Options
from ...session.solved import Solved, solving
from ...session.state import PageState
from ..base import Unsuited, View

_KINDS = {"uniform": ("uniform", look.ORANGE), "gaussian": ("Gaussian", look.PURPLE)}
_ALIGNED = Style("#00b4d8", (5, 3))
_BINS = 32
_PAPERS = '<a href="?preset=wall">open the paper’s wall</a>'


class Interface(View):
    needs = ("draws",)

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._lattice = LatticePlot("wall", "This wall")
        self._descent = Chart(
            "annealing", "Annealing", "", "new lowest state", "F − F*", log_y=True
        )
        self._descent.series("annealing", Style(look.RED, width=1.5, dots=4))
        self._descent.series("now", Style(look.RED, width=0, dots=11))
        caption = "The circular variance 1 − |m|/d of each layer. Ensembles show their mean."
        self._depth = Chart("response", "Response by depth", caption, "layer", "1 − |m|/d")
        self._depth.series("aligned", _ALIGNED, "aligned")
        self._histogram = Chart("histogram", "Many walls", "", "last layer ÷ second layer", "draws")
        for name, (label, color) in _KINDS.items():
            self._depth.series(name, Style(color, (2, 3) if name == "gaussian" else ()), label)
            self._histogram.series(name, Style(color, (2, 2) if name == "gaussian" else ()), label)
            source = self._histogram.sources[name]
            self._histogram.plot.varea("x", 0, "y", source=source, color=color, alpha=0.25)
        self._depth.series("this", Style(look.GREEN, width=0, dots=6), "this wall")
        self._histogram.verticals("aligned", _ALIGNED, "aligned")
        self._player = Player([*self._descent.sources.values(), *self._lattice.sources])
        self.play_with(self._player)

    def keys(self) -> Iterable[str]:
        return "draws", "pinned_width", "pinned_sigma", "seed"

    def check(self, scenario: Scenario, options: Options) -> None:
        most = limits.STUDY_WORK // scenario.sites
        if options.draws > most and "draws" in options.changed():
            raise ValueError(f"draws = {options.draws} is past the page's limit of {most} here.")

    def work(self, solved: Solved, options: Options) -> Work:
        model, headline = solved.model, None
        if not model.spin.turnable or model.sites.layers().max() < 2:
            reason = "A wall needs spins that can be set at an angle, and two layers behind it."
            raise Unsuited(reason, "wall")
        if model.pinned is None:
            solved = yield from solving(solved.scenario.replace(pinned="uniform"), None)
            facts = ["its first layer is pinned here, at random angles", _PAPERS]
            model, headline = solved.model, words.headline("This model has no wall", facts, "")
        count = min(options.draws, limits.STUDY_WORK // solved.scenario.sites)
        scene = Scene(Cut(model), coloring(model, solved.m))
        responses = {"this": response_by_depth(solved.solution)}
        objection = METHODS["annealing"].objection(model)

        def first() -> None:
            self.headline, self._lattice.hint = headline, "Play to watch the annealing."
            excess = words.with_unit("F − F*", words.units_of(model).energy)
            self._descent.label_axes("new lowest state", excess)
            parts: dict[str, Any] = {
                "lattice": self._lattice,
                "response": self._depth,
                "histogram": self._histogram,
            }
            if objection:
                self._lattice.hint = f"No annealing: {objection}."
                self._lattice.show(scene, scene.shot(solved.m))
                self.grid.arrange(["lattice lattice", "response histogram"], parts)
            else:
                self._draw_annealing(scene, {1: (scene.shot(solved.m), np.nan)}, "Annealing…")
                parts = {
                    "lattice": self._lattice,
                    "annealing": self._descent,
                    "player": self._player,
                    **parts,
                }
                self.grid.arrange(
                    ["lattice annealing", "player player", "response histogram"],
                    parts,
                    rows="1 auto 1",
                )
            self._draw_ensembles(responses.copy(), {})

        yield first
        yield Progress(f"Walls: 0 of {count}", 0)
        aligned = yield from solving(solved.scenario.replace(pinned="aligned"), None)
        responses = {**responses, "aligned": response_by_depth(aligned.solution)}
        ensembles = self._ensembles(solved, count, responses)
        yield from together(ensembles, *([] if objection else [self._anneal(solved, scene)]))

    def _ensembles(self, solved: Solved, count: int, responses: dict[str, Array]) -> Work:
        sources = [disorder_ensemble(solved.scenario.replace(pinned=k), count) for k in _KINDS]
        draws: dict[str, list[Draw]] = {kind: [] for kind in _KINDS}
        due = Every(0.4)
        for done, pair in enumerate(zip(*sources, strict=True), 1):
            for kind, draw in zip(_KINDS, pair, strict=True):
                draws[kind].append(draw)
            if due() or done == count:
                so_far = {kind: made.copy() for kind, made in draws.items()}
                yield partial(self._draw_ensembles, responses, so_far)
                yield Progress(f"Walls: {done} of {count}", done / count)
            yield None

    def _anneal(self, solved: Solved, scene: Scene) -> Work:
        def frame(step: Step) -> tuple[Shot, float]:
            return scene.shot(step.polarization.T), step.free_energy - solved.solution.free_energy

        walk = Walk(solved.model, "annealing", None, 5000, None)
        frames: Thinned[tuple[Shot, float]] = Thinned(1.1)
        due = Every(1.0)
        for step in walk:
            frames.offer(step.tau, partial(frame, step))
            if due():
                yield partial(self._draw_annealing, scene, frames.kept.copy(), "Annealing…")
                yield Progress("Annealing")
            yield None
        gap = words.number(peak(step.polarization - solved.solution.polarization), 1)
        said = (
            f"Annealing picks the angles, G_MF the lengths. It ends {gap} from the solver’s answer."
        )
        yield partial(self._draw_annealing, scene, {**frames.kept, step.tau: frame(step)}, said)

    def _draw_annealing(self, scene: Scene, frames: dict[int, Any], caption: str) -> None:
        shots, excess = zip(*frames.values(), strict=True)
        tau, height = np.array(list(frames), dtype=float), logged(excess)
        film = self._lattice.film(scene, list(shots))
        chart = self._descent
        film[chart.sources["annealing"]] = {"x": tau, "y": height}
        film[chart.sources["now"]] = {"x": Moving(tau[:, None]), "y": Moving(height[:, None])}
        chart.fit(extent([tau, [0, 10]], pad=0.03), extent([height], log=True))
        chart.caption(caption)
        titles = [f"state {k}" for k in frames] if len(frames) > 1 else ["the minimum"]
        self._player.load(film, list(frames), titles)

    def _draw_ensembles(self, responses: dict[str, Array], draws: dict[str, list[Draw]]) -> None:
        means = {kind: np.mean([d.response for d in made], axis=0) for kind, made in draws.items()}
        self._depth.show({k: (np.arange(len(v)), v) for k, v in {**responses, **means}.items()})
        ratios = {kind: np.array([d.ratio for d in made]) for kind, made in draws.items()}
        aligned = responses.get("aligned", np.zeros(2))
        marked = [aligned[-1] / aligned[1]] if aligned[1] > 0 else []
        edges = np.linspace(*extent([*ratios.values(), marked], scale=1), _BINS + 1)
        bars: dict[str, Any] = {"aligned": (marked,)}
        for kind, values in ratios.items():
            counts = np.histogram(values[np.isfinite(values)], edges)[0]
            bars[kind] = edges.repeat(2), np.pad(counts.repeat(2), 1)
        top = max([1, *(bars[kind][1].max() for kind in ratios)])
        self._histogram.show(bars, (edges[0], edges[-1]), (0, 1.08 * top))
        failed = sum(not d.converged for made in draws.values() for d in made)
        self._histogram.caption(
            f"{words.count(failed, 'draw')} did not converge."
            if failed
            else "The far side’s response over the near side’s, for each random wall.",
            warning=bool(failed),
        )
        self.rows = [
            {"pinned": kind, "seed": d.seed, "ratio": d.ratio, "converged": d.converged}
            for kind, made in draws.items()
            for d in made
        ]

    def script(self, options: Options) -> str:
        return (
            'if scenario.pinned == "none":\n'
            '    scenario = scenario.replace(pinned="uniform")\n'
            "    solution = mfcore.solve(scenario)\n"
            "print(mfcore.studies.response_by_depth(solution))\n"
            'for kind in ("uniform", "gaussian"):\n'
            "    walls = scenario.replace(pinned=kind)\n"
            f"    draws = mfcore.studies.disorder_ensemble(walls, {options.draws})\n"
            "    print(kind, [draw.ratio for draw in draws])\n"
            'if scenario.spin == "xy":\n'
            '    print(mfcore.solve(scenario, "annealing"))\n'
        )
