"""Keeps the browser's address and history in step with the page, and follows the page's links.

Panel's own `location` would add an entry to the history at every move of a slider. Here only
another view, preset or step of a lesson does.
"""

from typing import Any
from urllib.parse import parse_qsl

from bokeh.document import Document
from bokeh.events import DocumentReady
from bokeh.models import CustomJS

from mfcore import Scenario
from mfcore.presets import PRESETS

from ..session import links
from ..session.catalogue import ENTRIES
from ..session.options import Options
from ..session.presets import OWN_TITLE, matching_preset
from ..session.state import PageState
from ..session.thermometer import Thermometer
from ..widgets.status import StatusBar

_MOST_UNLINKED = 8
_UNFOCUSED = {"only": None, "controls": None, "embed": False}


class Address:
    """The status line's tags go to the browser, and the script's tags come back from it."""

    def __init__(self, state: PageState, status: StatusBar, document: Document) -> None:
        self._state, self._status = state, status
        self._entry, self._place, self._returning = 0, self._where(), False
        #: Pictures too big for their link, so that Back still finds them.
        self._unlinked: dict[str, tuple[Scenario, Options]] = {}
        #: What a plot that fills the window gives way to.
        self._before_filling: dict[str, Any] | None = None
        self._write()
        code = "meanField.address.follow(carrier)"
        script = CustomJS(name="requests", args={"carrier": status.line}, code=code)
        status.line.js_on_change("tags", script)
        document.js_on_event(DocumentReady, script)
        script.on_change("tags", lambda attr, old, new: self._request(*map(str, new[:2])))
        state.param.watch(self._write, ["scenario", "options"])

    def _where(self) -> tuple[Any, ...]:
        options = self._state.options
        return options.view, options.lesson, options.embed, self._state.openings

    def _write(self, *events: Any) -> None:
        state = self._state
        self._entry += self._where() != self._place and not self._returning
        self._place = self._where()
        query, whole = links.current(state)
        if not whole:
            recent = list(self._unlinked.items())[-_MOST_UNLINKED:]
            self._unlinked = {**dict(recent), query: (state.scenario, state.options)}
        preset = matching_preset(state)
        title = PRESETS[preset].title if preset else OWN_TITLE
        if not state.options.embed:
            self._before_filling = None
        filled = self._before_filling is not None
        self._status.line.tags = [query, self._entry, state.options.view, title, filled]
        self._status.offer_file(not whole)

    def _fill(self, plot: str) -> None:
        """The sidebar goes, so the knob that a lecture needs most comes along."""
        state = self._state
        self._before_filling = self._before_filling or {name: state[name] for name in _UNFOCUSED}
        controls = state.options.controls
        if controls is None and not state.options.embed:
            in_beta = Thermometer.of(state.scenario).key == "beta" and not state.prefers_temperature
            controls = ("beta" if in_beta else "temperature",)
        state.change(only=plot, controls=controls, embed=True)

    def _request(self, kind: str, text: str) -> None:
        """Open a `view` by name, a `link` by its query, or `return` to one in the history.

        Or `fill` the window with the plot of this name, and `unfocus` again.
        """
        state = self._state
        if kind == "fill":
            return self._fill(text)
        if kind == "unfocus":
            before, self._before_filling = self._before_filling, None
            return state.change(**(before or _UNFOCUSED))
        if kind == "view" and text in ENTRIES:
            usual = ENTRIES[text].step
            state.change(view=text, step=usual and (state.options.step or usual))
            return
        self._returning = kind == "return"
        try:
            if text in self._unlinked:
                state.show(*self._unlinked[text])
            else:
                linked = links.read(dict(parse_qsl(text)))
                state.show(linked.scenario, linked.options, linked.notices)
        finally:
            self._returning = False
