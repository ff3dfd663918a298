"""How the walk gets on: its free energy, and its error beside MCMC's."""

import numpy as np

from mfcore import Scenario

from ...plots import look
from ...plots.chart import Chart, dots, draw, extent, lift, logged, rounded
from ...plots.look import Style
from ...plots.player import Film, Moving, trail
from ...session.words import units_of, with_unit
from .frames import Frame, Take

MCMC_STEPS = 30
_HEAD = Style(look.GREEN, width=0, dots=11)
_ALIGNMENT = "alignment (1 is saturation)"
_ENDINGS = {
    "solved": "Grey is F along the solution’s pattern. The walk{start} ends at its lowest point.",
    "walking": "Grey is F along the solution’s pattern. The walk has not yet arrived.",
    "cycles": "The walk overshoots, and cycles between two states. Try short steps.",
    "still": "With no field to lead it, the uniform start never moves. Try a random one.",
    "higher": "The walk stops at a metastable state or saddle, above the lowest minimum.",
    "lower": "The walk ends below the lowest minimum that the solver found.",
    "twin": "The walk ends in a twin of the solver’s minimum, with the same F.",
    "short": "The walk’s steps became tiny before it arrived: its stopping rule fired early.",
}


class EnergyChart(Chart):
    def __init__(self) -> None:
        super().__init__("energy", "Free energy", "", _ALIGNMENT, "F per spin", zoom=False)
        self.series("F", Style(look.GREY), "F")
        self.series("walk", Style(look.GREEN, width=1.2, dots=5), "G_MF")
        self.series("stop", Style(look.ORANGE, width=0, dots=11, marker="square"), "stops")
        self.series("now", _HEAD)
        draw(self.plot, self.source("start", "x", "y"), dots(look.GREEN, 12, "triangle"))
        self.series("minimum", Style(look.RED, width=0, dots=6), "minimum")
        lift(self.plot, below=[self.sources["F"]])

    def film(self, take: Take) -> Film:
        recording, frames, ending = take
        best, (curve_x, curve_f) = recording.minimum, recording.curve
        x, f = np.array([(frame.alignment, frame.free_energy) for frame in frames]).T
        walked = np.array([frame.tau < np.inf for frame in frames])
        film = {
            "F": (curve_x, curve_f),
            "walk": (np.where(walked, x, np.nan), trail(f)),
            "now": (Moving(x[:, None]), Moving(f[:, None])),
        }
        if not recording.solved.draft:
            film["minimum"] = [best.alignment], [best.free_energy]
        if ending in ("higher", "still"):
            film["stop"] = x[-2:-1], f[-2:-1]
        # The whole walk, and as far beyond the minimum. Near T_c that is the whole landscape.
        low, high = x.min(), x.max()
        above, below = max(high - best.alignment, 0.04), best.alignment - low
        left = min(low - 0.04 * below, max(best.alignment - above, -0.45))
        left, right = rounded(left, high)[0], max(high, min(best.alignment + 0.5 * below, 1))
        seen = curve_f[(curve_x >= left) & (curve_x <= best.alignment + 0.8 * above)]
        bottom, top = rounded(*extent([f, seen], scale=1 / recording.model.beta))
        self.fit((left, right + 0.04 * (right - left)), (bottom, top))
        if np.isnan(f[0]):
            film["start"] = x[:1], [top - 0.04 * (top - bottom)]
        self.labels["walk"] = recording.name
        self.show_key(film)
        self.label_axes(_ALIGNMENT, with_unit("F per spin", units_of(recording.model).energy))
        said = _ENDINGS[ending].format(start=" from ▲ (F = ∞)" if "start" in film else "")
        self.caption(said, ending in ("cycles", "still", "higher", "short"))
        return {self.sources[name]: {"x": x, "y": y} for name, (x, y) in film.items()}


class ErrorChart(Chart):
    def __init__(self) -> None:
        super().__init__("error", "Error", "", "step τ", "ε", log_y=True, zoom=False)
        self.series("gmf", look.GMF, "G_MF")
        self.series("mcmc", look.MCMC, "MCMC")
        self.series("now", _HEAD)
        lift(self.plot)
        #: MCMC's errors do not move with the player, and arrive later.
        self.noise = self.sources.pop("mcmc")
        self.sampled: tuple[Scenario | None, list[float]] = (None, [])
        self._walked: list[Frame] = []

    def draw_noise(self, scenario: Scenario, errors: list[float]) -> None:
        self.sampled = scenario, errors
        if errors or len(self.noise.data["x"]):
            self.noise.data = {"x": np.arange(len(errors)) + 1.0, "y": logged(errors)}
        longest = max([MCMC_STEPS, *(frame.tau for frame in self._walked)])
        values = logged([1e-10, 1, *errors, *(frame.error for frame in self._walked)])
        top, bottom = np.ceil(np.log10(values.max()) + 0.1), np.floor(np.log10(values.min()))
        self.fit((0, 1.02 * longest), (10 ** min(bottom, -12), 10 ** max(top, 1)))

    def film(self, take: Take, no_mcmc: str | None) -> Film:
        """`no_mcmc` says why MCMC is left out, if it is."""
        frames, scenario = take.frames, take.recording.solved.scenario
        self._walked = [frame for frame in frames if 0 < frame.tau < np.inf]
        tau = np.array([frame.tau if frame.tau < np.inf else np.nan for frame in frames])
        error = logged([frame.error for frame in frames])
        self.draw_noise(scenario, self.sampled[1] if self.sampled[0] is scenario else [])
        self.labels["gmf"] = take.recording.name
        self.show_key(["gmf"] if no_mcmc else ["gmf", "mcmc"])
        self.label_axes("step τ", with_unit("ε", units_of(take.recording.model).moment))
        noise = "MCMC’s cannot fall below its sampling noise."
        self.caption(f"ε is the length of the last step. {no_mcmc or noise}")
        return {
            self.sources["gmf"]: {"x": tau, "y": error},
            self.sources["now"]: {"x": Moving(tau[:, None]), "y": Moving(error[:, None])},
        }
