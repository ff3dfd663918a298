"""The joint distribution of two coupled spins under each method, side by side on one scale."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker, Text

from mfcore.studies.truth.ladder import RUNGS, Joint

from ...plots import look
from ...plots.chart import HeatMap, draw
from ...session.words import listed, number
from .findings import METHODS, Findings

_PITCH = 1.12
#: Up to this many states a spin, each cell has its number.
_FEW = 3


class PairPanels(HeatMap):
    def __init__(self) -> None:
        texts = "truth-pair", "Two neighbours", "", "", ""
        super().__init__(*texts, palette=look.SEQUENTIAL, value="probability", log=True)
        lettering: dict[str, Any] = {"text_align": "center", "text_baseline": "middle"}
        self._words = self.source("words", "x", "y", "text")
        del self.sources["words"]
        draw(self.plot, self._words, Text(text_color=look.INK, text_font_size="13px", **lettering))
        self.plot.update(outline_line_alpha=0)

    def draw(self, found: Findings, most: int) -> None:
        """Mean field, and the best of the others."""
        joints = [found.joints[name] for name in RUNGS if name in found.joints]
        joints = joints[:1] + joints[1:][1 - most :]
        lefts = _PITCH * np.arange(len(joints))
        top = max(float(joint.pair.joint.max()) for joint in joints)
        tables = [np.maximum(joint.pair.joint.T, 1e-9).astype(np.float32) for joint in joints]
        # Above each panel is a strip in the lightest colour, which carries its name in any theme.
        strips, count = [np.full((1, 1), 1e-9, np.float32)] * len(joints), len(joints)
        self.image.data = {
            "image": tables + strips,
            "x": np.tile(lefts, 2),
            "y": np.repeat([0, 1.01], count),
            "dw": np.ones(2 * count),
            "dh": np.repeat([1, 0.15], count),
        }
        self.mapper.update(low=top / 200, high=top)
        self.fit((0, _PITCH * max(len(joints) - 1, 1) + 1), (0, 1.16))
        words = [(x + 0.5, 1.08, METHODS[j.method][0]) for x, j in zip(lefts, joints, strict=True)]
        words += self._label(joints, lefts)
        self._words.data = {k: [w[i] for w in words] for i, k in enumerate(("x", "y", "text"))}
        sizes = [
            f"{number(round(j.pair.covariance(), 2), 2)} ({METHODS[j.method][0]})" for j in joints
        ]
        self.caption(f"How often two states meet. Size of the covariance: {listed(sizes)}.")

    def _label(self, joints: list[Joint], lefts: Any) -> list[tuple[float, float, str]]:
        """Set the axes, and return the numbers that stand in the cells."""
        (first, second), (label, centres, _) = joints[0].sites, joints[0].pair
        places = (np.arange(len(centres)) + 0.5) / len(centres)
        values = centres if len(centres) <= _FEW else [-0.5, 0.5]
        if len(centres) > _FEW and "°" in label:
            values = [-90, 90] if len(centres) > 12 else centres[[1, -2]]
        ticks = dict(zip(np.interp(values, centres, places), map(number, values), strict=True))
        for axis, starts in ((self.plot.xaxis, lefts), (self.plot.yaxis, [0])):
            named = {round(float(x + at), 4): text for x in starts for at, text in ticks.items()}
            axis.ticker, axis.major_label_overrides = FixedTicker(ticks=list(named)), named
        self.label_axes(f"site {first}: {label}", f"site {second}: {label}")
        return [
            (float(left + places[i]), float(places[j]), f"{share:.0%}")
            for left, joint in zip(lefts, joints, strict=True)
            for (i, j), share in np.ndenumerate(joint.pair.joint)
            if len(centres) <= _FEW
        ]
