"""The list of lessons."""

from functools import partial
from html import escape

from ...plots.style import TEXT_STYLE, button, column, text
from ...runtime.jobs import Work
from ...session.lessons import Lesson, lesson_files, load_lesson
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import count, headline
from ...widgets.lesson_panel import Typeset, open_lesson
from ..base import View

_CARD = {
    "border": "1px solid var(--rule)",
    "border-radius": "8px",
    "padding": "14px 16px",
    "gap": "6px",
    "justify-content": "space-between",
    "align-self": "stretch",
    "height": "auto",
}


class Lessons(View):
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        columns = "repeat(auto-fill, minmax(var(--card-width), 1fr))"
        self.layout = column(
            styles={"display": "grid", "grid-template-columns": columns, "gap": "14px"}
        )

    def work(self, solved: Solved, options: Options) -> Work:
        lessons: dict[str, Lesson | str] = {}
        for name in lesson_files():
            try:
                lessons[name] = load_lesson(name)
            except ValueError as error:
                lessons[name] = str(error)
        yield partial(self._draw, lessons)

    def _draw(self, lessons: dict[str, Lesson | str]) -> None:
        reason = "Each step sets the controls for you. They stay live, so try your own values too."
        self.headline = headline("Guided tours", [count(len(lessons), "lesson")], reason)
        cards = []
        for name, lesson in lessons.items():
            if isinstance(lesson, str):
                cards.append(column(text(f'<p class="warning">{escape(lesson)}</p>'), styles=_CARD))
                continue
            about = Typeset(
                content=f"<h2>{escape(lesson.title)}</h2>{lesson.goal}",
                margin=0,
                sizing_mode="stretch_width",
                stylesheets=TEXT_STYLE,
            )
            label = f"Start: {count(len(lesson.steps), 'step')}"
            start = button(label, partial(open_lesson, self.state, name), css_classes=["strong"])
            cards.append(column(about, start, styles=_CARD))
        self.layout.objects = cards
