"""What the page says: the verdict, the progress of slow work, and notices about bad input."""

import io
from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn

from mfcore.host.files import scenario_bytes

from ..plots.style import STYLE, bokeh_root, button, column, html
from ..runtime.jobs import Progress
from ..session.state import PageState

_MOST_NOTICES = 8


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
        self._offer: list[Any] = []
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
        self._progress.text = content and f'<div class="progress">{content}</div>'
        self._stopped = stopped
        if running or stopped:
            self._button.label = "Stop" if running else "Run again"
        self._button.visible = running or stopped

    def offer_file(self, needed: bool) -> None:
        if needed == bool(self._offer):
            return
        self._offer = []
        if needed:
            download = pn.widgets.FileDownload(
                callback=lambda: io.BytesIO(scenario_bytes(self._state.scenario, "toml")),
                filename="scenario.toml",
                label="Save the file",
                css_classes=["download"],
                margin=0,
                stylesheets=STYLE,
            )
            self._offer = [_notice(["This scenario is too big for a link."], download)]
        self._show_notices()

    def _show_notices(self, *events: Any) -> None:
        lines = self._state.notices
        if len(lines) > _MOST_NOTICES:
            lines = [*lines[:_MOST_NOTICES], f"And {len(lines) - _MOST_NOTICES} more."]
        shown = []
        if lines:
            shown = [_notice(lines, button("Close", lambda: self._state.param.update(notices=[])))]
        self.notices.objects = [*shown, *self._offer]


def _notice(lines: list[str], action: Any) -> pn.Row:
    content = "".join(f'<p class="notice" role="alert">{escape(line)}</p>' for line in lines)
    styles = {
        "background": "var(--notice)",
        "border-left": "4px solid var(--warn)",
        "border-radius": "4px",
        "padding": "5px 10px",
        "margin-bottom": "4px",
        "gap": "10px",
        "align-items": "center",
    }
    return pn.Row(
        bokeh_root(html(content)), action, margin=0, sizing_mode="stretch_width", styles=styles
    )
