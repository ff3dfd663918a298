"""The paper's walk, reduced step by step to what the Overview draws."""

from typing import NamedTuple

import numpy as np

from mfcore.model import Model, State, Step, state_of
from mfcore.model.start import named_start
from mfcore.numerics.arrays import Array, Indices, lengths, peak
from mfcore.solvers import Walk
from mfcore.studies.walk.field_terms import neighbours
from mfcore.studies.walk.landscape import Ray

from ...plots.arrows import own_axes
from ...plots.coloring import coloring
from ...plots.player import Thinned
from ...plots.sampling import Cut, Depth, leaves_plane
from ...plots.scene import Scene, Shot
from ...session import limits
from ...session.options import Options
from ...session.solved import Solved

#: sites × components × steps of the longest walk that is filmed
_WALK_WORK = 2e8
#: Up to this many sites, every one is kept in every frame.
_ALL_KEPT = 400
#: The most sites, and sites along a side, of a lattice that is drawn as distributions.
_PETALS, _PETALS_A_SIDE = 150, 14
_IN_A_ROW = 11


class Frame(NamedTuple):
    tau: float
    shot: Shot | None
    #: X, Y, Z and |m| by layer
    profile: Array
    #: At the kept sites: the polarization, the one a step earlier, and the field that gave it.
    m: Array
    before: Array
    source: Array
    alignment: float
    free_energy: float
    error: float


def picked_site(model: Model, options: Options) -> int | None:
    return options.site if options.site is not None and options.site < model.sites.count else None


def _usual_site(cut: Cut) -> int:
    """A free site: the second of a chain, which has two neighbours, or one in the middle."""
    shown = cut.shown()
    free = shown[cut.model.moments[shown] > 0]
    if len(free) < 3:
        return int(np.append(free, cut.model.moments.argmax())[0])
    if cut.chain:
        return int(free[1])
    places = cut.flat(free)
    return int(free[lengths(places - places.mean(axis=1, keepdims=True)).argmin()])


def _pmf_sites(model: Model, depth: Depth) -> Indices:
    """A free site in each of the first three layers, and one in the middle layer."""
    free = np.flatnonzero(model.moments)
    layers = depth.layer_of[free]
    present = np.unique(layers)
    middle = (len(present) - 1) // 2
    ranks = sorted({min(rank, middle) for rank in (0, 1, 2, middle)}) if len(free) else []
    members = [free[layers == present[rank]] for rank in ranks]
    return np.array([sites[len(sites) // 2] for sites in members], dtype=int)


class Recording:
    def __init__(self, solved: Solved, options: Options) -> None:
        self.solved, self.model, self.start = solved, solved.model, options.walk_from
        model, self.method = self.model, options.walk_by
        #: What the walk is called in a key.
        self.name = "G_MF" if self.method == "gmf" else "short steps"
        cut = Cut(model, options.slice_axis, options.layer, repeat=True)
        self.scene, self.depth = Scene(cut, coloring(model, solved.m)), Depth(model)
        #: Whether the model is one row of sites, and whether its picture has room for every ν.
        self.chain = cut.chain and not cut.solid
        side = np.subtract(*cut.corners()[::-1])[cut.axes].max() / cut.pitch
        self.small = len(cut.arrows) <= _PETALS and cut.pitch * cut.regular <= 1
        self.small &= not own_axes(model) and not leaves_plane(model, solved.m, cut.axes)
        self.small &= not self.chain and side <= _PETALS_A_SIDE
        self.picked = picked_site(model, options)
        #: The site that is looked at closely.
        self.site = _usual_site(cut) if self.picked is None else self.picked
        self.pmf_sites = _pmf_sites(model, self.depth)
        self.kept = np.arange(model.sites.count)
        if len(self.kept) > _ALL_KEPT:
            shown = cut.arrows if self.small else cut.arrows[:0]
            self.kept = np.unique(np.hstack([self.row(self.site), self.pmf_sites, shown]))
        self._ray = Ray(solved.state)
        self.minimum = self._frame(np.inf, solved.state, solved.state, np.nan)
        self.curve: tuple[Array, Array] = np.zeros(0), np.zeros(0)
        self.most_steps = int(min(limits.WALK_STEPS, _WALK_WORK / model.field.size))
        self._before = self._now = named_start(model, self.start)
        self._walk = Walk(model, self.method, None, self.most_steps, self.start)
        self._frames: Thinned[Frame] = Thinned() if solved.quick else Thinned(1.6, 8)
        self.latest: Step | None = None
        self.finished = False

    def row(self, site: int) -> Indices:
        """The site among its neighbours: as they lie on a chain, or with the strongest closest."""
        count = self.model.sites.count
        if not self.chain:
            others = neighbours(self.model, site, _IN_A_ROW - 3)
            return np.hstack([others[::2][::-1], site, others[1::2]])
        first = site - _IN_A_ROW // 2
        if count <= _IN_A_ROW or not any(self.model.sites.periodic):
            first = max(min(first, count - _IN_A_ROW), 0)
        return (first + np.arange(min(count, _IN_A_ROW))) % count

    def keep(self, sites: Indices) -> None:
        """Keep these sites too in every frame. Call it before `begin`."""
        self.kept, state = np.union1d(self.kept, sites), self.solved.state
        self.minimum = self._frame(np.inf, state, state, np.nan)

    def at(self, frames: list[Frame], name: str, sites: Indices) -> Array:
        """(frames, components, sites) of `m`, `before` or `source`, at some of the kept sites."""
        places = np.searchsorted(self.kept, sites)
        return np.array([getattr(frame, name) for frame in frames])[..., places]

    def _frame(self, tau: float, state: State, before: State, error: float) -> Frame:
        model, depth, kept = self.model, self.depth, self.kept
        m = state.model.whole(state.m)
        pinned = 0 if model.pinned is None else model.pinned[:, kept]
        # A continuous spin that is frozen has an entropy of −∞.
        frozen = tau == 0 and self.start == "saturated"
        energy = State(model, state.m) if frozen else state
        parts = depth.parts(m)
        length = depth(lengths(m))
        profile = [*map(depth, parts), *[0 * length] * (3 - len(parts)), length]
        return Frame(
            tau,
            None if self.chain else self.scene.shot(m),
            np.array(profile),
            m[:, kept],
            before.model.vectors(before.m[:, kept]) + pinned,
            state.model.vectors(state.source[:, kept]),
            self._ray.coordinate(state),
            np.nan if frozen and not model.spin.discrete else energy.free_energy / model.free_sites,
            error,
        )

    def _latest_frame(self) -> Frame:
        tau, error = (self.latest.tau, self.latest.error) if self.latest else (0, np.nan)
        return self._frame(tau, self._now, self._before, error)

    def begin(self) -> None:
        x, free_energy = self._ray.curve(72 if self.solved.quick else 28)
        self.curve = x, free_energy / self.model.free_sites
        self._frames.offer(0, self._latest_frame)

    def advance(self) -> bool:
        step = next(self._walk, None)
        self.finished = step is None
        if step is not None:
            self.latest, self._before, self._now = step, self._now, state_of(step)
            self._frames.offer(step.tau, self._latest_frame)
        return not self.finished

    def frames(self) -> list[Frame]:
        """The walk so far, and then the minimum unless the walk has reached it."""
        frames = list(self._frames.kept.values())
        if self.latest is not None and self.latest.tau != frames[-1].tau:
            frames.append(self._latest_frame())
        return frames if self.ending() in ("solved", "lower") else [*frames, self.minimum]

    def ending(self) -> str:
        """How the walk stands: solved, walking, cycles, still, higher, lower, twin or short."""
        step, solution = self.latest, self.solved.solution
        if step is None or not self.finished or step.tau == self.most_steps or self.solved.draft:
            return "walking"
        if self.method == "gmf" and step.error >= 1e-10 * self.model.unit**2:
            return "cycles"
        gap = peak(step.polarization - solution.polarization) / (peak(self.model.moments) or 1)
        if gap < 1e-8:
            return "solved"
        scale = max(abs(solution.free_energy), 1 / self.model.beta)
        if step.free_energy - solution.free_energy > 1e-9 * scale:
            return "still" if step.tau == 1 and self.start == "uniform" else "higher"
        if gap > 1e-2:
            lower = solution.free_energy - step.free_energy > 1e-9 * scale
            return "lower" if lower else "twin"
        return "short" if self.method == "gmf" else "solved"

    def take(self) -> "Take":
        return Take(self, self.frames(), self.ending())


class Take(NamedTuple):
    """The recording as it stood at one moment."""

    recording: Recording
    frames: list[Frame]
    ending: str

    @property
    def frozen_start(self) -> bool:
        return self.recording.start == "saturated" and self.frames[0].tau == 0

    def titles(self) -> list[str]:
        taus = [frame.tau for frame in self.frames]
        last = max((tau for tau in taus if tau < np.inf), default=0)
        total = f"{last:,}{'+' * (self.ending == 'walking')}"
        end = "best so far" if self.recording.solved.draft else "the minimum"
        return [f"step {tau:,} of {total}" if tau < np.inf else end for tau in taus]
