"""The spins, the player and five plots that move with it. Pure Bokeh, to be saved whole."""

from collections.abc import Callable, Generator
from functools import partial
from time import monotonic

import numpy as np

from mfcore.numerics.arrays import Array
from mfcore.solvers import METHODS, Walk
from mfcore.studies.walk.distribution import Distribution

from ...plots import look
from ...plots.arrows import own_axes
from ...plots.cards import Grid, with_defaults
from ...plots.lattice import LatticePlot, SolidPlot
from ...plots.player import Film, Player
from ...plots.sampling import Depth
from ...plots.strip import Strip
from ...runtime.jobs import Draw, Every, Progress, Work
from ...session import ghosts, limits
from ...session.options import Options
from ...session.solved import Solved, solving
from .closeup import Closeup, DistributionChart
from .frames import Recording, Take
from .progress_charts import MCMC_STEPS, EnergyChart, ErrorChart
from .site_charts import PmfChart, ProfileChart

_QUICK_STEPS, _QUICK_SECONDS = 30, 0.03
NU_KEY = "where it may point, ν", look.Style(look.GREEN + "77", width=0, dots=9)


def first_take(recording: Recording) -> None:
    """Film as much as leaves a slider quick."""
    if recording.solved.quick:
        recording.begin()
        end = monotonic() + _QUICK_SECONDS
        for _ in range(_QUICK_STEPS + 1):
            if not recording.advance() or monotonic() > end:
                break


def walk_on(recording: Recording, seconds: float, cut: Callable[[], Draw]) -> Work:
    if recording.finished:
        return
    end, report, redraw = monotonic() + seconds, Every(0.4), Every(2.0)
    while monotonic() < end and recording.advance():
        assert recording.latest is not None
        yield Progress(f"Walking: step {recording.latest.tau:,}") if report() else None
        if redraw():
            yield cut()
    yield cut()


def _without_mcmc(solved: Solved) -> str | None:
    if METHODS["mcmc"].objection(solved.model):
        return "There is no MCMC: a quantum spin has no classical state to sample."
    if solved.model.field.size * solved.scenario.samples > limits.MCMC_WORK / 10:
        return "MCMC is too slow to show here: see Race."
    return None


def _layout(recording: Recording) -> tuple[list[str], str, str]:
    """The cards in each row below the player, and the shares of the columns and of the rows."""
    solid = recording.scene.cut.solid
    if recording.chain:
        rows = ["distribution energy energy error", "profile profile pmf pmf"]
        return rows, "2.3 0.9 1.1 2", "1.2 1"
    if solid:
        rows = [
            "solid distribution distribution energy energy",
            "lattice error profile profile pmf",
        ]
        return rows, "2.8 2 1 1 2", "1 1"
    rows = ["lattice distribution energy", "lattice error pmf", "profile error pmf"]
    return rows, "1.35 1 1", "1 0.28 0.72"


class WalkPlots:
    def __init__(self) -> None:
        self.near = Strip("near", "")
        #: These two are built when a model first needs them.
        self.lattice: LatticePlot | None = None
        self.solid: SolidPlot | None = None
        self.distribution, self.energy = DistributionChart(), EnergyChart()
        self.error, self.profile, self.pmf = ErrorChart(), ProfileChart(), PmfChart()
        charts = self.distribution, self.energy, self.error, self.profile, self.pmf
        sources = [source for chart in charts for source in chart.sources.values()]
        self.player = Player([*sources, *self.near.sources])
        self.grid = Grid()
        self.root = self.grid.root
        #: What was drawn last.
        self.take: Take | None = None
        #: Called with a site that is clicked on the lattice.
        self.pick: Callable[[int], None] | None = None
        self._ghost: tuple[str | None, tuple[Array, Array] | None] = None, None

    def work(self, solved: Solved, options: Options) -> Work:
        """A first picture at once; then the rest of a long walk, and MCMC's errors."""
        if options.ghost != self._ghost[0]:
            self._ghost = options.ghost, (yield from self._ghost_profile(solved, options.ghost))
        recording = Recording(solved, options)
        self._build_for(recording)

        def cut() -> Draw:
            return partial(self._draw, Closeup(recording.take(), recording.site))

        first_take(recording)
        yield cut()
        if not solved.quick:
            recording.begin()
        yield from walk_on(recording, 1.0, cut)
        yield from self._sample(solved)
        yield from walk_on(recording, np.inf, cut)

    def _build_for(self, recording: Recording) -> None:
        """Plots are slow to build, and until they are on the page any thread may do it."""
        if self.lattice is None and not recording.chain:
            self.lattice = with_defaults(LatticePlot(petals=True))
            if self.pick is not None:
                self.lattice.on_pick(self.pick)
        if self.solid is None and recording.scene.cut.solid and not recording.chain:
            self.solid = with_defaults(SolidPlot())

    @staticmethod
    def _ghost_profile(
        solved: Solved, ghost: str | None
    ) -> Generator[Progress | None, None, tuple[Array, Array] | None]:
        scenario = ghosts.scenario(ghost)
        if scenario is None:
            return None
        if scenario.to_dict() != solved.scenario.to_dict():
            solved = yield from solving(scenario, None)
        depth = Depth(solved.model)
        return depth.layers, depth(depth.parts(solved.m)[0])

    def _sample(self, solved: Solved) -> Work:
        scenario, known = self.error.sampled
        if (scenario is solved.scenario and len(known) == MCMC_STEPS) or _without_mcmc(solved):
            return
        errors, due = [], Every(0.4)
        for step in Walk(solved.model, "mcmc", 0, MCMC_STEPS, None):
            errors.append(step.error)
            if due() or step.tau == MCMC_STEPS:
                yield partial(self.error.draw_noise, solved.scenario, errors.copy())
                if step.tau < MCMC_STEPS:
                    yield Progress("MCMC", step.tau / MCMC_STEPS)
            yield None

    def site_film(self, closeup: Closeup) -> Film:
        """All that depends on which site is picked, but for its mark on the lattice."""
        take, site = closeup.take, closeup.site
        film = {
            **self.distribution.film(closeup),
            **self.profile.site_film(take, site),
            **self.pmf.site_film(take, closeup.distribution, site),
        }
        if take.recording.small:
            return film
        count, shown = take.recording.model.sites.count, len(closeup.row)
        self.near.title = f"Site {site} and its neighbours" if shown < count else "The spins"
        if take.recording.chain and shown < count:
            self.near.title = f"{shown} of the {count:,} spins"
        spin, (first, second) = take.recording.model.spin, closeup.distribution.plane
        if spin.spatial and spin.components > 2:
            self.near.title += f", in the {'xyz'[first]}{'xyz'[second]} plane"
        elif own_axes(take.recording.model):
            self.near.title += ": up is along its own axis"
        mean = "its mean" if spin.arrow else "its mean axes"
        self.near.head([NU_KEY, (mean, self.near.mean_style)])
        return film | closeup.strip_film(self.near)

    def _lattice_film(self, closeup: Closeup) -> Film:
        recording, frames, _ = take = closeup.take
        scene, shots = recording.scene, [frame.shot for frame in frames if frame.shot]
        self._build_for(recording)
        assert self.lattice is not None
        film, means, sites = Film(), None, scene.cut.arrows
        self.lattice.hint = "Click a site to pick it." * (self.pick is not None)
        if recording.small and self.lattice.petals:
            distribution = Distribution(recording.model, (scene.cut.axes[0], scene.cut.axes[1]))
            logs, rings = closeup.logs(distribution, sites), closeup.rings(sites, 0)
            film = self.lattice.petals.film(distribution, logs, rings, take.frozen_start)
            means = closeup.means(distribution, sites)
            self.lattice.hint = f"Shade: where it may point. {self.lattice.hint}"
        film |= self.lattice.film(scene, shots, closeup.site, means)
        if scene.cut.solid and self.solid is not None:
            film |= self.solid.film(scene, shots)
            self.player.add(self.solid.sources)
        self.player.add(self.lattice.sources)
        return film

    def _draw(self, closeup: Closeup) -> None:
        self.take = take = closeup.take
        film = {
            **self.energy.film(take),
            **self.error.film(take, _without_mcmc(take.recording.solved)),
            **self.profile.film(take, self._ghost[1]),
            **self.site_film(closeup),
            **({} if take.recording.chain else self._lattice_film(closeup)),
        }
        if self._arrange(take.recording):
            self.player.about_to_appear()
        self.player.load(film, [frame.tau for frame in take.frames], take.titles())

    def _arrange(self, recording: Recording) -> bool:
        rows, columns, heights = _layout(recording)
        strip = "lattice" if recording.chain else "near"  # a chain has no other picture
        above = {"player": "auto"} if recording.small else {strip: "strip", "player": "auto"}
        rows = [" ".join([name] * len(columns.split())) for name in above] + rows
        shown = " ".join(rows).split()
        # In one column, on a phone, the spins come first and the player next.
        order = dict.fromkeys(name for name in ("near", "lattice", *shown) if name in shown)
        parts = {name: self.near if name == strip else getattr(self, name) for name in order}
        return self.grid.arrange(rows, parts, columns, " ".join([*above.values(), heights]))
