"""The paper's walk, reduced step by step to what the Overview draws."""

from typing import NamedTuple

import numpy as np

from mfcore.host.arrays import Array, Indices, lengths, peak
from mfcore.host.models import Model, State, Step, Walk, state_of
from mfcore.host.theory import Ray, circle_pmf

from ...plots.lattice import Scene, Shot
from ...plots.reel import Thinned
from ...plots.sampling import Cut, Depth, coloring
from ...session import limits
from ...session.options import Options
from ...session.solved import Solved

_PMF_SITES = 7
#: sites × components × steps of the longest walk that is filmed
_WALK_WORK = 2e8


class Frame(NamedTuple):
    tau: float
    shot: Shot
    #: X, Y and |m| by layer
    profile: Array
    #: (sites, angles), the marked site last
    pmf: Array
    alignment: float
    free_energy: float
    error: float


def picked_site(model: Model, options: Options) -> int | None:
    return options.site if options.site is not None and options.site < model.sites.count else None


def _pmf_sites(model: Model, depth: Depth) -> Indices:
    """Free sites from the boundary to the centre, closer together near the boundary."""
    free = np.flatnonzero(model.moments)
    if not len(free):
        return free
    layers = depth.layer_of[free]
    present = np.unique(layers)
    ranks = np.geomspace(1, (len(present) + 1) // 2, _PMF_SITES).round().astype(int)
    members = [free[layers == present[rank - 1]] for rank in np.unique(ranks)]
    return np.array([sites[len(sites) // 2] for sites in members])


class Footage:
    def __init__(self, solved: Solved, options: Options) -> None:
        self.solved, self.model = solved, solved.model
        model = self.model
        cut = Cut(model, options.slice_axis, options.layer)
        self.scene, self.depth = Scene(cut, coloring(model, solved.m)), Depth(model)
        self.picked = picked_site(model, options)
        self.pmf_sites = _pmf_sites(model, self.depth)
        self.has_picked_pmf = self.picked is not None and bool(model.moments[self.picked])
        self._sites = np.append(self.pmf_sites, [self.picked] * self.has_picked_pmf).astype(int)
        self._ray = Ray(solved.state)
        self.minimum = self._frame(np.inf, solved.state, np.nan)
        self.curve: tuple[Array, Array] = np.zeros(0), np.zeros(0)
        self.most_steps = int(min(limits.WALK_STEPS, _WALK_WORK / model.field.size))
        self._walk = Walk(model, "gmf", 1e-10, self.most_steps, None)
        self._frames: Thinned[Frame] = Thinned() if solved.quick else Thinned(1.6, 8)
        self.latest: Step | None = None
        self.finished = False

    def _frame(self, tau: float, state: State, error: float) -> Frame:
        model, depth = self.model, self.depth
        m = state.model.whole(state.m)
        fields = state.model.vectors(state.field[:, self._sites])
        return Frame(
            tau,
            self.scene.shot(m),
            np.array([depth(m[0]), depth(m[1] if len(m) > 1 else 0 * m[0]), depth(lengths(m))]),
            circle_pmf(model, fields, self._sites),
            self._ray.coordinate(state),
            # A continuous spin that is frozen has an entropy of −∞.
            state.free_energy / model.free_sites if tau or model.spin.discrete else np.nan,
            error,
        )

    def begin(self) -> None:
        x, free_energy = self._ray.curve(72 if self.solved.quick else 28)
        self.curve = x, free_energy / self.model.free_sites
        self._frames.offer(
            0, lambda: self._frame(0, State(self.model, self.model.saturation()), np.nan)
        )

    def advance(self) -> bool:
        step = next(self._walk, None)
        self.finished = step is None
        if step is not None:
            self.latest = step
            self._frames.offer(step.tau, lambda: self._frame(step.tau, state_of(step), step.error))
        return not self.finished

    def frames(self) -> list[Frame]:
        """The walk so far, and then the minimum unless the walk has reached it."""
        frames, step = list(self._frames.kept.values()), self.latest
        if step is not None and step.tau != frames[-1].tau:
            frames.append(self._frame(step.tau, state_of(step), step.error))
        return frames if self.ending() == "solved" else [*frames, self.minimum]

    def ending(self) -> str:
        """How the walk stands: solved, walking, cycles, higher, twin or short."""
        step, solution = self.latest, self.solved.solution
        if step is None or not self.finished or step.tau == self.most_steps:
            return "walking"
        if step.error >= 1e-10:
            return "cycles"
        gap = peak(step.polarization - solution.polarization) / (peak(self.model.moments) or 1)
        if gap < 1e-8:
            return "solved"
        if step.free_energy - solution.free_energy > 1e-9 * max(abs(solution.free_energy), 1):
            return "higher"
        return "twin" if gap > 1e-2 else "short"
