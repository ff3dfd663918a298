"""The open lesson, docked beside whichever view its step shows."""

from html import escape
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.viewable import Viewer

from ..plots.style import TEXT_STYLE, button, column, flow
from ..runtime.resources import asset
from ..session.lessons import go_to, load_lesson
from ..session.state import PageState


class Typeset(JSComponent):
    """HTML with equations. MathJax is fetched when first needed, not with the first screen."""

    content = param.String()

    _esm = asset("js/typeset.js")


def open_lesson(state: PageState, name: str, step: int = 1) -> None:
    with state.noticing():
        state.open(go_to(name, step))


class LessonPanel(Viewer):
    def __init__(self, state: PageState) -> None:
        super().__init__()
        self._state, self._layout = state, column(visible=False)
        self._shown: tuple[str | None, int] = (None, 1)
        state.param.watch(self._follow, "options")
        self._follow()

    def __panel__(self) -> pn.Column:
        return self._layout

    def _follow(self, *events: Any) -> None:
        state = self._state
        name, number = wanted = state.options.lesson, state.options.lesson_step
        if wanted == self._shown:
            return
        self._shown = wanted
        self._layout.param.update(objects=[], visible=False)
        if name is None:
            return
        try:
            lesson = load_lesson(name)
        except ValueError as error:
            state.notices = [*state.notices, str(error)]
            return
        number, total = min(number, len(lesson.steps)), len(lesson.steps)
        step = lesson.steps[number - 1]
        content = (
            f"<h2>{escape(lesson.title)}</h2>{lesson.goal if number == 1 else ''}"
            f"<h3><small>Step {number} of {total}</small>{escape(step.title)}</h3>{step.html}"
        )
        moves = flow(
            button("Back", lambda: open_lesson(state, name, number - 1), disabled=number == 1),
            button(
                "Next",
                lambda: open_lesson(state, name, number + 1),
                disabled=number == total,
                css_classes=["strong"],
            ),
            button("Close lesson", lambda: state.change(lesson=None, lesson_step=1)),
        )
        page = Typeset(
            content=content,
            margin=0,
            sizing_mode="stretch_width",
            css_classes=["lesson"],
            stylesheets=TEXT_STYLE,
        )
        styles = {"width": "var(--lesson-width)", "padding": "12px 16px", "gap": "10px"}
        docked = column(moves, page, sizing_mode=None, styles=styles)
        self._layout.param.update(objects=[docked], visible=True)
