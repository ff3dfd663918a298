"""The ladder at the sidebar's temperature: error against cost, the flow's training, the profile."""

from typing import Any

import numpy as np

from mfcore.numerics.arrays import Array, peak

from ...plots import look
from ...plots.chart import Chart, extent, profile
from ...plots.look import Style
from ...plots.sampling import Depth
from ...session.words import listed, number, units_of, with_unit
from .findings import METHODS, Findings

#: An error in βF a spin below this is rounding, or a solver's tolerance.
_EXACT = 1e-9


def _decades(values: list[Any]) -> tuple[float, float]:
    """Limits wide enough for the axis to be marked in powers of ten."""
    low, high = extent(values, log=True, pad=0.1)
    wider = max(300 * low / high, 1) ** 0.5
    return low / wider, high * wider


class Cost(Chart):
    def __init__(self) -> None:
        texts = "truth-cost", "Error against cost", "", "processor time (s)", "|β ΔF| a spin"
        super().__init__(*texts, log_x=True, log_y=True)
        self.series("exact", look.GUIDE, "exact")
        for name, (label, style) in METHODS.items():
            self.series(name, style._replace(width=0, dots=12), label)

    def draw(self, found: Findings) -> None:
        sound, beta = found.sound(), found.model.beta
        if "truth" not in sound:
            self.show({}, (1e-3, 10), (1e-4, 1))
            return self.caption("Waiting for the truth at the sidebar’s temperature…")
        truth = sound["truth"].point
        errors = {k: beta * abs(d.point.free_energy - truth.free_energy) for k, d in sound.items()}
        errors["truth"] = doubt = beta * truth.free_energy_error
        floor = min((error for error in errors.values() if error > _EXACT), default=1.0) / 30
        dots: dict[str, Any] = {
            name: ([max(sound[name].seconds, 1e-5)], [max(error, floor)])
            for name, error in errors.items()
        }
        span, heights = (_decades([dot[k] for dot in dots.values()]) for k in (0, 1))
        exact = [name for name, error in errors.items() if error <= _EXACT]
        self.show(dots | ({"exact": (span, [floor] * 2)} if exact else {}), span, heights)
        hidden = [
            METHODS[name][0]
            for name, error in errors.items()
            if name not in ("truth", *exact)
            and error <= 2 * np.hypot(doubt, beta * sound[name].point.free_energy_error)
        ]
        said = ["At the sidebar’s temperature."]
        said += ["The truth stands at its own error."] * ("truth" not in exact)
        said += [f"Within sampling error of it: {listed(hidden)}."] * bool(hidden)
        self.caption(" ".join(said))


class Descent(Chart):
    def __init__(self) -> None:
        super().__init__("truth-training", "The flow learns", "", "training step", "F/n")
        for name in ("mean field", "truth"):
            self.series(name, METHODS[name][1]._replace(dots=0, width=2), name)
        self.series("flow", Style(METHODS["flow"][1].color, width=1.8), "flow")

    def draw(self, found: Findings) -> None:
        steps, energies = np.reshape(found.training, (-1, 2)).T
        levels = {name: detail.point.free_energy for name, detail in found.sound().items()}
        span = 0, max(len(steps), 20)
        curves: dict[str, Any] = {
            name: (span, [levels[name]] * 2) for name in ("mean field", "truth") if name in levels
        }
        self.label_axes("training step", with_unit("F/n", units_of(found.model).energy))
        self.show({**curves, "flow": (steps, energies)}, span, scale=1 / found.model.beta)
        self.caption(self._verdict(found, levels))

    @staticmethod
    def _verdict(found: Findings, levels: dict[str, float]) -> str:
        if "flow" not in found.here:
            return "It starts from mean field, and learns how each spin leans on those before it."
        if "flow" not in levels:
            return "The flow has refused this model."
        if "truth" not in levels or "mean field" not in levels:
            return "Its F is an upper bound at every step, to within its noise."
        gap = levels["mean field"] - levels["truth"]
        doubt = sum(found.here[name].point.free_energy_error for name in ("flow", "truth"))
        if gap <= max(5 * doubt, _EXACT / found.model.beta):
            return "Mean field leaves no gap that can be measured."
        closed = 100 * (levels["mean field"] - levels["flow"]) / gap
        error = f" ± {number(100 * doubt / gap, 1)}" * (doubt > 0.005 * gap)
        return f"On fresh samples it closes {closed:.0f}{error}% of mean field’s gap."


class Profile(Chart):
    def __init__(self) -> None:
        super().__init__("truth-profile", "Profile", "", "", "")
        for name, (label, style) in METHODS.items():
            self.series(name, style._replace(dots=min(style.dots, 6)), label)
        self.error_bars("error", look.BLUE)

    def draw(self, found: Findings) -> None:
        model, depth, curves = found.model, Depth(found.model), dict[str, Any]()
        weights = model.field_pattern if model.applied.any() else model.preferred_axis[:, None]

        def layers(values: Array, weights: Array) -> tuple[Array, Array]:
            return profile(depth.layers, depth((values.T * weights).sum(axis=0)))

        for name, detail in found.sound().items():
            assert detail.polarization is not None
            curves[name] = x, y = layers(detail.polarization[0], weights)
            if name == "truth":
                error = layers(detail.polarization[1], np.abs(weights))[1]
                curves["error"] = x, y - error, y + error
        self.label_axes(depth.label, with_unit("m along the field", units_of(model).moment))
        self.show(curves, scale=peak(model.all_moments))
        self.caption("At the sidebar’s temperature. Error bars are one standard error.")
