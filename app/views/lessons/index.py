"""The list of lessons."""

from functools import partial
from html import escape
from typing import Any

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
_PART = {
    "display": "grid",
    "grid-template-columns": "repeat(auto-fill, minmax(var(--card-width), 1fr))",
    "gap": "14px",
}


class Lessons(View):
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self.layout = column(styles={"gap": "8px", "padding-bottom": "18px"})

    def work(self, solved: Solved, options: Options) -> Work:
        parts: dict[str, dict[str, Lesson]] = {}
        mistakes = []
        for name in lesson_files():
            try:
                lesson = load_lesson(name)
            except ValueError as error:
                mistakes.append(str(error))
            else:
                parts.setdefault(lesson.part, {})[name] = lesson
        yield partial(self._draw, parts, mistakes)

    def _draw(self, parts: dict[str, dict[str, Lesson]], mistakes: list[str]) -> None:
        self.headline = headline(
            "Guided tours", [count(sum(map(len, parts.values())), "lesson")], ""
        )
        shown: list[Any] = [text(f'<p class="warning">{escape(said)}</p>') for said in mistakes]
        for number, (part, lessons) in enumerate(parts.items(), 1):
            minutes = sum(lesson.minutes for lesson in lessons.values())
            about = f"Part {number} · about {count(minutes, 'minute')}"
            cards = [self._card(name, lesson) for name, lesson in lessons.items()]
            shown += [
                text(f'<h2 class="part">{escape(part)} <small>{about}</small></h2>'),
                column(*cards, styles=_PART),
            ]
        self.layout.objects = shown

    def _card(self, name: str, lesson: Lesson) -> Any:
        about = Typeset(
            content=f"<h3>{escape(lesson.title)}</h3>{lesson.goal}",
            margin=0,
            sizing_mode="stretch_width",
            css_classes=["listed"],
            stylesheets=TEXT_STYLE,
        )
        label = f"Start: {count(len(lesson.steps), 'step')}, {lesson.minutes} min"
        start = button(label, partial(open_lesson, self.state, name), css_classes=["strong"])
        return column(about, start, styles=_CARD)
