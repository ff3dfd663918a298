"""A widget for any declared key. Its label, range and explanation come from the declaration."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import Any

import panel as pn
from panel.viewable import Viewer

from mfcore.scenario.parameters import Choice, Real, Reals, Whole
from mfcore.scenario.spelling import parse, spell

from ..plots.look import GREEN
from ..plots.style import STYLE, button, column
from ..repairs import widgets
from ..session.state import ALL_KEYS, PageState
from .names import control_name
from .scales import Linear, Scale, Signed, scale_of

_LOOK: dict[str, Any] = {"margin": 0, "sizing_mode": "stretch_width", "stylesheets": STYLE}
#: Panel's column holds an invisible button, which takes room in a row.
_NO_SCROLLER = [".scroll-button { display: none; }"]
_BY_SITE = "by site"
_NAMES = {
    "ising": "Ising",
    "xy": "XY",
    "heisenberg": "Heisenberg",
    "potts": "Potts",
    "su2": "SU(2)",
    "o3": "O(3) frame",
    "so3": "SO(3) frame",
    "v32": "V₂(R³) frame",
    "stiefel": "Stiefel frame",
    "shells": "neighbour shells",
    "power": "power law",
    "nearest": "nearest neighbour",
    "gaussian": "Gaussian",
    "white": "white noise",
    "error": "error ε",
    "monte-carlo": "Monte Carlo",
    "heat_capacity": "heat capacity",
}


class Control:
    """Widgets that show one value, and `write` it when the user changes them."""

    def __init__(self, read: Callable[[], Any], write: Callable[[Any], None]) -> None:
        self._read, self._write = read, write
        self._showing = False
        self._shown: Any = object()
        self.widgets: list[Any] = []

    def _on_change(self, widget: Any, decode: Callable[[Any], Any]) -> None:
        def changed(event: Any) -> None:
            if not self._showing:
                self._write(decode(event.new))
                self.refresh(always=True)  # after a refusal, this puts the last good value back

        widget.param.watch(changed, "value")
        self.widgets.append(widget)

    def refresh(self, always: bool = False) -> None:
        value = self._read()
        if value is self._shown and not always:
            return
        self._showing, self._shown = True, value
        try:
            self._show(value)
        finally:
            self._showing = False

    def _show(self, value: Any) -> None:
        raise NotImplementedError


class Action(Control):
    """A button that sets the keys which `changes` gives."""

    def __init__(self, label: str, state: PageState, changes: Callable[[], dict[str, Any]]) -> None:
        super().__init__(lambda: None, lambda value: None)
        look = {"sizing_mode": "stretch_width", "margin": (4, 0)}
        self.widgets = [button(label, lambda: state.change(**changes()), **look)]

    def _show(self, value: Any) -> None:
        """A button has no value."""


class Menu(Control):
    def __init__(
        self, label: str, doc: str, choices: dict[str, Any], read: Any, write: Any
    ) -> None:
        super().__init__(read, write)
        self._select = widgets.Select(label=label, description=doc, options=choices, **_LOOK)
        self._on_change(self._select, lambda value: value)

    def _show(self, value: Any) -> None:
        self._select.value = value


class Box(Control):
    """Text, not a number input, so that a bad value reaches the key and is refused by name."""

    def __init__(self, key: Any, read: Any, write: Any, wide: bool = False) -> None:
        super().__init__(read, write)
        self._box = widgets.TextInput(
            label=key.label,
            description=key.doc,
            placeholder="auto" if key.default is None else "",
            css_classes=["stacked" if wide else "box"],
            **_LOOK,
        )
        self._on_change(self._box, parse)

    def _show(self, value: Any) -> None:
        self._box.value = "" if value is None else spell(value)


class Slider(Box):
    """A number box over a slider."""

    def __init__(self, key: Real | Reals, read: Any, write: Any) -> None:
        super().__init__(key, read, write)
        self._key: Any = key
        #: A range that the open view asks for, in place of the slider's own.
        self.span: Linear | None = None
        self._scale = self.own_scale()
        self._slider = widgets.Slider(
            label=key.label,
            value=self._scale.start,
            show_value=False,
            tooltips=False,
            bar_color=GREEN,
            **self._scale_settings(),
            **_LOOK,
        )
        self._on_change(self._slider, self._decode)

    def own_scale(self) -> Scale:
        return scale_of(self._key)

    def _scale_settings(self) -> dict[str, Any]:
        scale = self._scale
        classes = ["bar", f"key-{self._key.name}", type(scale).__name__.lower()]
        # A screen reader needs the largest value to tell what a position stands for.
        tags = [scale.largest] if isinstance(scale, Signed) else []
        ends = {"start": scale.start, "end": scale.end, "step": scale.step}
        return {**ends, "css_classes": classes, "tags": tags}

    def refresh(self, always: bool = False) -> None:
        scale = self.span or self.own_scale()
        if scale != self._scale:
            self._scale, always = scale, True
            self._slider.param.update(self._scale_settings())
        super().refresh(always)

    def _decode(self, position: float) -> float:
        value = self._scale.value(position)
        return round(value) if isinstance(self._key, Whole) else value

    def _show(self, value: Any) -> None:
        slider, listed = self._slider, isinstance(value, list)
        self._box.value = _BY_SITE if listed else spell(value)
        slider.disabled = listed
        # A slider that is being dragged already stands at the value, and must not be pulled back.
        if not listed and self._decode(slider.value or 0) != value:
            slider.value = min(max(self._scale.position(value), slider.start), slider.end)


def control(state: PageState, name: str) -> Control:
    """`name` is a key, or key:top for a slider whose range depends on the model."""
    name, _, top = name.partition(":")
    key: Any = ALL_KEYS[name]
    if top:
        key = copy(key)
        key.softbounds = key.softbounds[0], int(top)
    return key_control(state, key)


def key_control(state: PageState, key: Any, write: Callable[[Any], None] | None = None) -> Control:
    name = key.name
    link = (lambda: state[name]), write or (lambda value: state.change(**{name: value}))
    if isinstance(key, Choice):
        choices = {_NAMES.get(choice, choice): choice for choice in key.objects}
        return Menu(str(key.label), str(key.doc), choices, *link)
    listed = isinstance(key, Reals) and not isinstance(key.default, float)
    if isinstance(key, Real | Reals) and key.default is not None and not listed:
        return Slider(key, *link)
    return Box(key, *link)


class Controls(Viewer):
    """The controls that `names` asks for now. Each is built when it first applies."""

    def __init__(
        self,
        state: PageState,
        names: Callable[[], Iterable[str]],
        make: Callable[[PageState, str], Control] = control,
        across: bool = False,
        spans: Callable[[], Mapping[str, tuple[float, float, float]]] = dict,
    ) -> None:
        super().__init__()
        self._state, self._names, self._make, self._across = state, names, make, across
        self._spans = spans
        self._made: dict[str, tuple[Control, list[Any]]] = {}
        styles = {"flex-flow": "row wrap", "gap": "2px 18px", "align-items": "center"}
        self._layout = column(styles=styles, stylesheets=_NO_SCROLLER) if across else column()
        #: Gives what follows the controls, such as buttons.
        self.extras: Callable[[], list[Any]] = list
        state.param.watch(self.refresh, ["scenario", "options"])
        self.refresh()

    def __panel__(self) -> pn.Column:
        return self._layout

    def refresh(self, *events: Any) -> None:
        shown, spans = [], self._spans()
        for name in self._names():
            if name not in self._made:
                made = self._make(self._state, name)
                parts = made.widgets
                if self._across:
                    least = "var(--slider-width)" if len(parts) > 1 else "0"
                    styles = {"width": "max-content", "min-width": least}
                    parts = [column(*parts, sizing_mode=None, styles=styles)]
                self._made[name] = made, parts
            made, parts = self._made[name]
            if isinstance(made, Slider):
                span = spans.get(control_name(name))
                made.span = Linear(*span) if span else None
            made.refresh()
            shown += parts
        shown += self.extras()
        if self._layout.objects != shown:
            self._layout.objects = shown
