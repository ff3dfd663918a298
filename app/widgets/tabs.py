"""A row of buttons for a key with a few values, so that each is one click away."""

import panel as pn

from ..plots.style import STYLE
from ..session.state import PageState
from .controls import Control

_CHOSEN = """
.bk-btn-group { flex-wrap: wrap; gap: 4px; }
.bk-btn-group .bk-btn.bk-btn-default.bk-active {
  color: var(--paper); background: var(--good); border-color: var(--good);
}"""


class Tabs(Control):
    def __init__(self, state: PageState, name: str, titles: dict[str, str]) -> None:
        super().__init__(lambda: state[name], lambda value: state.change(**{name: value}))
        self._buttons = pn.widgets.RadioButtonGroup(
            options={title: value for value, title in titles.items()},
            margin=(0, 0, 6, 0),
            stylesheets=[*STYLE, _CHOSEN],
        )
        self._on_change(self._buttons, lambda value: value)

    def _show(self, value: str) -> None:
        self._buttons.value = value
