"""What the page says: the verdict, the progress of slow work, and notices about bad input."""

import io
from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
from bokeh.models import Div

from mfcore.files.scenarios import scenario_bytes

from ..plots.style import STYLE, assign, bokeh_root, button, column, html
from ..runtime.jobs import Progress
from ..session.state import Done, PageState

_MOST_NOTICES = 8
_BAR = {
    "background": "var(--notice)",
    "border-left": "4px solid var(--warn)",
    "border-radius": "4px",
    "padding": "5px 10px",
    "margin-bottom": "4px",
    "gap": "10px",
    "align-items": "center",
}
_DONE = {"background": "var(--done)", "border-left": "4px solid var(--good)"}


class StatusBar:
    def __init__(
        self, state: PageState, stop: Callable[[], None], restart: Callable[[], None]
    ) -> None:
        self._state = state
        self.line = html("Solving…", name="status", html_attributes={"role": "status"})
        self._progress = html(name="progress")
        self._stopped = False
        self._button = button("Stop", lambda: restart() if self._stopped else stop(), visible=False)
        self.activity = pn.Row(
            bokeh_root(self._progress),
            self._button,
            margin=0,
            sizing_mode="stretch_width",
            styles={"gap": "8px", "align-items": "center"},
        )
        self.notices = column(styles={"gap": "6px"})
        self._said = _Notice(self.notices, self._close_button)
        self._offer = _Notice(self.notices, self._file_button)
        state.param.watch(self._show_notices, "notices")
        self._show_notices()

    def tell(self, content: str) -> None:
        self.line.text = content

    def report(self, progress: Progress | None) -> None:
        if progress is None:
            self._set("", running=False)
        else:
            value = "" if progress.fraction is None else f' value="{progress.fraction:.3f}"'
            self._set(f"{escape(progress.text)}<progress{value}></progress>", running=True)

    def stopped(self) -> None:
        self._set("Stopped.", running=False, stopped=True)

    def _set(self, content: str, running: bool, stopped: bool = False) -> None:
        assign(self._progress, text=content and f'<div class="progress">{content}</div>')
        self._stopped = stopped
        if running or stopped:
            self._button.label = "Stop" if running else "Run again"
        assign(self._button, visible=running or stopped)

    def offer_file(self, needed: bool) -> None:
        self._offer.show(["This scenario is too big for a link."] * needed)

    def _file_button(self) -> pn.widgets.FileDownload:
        return pn.widgets.FileDownload(
            callback=lambda: io.BytesIO(scenario_bytes(self._state.scenario, "toml")),
            filename="scenario.toml",
            label="Save the file",
            css_classes=["download"],
            margin=0,
            stylesheets=STYLE,
        )

    def _close_button(self) -> pn.widgets.Button:
        return button("Close", lambda: self._state.param.update(notices=[]))

    def _show_notices(self, *events: Any) -> None:
        lines = self._state.notices
        if len(lines) > _MOST_NOTICES:
            lines = [*lines[:_MOST_NOTICES], f"And {len(lines) - _MOST_NOTICES} more."]
        with pn.io.hold():  # a coroutine that sets a notice does not have the document's lock
            self._said.show(lines)


class _Notice:
    """Built when first needed and then only hidden, as a new part is slow to add to a page."""

    def __init__(self, place: pn.Column, action: Callable[[], Any]) -> None:
        self._place, self._action = place, action
        self._parts: tuple[Div, pn.Row] | None = None

    def show(self, lines: list[str]) -> None:
        content = "".join(
            f'<p class="notice{" done" * isinstance(line, Done)}" role="alert">{escape(line)}</p>'
            for line in lines
        )
        done = lines and isinstance(lines[0], Done)
        styles = {**_BAR, **_DONE} if done else _BAR
        if self._parts is not None:
            assign(self._parts[0], text=content)
            assign(self._parts[1], visible=bool(lines), styles=styles)
        elif lines:
            said = html(content)
            row = pn.Row(
                bokeh_root(said),
                self._action(),
                margin=0,
                sizing_mode="stretch_width",
                styles=styles,
            )
            self._parts = said, row
            self._place.append(row)
