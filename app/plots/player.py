"""The frames of a walk, sent once and switched in the browser, with the player that does it."""

import json
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from bokeh.models import Button, ColumnDataSource, CustomJS, Div, Row, Select, Slider

from mfcore.numerics.arrays import Array

from ..runtime.resources import asset
from .look import GREEN
from .style import STYLE, assign

Frame = TypeVar("Frame")
_BUTTONS = {
    "first": "To the start (Home)",
    "back": "One step back (←)",
    "play": "Play or pause (Space)",
    "forward": "One step on (→)",
    "last": "To the end (End)",
}
_EVERY_STEP = 30


class Moving(NamedTuple):
    """A column that differs from frame to frame, with the frames along its first axis."""

    frames: Array


Film = dict[ColumnDataSource, dict[str, Any]]


class Thinned(Generic[Frame]):
    """Every early step, then ever fewer, so that a step of a link always finds the same frame."""

    def __init__(self, growth: float = 1.25, dense: int = _EVERY_STEP) -> None:
        self.kept: dict[int, Frame] = {}
        self._growth, self._dense, self._last = growth, dense, 0

    def offer(self, tau: int, make: Callable[[], Frame]) -> None:
        if tau <= self._dense or tau >= self._growth * self._last:
            self.kept[tau], self._last = make(), tau


def trail(values: Array) -> Moving:
    """Frame k holds the first k + 1 values."""
    return Moving(np.where(np.tri(len(values), dtype=bool), values, np.nan))


def _compact(values: Any) -> Array:
    array = np.asarray(values, dtype=float)
    return np.ascontiguousarray(array, dtype=np.float32 if array.size > 60_000 else float)


def fill(sources: list[ColumnDataSource], film: Film, frame: int) -> None:
    """Put one frame into the sources from the server."""
    for source in sources:
        data: dict[str, Any] = {column: [] for column in source.data}
        for column, values in film.get(source, {}).items():
            array = _compact(values.frames[frame] if isinstance(values, Moving) else values)
            data[column] = list(array) if array.ndim > 1 else array
        source.data = data


class Player:
    """A column of lines or images has one more axis than a column of numbers."""

    def __init__(self, sources: list[ColumnDataSource]) -> None:
        self._sources, self._appearing, self._serial = list(sources), True, 0
        self._film = ColumnDataSource(name="film", syncable=False)
        self.taus: list[float] = []
        #: Whether the first picture is of the start, for a browser that is about to play it.
        self.rewound = False
        self._scrub = Slider(
            name="scrub",
            start=0,
            end=1,
            value=0,
            title="Step",
            show_value=False,
            tooltips=False,
            bar_color=GREEN,
            sizing_mode="stretch_width",
            styles={"flex": "1 1 0"},
            min_width=110,
            **self._look("scrub"),
        )
        self._title = Div(name="tau", disable_math=True, **self._look("tau"))
        speed = Select(
            name="speed",
            value="3",
            options=[(str(n), f"{n} step{'s' * (n > 1)}/s") for n in (1, 3, 6, 12, 30)],
            html_attributes={"title": "The speed of playback"},
            **self._look("spaced", "minor"),
        )
        buttons = {
            name: Button(
                name=name, label=tip, html_attributes={"title": tip}, **self._look("icon", name)
            )
            for name, tip in _BUTTONS.items()
        }
        #: Its one tag is the step at which the player rests, or None for the end.
        self.root = Row(
            *buttons.values(),
            self._scrub,
            self._title,
            speed,
            tags=[None],
            css_classes=["player"],
            sizing_mode="stretch_width",
            styles={"gap": "2px 4px", "align-items": "center", "flex-wrap": "wrap"},
        )
        parts = {"film": self._film, "scrub": self._scrub, "speed": speed, "cursor": self.root}
        self._script = CustomJS(
            args={**parts, "title": self._title, "play": buttons["play"], "sources": self._sources},
            code=asset("js/player.js"),
        )
        for name, button in buttons.items():
            button.tags = [name]
            button.js_on_event("button_click", self._script)
        self._film.js_on_change("data", self._script)
        self._scrub.js_on_change("value", self._script)
        self.root.js_on_change("tags", self._script)

    @staticmethod
    def _look(*classes: str) -> dict[str, Any]:
        return {"margin": 0, "stylesheets": STYLE, "css_classes": list(classes), "syncable": False}

    def add(self, sources: list[ColumnDataSource]) -> None:
        if sources[0] in self._sources:
            return
        self._sources = [*self._sources, *sources]
        self._script.args = {**self._script.args, "sources": self._sources}

    def on_rest(self, act: Callable[[int | None], None]) -> None:
        self.root.on_change("tags", lambda attr, old, new: act(new[0]))

    def seek(self, step: int | None) -> None:
        assign(self.root, tags=[step])

    def about_to_appear(self) -> None:
        """The browser runs no script for a plot that has just arrived, so it needs one frame."""
        self._appearing = True

    def frame(self) -> int:
        step = self.root.tags[0]
        if step is None:
            return len(self.taus) - 1
        return int(np.abs(np.array(self.taus) - step).argmin())

    def load(self, film: Film, taus: list[float], titles: list[str]) -> None:
        """Sources that `film` leaves out are emptied. A frame past the walk's end has τ = ∞."""
        self.taus, self._serial = taus, self._serial + 1
        # One array for all, as every array costs two messages on the socket.
        parts, index, offset = [], [], 0
        for k, source in enumerate(self._sources):
            for column, values in film.get(source, {}).items():
                moving = isinstance(values, Moving)
                array = np.asarray(values.frames if moving else values, dtype=float)
                index.append([k, column, moving, offset, array.shape[moving:]])
                parts.append(array.ravel())
                offset += array.size
        steps = [tau if tau < np.inf else None for tau in taus]
        # With a serial number, an equal film counts as a change too.
        contents = {"serial": self._serial, "steps": steps, "titles": titles, "index": index}
        numbers = _compact(np.concatenate(parts))
        frame = 0 if self.rewound else self.frame()
        if self._appearing:  # before the film, which must have the last word in the browser
            fill(self._sources, film, frame)
        self._film.data = {"contents": [json.dumps(contents)], "numbers": [numbers]}
        if self._appearing:
            self._appearing = self.rewound = False
            self._scrub.update(end=max(len(titles) - 1, 1), value=frame)
            self._title.text = titles[frame]
