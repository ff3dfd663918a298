"""The open lesson, docked beside whichever view its step shows."""

from functools import partial
from html import escape
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.viewable import Viewer

from ..plots.style import TEXT_STYLE, button, column, flow
from ..runtime.resources import asset
from ..session.lessons import Lesson, LessonStep, following, go_to, load_lesson
from ..session.state import PageState


class Typeset(JSComponent):
    """HTML with equations. MathJax is fetched when first needed, not with the first screen."""

    content = param.String()

    _esm = asset("js/typeset.js")


def open_lesson(state: PageState, name: str, step: int = 1, guess: int | None = None) -> None:
    with state.noticing():
        state.open(go_to(name, step, guess))


def _words(content: str) -> Typeset:
    look = {"margin": 0, "sizing_mode": "stretch_width", "stylesheets": TEXT_STYLE}
    return Typeset(content=content, css_classes=["lesson"], **look)


def _answer(step: LessonStep, guess: int) -> str:
    """The prediction that was made, whether it held, and what the step then reveals."""
    said, verdict = "", "Now look"
    if guess <= len(step.choices):
        said = f"<small>You predicted: {escape(step.choices[guess - 1])}</small>"
        if step.right:
            verdict = "Right" if guess in step.right else "Not quite"
    return f'<div class="answer" role="alert">{said}<h4>{verdict}</h4>{step.answer}</div>'


class LessonPanel(Viewer):
    def __init__(self, state: PageState) -> None:
        super().__init__()
        self._state, self._layout = state, column(visible=False)
        self._shown: tuple[str | None, int, int | None] = (None, 1, None)
        state.param.watch(self._follow, "options")
        self._follow()

    def __panel__(self) -> pn.Column:
        return self._layout

    def _follow(self, *events: Any) -> None:
        state, options = self._state, self._state.options
        name, number, guess = wanted = options.lesson, options.lesson_step, options.guess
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
        parts = self._parts(name, lesson, min(number, len(lesson.steps)), guess)
        styles = {"width": "var(--lesson-width)", "padding": "12px 16px", "gap": "8px"}
        docked = column(*parts, sizing_mode=None, styles=styles)
        self._layout.param.update(objects=[docked], visible=True)

    def _parts(self, name: str, lesson: Lesson, number: int, guess: int | None) -> list[Any]:
        state, step, total = self._state, lesson.steps[number - 1], len(lesson.steps)
        asking = bool(step.answer) and guess is None
        go = partial(open_lesson, state, name)
        moves = flow(
            button("Back", partial(go, number - 1), disabled=number == 1),
            button(
                "Next",
                partial(go, number + 1),
                disabled=number == total,
                css_classes=[] if asking else ["strong"],
            ),
            button("Close lesson", self._close),
        )
        content = (
            f"<h2>{escape(lesson.title)}</h2>{lesson.goal if number == 1 else ''}"
            f"<h3><small>Step {number} of {total}</small>{escape(step.title)}</h3>{step.html}"
        )
        if step.answer and guess is not None:
            content += _answer(step, guess)
        ends: dict[str, Any] = {}
        if asking:
            for k, choice in enumerate(step.choices or ["I have made my prediction"], 1):
                moved = step.asked != step.values
                ends[choice] = partial(go, number, k) if moved else partial(state.change, guess=k)
        elif number == total:
            if after := following(name):
                ends[f"Next lesson: {after[1].title}"] = partial(open_lesson, state, after[0])
            ends["All lessons"] = partial(self._close, view="lessons")
        wide = {"sizing_mode": "stretch_width", "css_classes": ["choice"]}
        return [moves, _words(content), *(button(k, act, **wide) for k, act in ends.items())]

    def _close(self, **also: Any) -> None:
        whole_page = {"only": None, "controls": None, "embed": False}
        self._state.change(lesson=None, lesson_step=1, guess=None, **whole_page, **also)
