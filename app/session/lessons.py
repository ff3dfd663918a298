"""Lessons: Markdown files whose steps set the page's keys. docs/lessons.md gives the format."""

import os
import tomllib
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from mfcore import Scenario
from mfcore.host.files import decode, read_bytes
from mfcore.host.keys import brief, suggestion

from ..runtime.resources import ASSETS
from . import limits
from .state import declared, preset_values, split

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin).disable("image")


class LessonStep(NamedTuple):
    title: str
    #: Every key that the step sets, with those of the steps before it.
    values: dict[str, Any]
    html: str


class Lesson(NamedTuple):
    title: str
    #: HTML
    goal: str
    steps: list[LessonStep]


def lesson_files() -> dict[str, Path]:
    """By name, in the order of the files' names. A leading number orders, and is not part of it."""
    own = os.environ.get("MFCORE_LESSONS")
    folders = [ASSETS / "lessons", *([Path(own)] if own else [])]
    paths = [path for folder in folders for path in sorted(folder.glob("*.md"))]
    return {path.stem.lstrip("0123456789").lstrip("-_ ") or path.stem: path for path in paths}


def _html(tokens: list[Token]) -> str:
    return str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def _sections(tokens: list[Token], tag: str) -> tuple[list[Token], list[tuple[str, list[Token]]]]:
    """What comes before the first heading of this level, and each heading with what follows it."""
    starts = [
        k for k, t in enumerate(tokens) if (t.type, t.tag, t.level) == ("heading_open", tag, 0)
    ]
    edges = [*starts, len(tokens)]
    return tokens[: edges[0]], [
        (tokens[a + 1].content, tokens[a + 3 : b]) for a, b in pairwise(edges)
    ]


def _settings(source: str, earlier: dict[str, Any]) -> dict[str, Any]:
    given = tomllib.loads(source)
    base = preset_values(given.pop("preset")) if "preset" in given else earlier
    values = {**base, **{name: declared(name).clean(value) for name, value in given.items()}}
    limits.check(Scenario(**split(values)[0]))
    return values


def _step(title: str, tokens: list[Token], values: dict[str, Any]) -> LessonStep:
    blocks = [t for t in tokens if t.type == "fence" and t.info.strip() == "set"]
    try:
        for block in blocks:
            values = _settings(block.content, values)
    except ValueError as error:
        raise ValueError(f"in the step {brief(title)}, {error}") from None
    body, parts = _sections([t for t in tokens if t not in blocks], "h3")
    content = _html(body)
    for heading, part in parts:
        if heading.lower() == "reveal":
            content += f"<details><summary>Reveal</summary>{_html(part)}</details>"
        else:
            content += f"<h4>{escape(heading)}</h4>{_html(part)}"
    return LessonStep(title, values, content)


def parse_lesson(source: str) -> Lesson:
    titled = _sections(_MARKDOWN.parse(source), "h1")[1]
    if len(titled) != 1:
        raise ValueError("a lesson needs one title, on a line that starts with '# '")
    goal, sections = _sections(titled[0][1], "h2")
    if not sections:
        raise ValueError("a lesson needs a step, on a line that starts with '## '")
    steps: list[LessonStep] = []
    for title, tokens in sections:
        steps.append(_step(title, tokens, steps[-1].values if steps else {}))
    return Lesson(titled[0][0], _html(goal), steps)


def load_lesson(name: str) -> Lesson:
    """Read anew each time, so that a teacher sees a change without restarting the server."""
    files = lesson_files()
    if name not in files:
        raise ValueError(f"no lesson is called {brief(name)}: {suggestion(name, files)}")
    try:
        return parse_lesson(decode(read_bytes(files[name])))
    except ValueError as error:
        raise ValueError(f"{files[name].name}: {error}") from None


def go_to(name: str, step: int) -> dict[str, Any]:
    """The keys that open a step of a lesson. Steps count from 1."""
    steps = load_lesson(name).steps
    step = min(step, len(steps))
    return {**steps[step - 1].values, "lesson": name, "lesson_step": step}
