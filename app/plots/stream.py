"""Frames without end: the browser asks for a few at a time, and plays them at its own pace.

So a tab that is paused, hidden or on a slow network asks for less, and costs the server less.
`assets/js/stream.js` is the other half.
"""

import base64
import json
import zlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from bokeh.models import Button, ColumnDataSource, CustomJS, Div, Plot, Row

from ..runtime.resources import asset
from .player import Moving
from .style import STYLE

#: For each source, its changing columns, each with the step to which it may be rounded.
Changes = dict[ColumnDataSource, dict[str, tuple[Moving, float]]]
_BUTTONS = {"play": "Play or pause (Space)", "forward": "One frame on (→)"}


def _look(*classes: str) -> dict[str, Any]:
    return {"margin": 0, "stylesheets": STYLE, "css_classes": list(classes), "syncable": False}


def _whole_numbers(values: np.ndarray, step: float) -> np.ndarray:
    """In one byte each if they fit, or else two. The lowest number stands for NaN."""
    counts = np.rint(values / step)
    kind = np.int8 if np.fmax.reduce(np.abs(counts), axis=None, initial=0) < 128 else np.int16
    return np.fmax(counts, np.iinfo(kind).min).astype(kind)


class Stream:
    """Buttons, a readout and the script that feeds `sources`. It starts when a plot appears."""

    def __init__(self, sources: list[ColumnDataSource], plots: Iterable[Plot]) -> None:
        self._sources, self._sent = sources, 0
        self._feed = ColumnDataSource(name="feed", syncable=False)
        self.readout = Div(name="readout", disable_math=True, **_look("readout"))
        buttons = {
            name: Button(
                name=name, label=tip, html_attributes={"title": tip}, **_look("icon", name)
            )
            for name, tip in _BUTTONS.items()
        }
        #: Its tags are the browser's latest request: a serial number, and what it wants.
        self.root = Row(
            *buttons.values(),
            self.readout,
            name="stream",
            css_classes=["player"],
            sizing_mode="stretch_width",
            styles={"gap": "2px 4px", "align-items": "center", "flex-wrap": "wrap"},
        )
        parts = {"feed": self._feed, "asker": self.root, "readout": self.readout}
        script = CustomJS(args={**parts, **buttons, "sources": sources}, code=asset("js/stream.js"))
        for button in buttons.values():
            button.js_on_event("button_click", script)
        self._feed.js_on_change("tags", script)
        for plot in plots:
            plot.js_on_change("inner_width", script)

    def on_request(self, act: Callable[[str], None]) -> None:
        """The browser wants "more" frames or "one", or "none" as it has paused."""
        self.root.on_change("tags", lambda attr, old, new: act(new[-1] if new else "none"))

    def pack(self, changes: Changes, readouts: list[str]) -> dict[str, Any]:
        """A batch of frames, one for each readout. A column with one frame changes at the last."""
        index, parts = [], []
        for source, columns in changes.items():
            for column, (moving, step) in columns.items():
                numbers = _whole_numbers(moving.frames, step)
                owner = self._sources.index(source)
                index.append([owner, column, numbers.shape, numbers.itemsize, step])
                parts.append(numbers.tobytes())
        content = base64.b64encode(zlib.compress(b"".join(parts), 1)).decode()
        return {"readouts": readouts, "index": index, "content": content}

    def send(self, batch: dict[str, Any], scene: int) -> None:
        """Frames of an earlier `scene` that still wait in the browser are dropped."""
        self._sent += 1
        self._feed.tags = [json.dumps({**batch, "scene": scene, "serial": self._sent})]
