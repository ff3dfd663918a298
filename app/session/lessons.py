"""Lessons: Markdown files whose steps set the page's keys. See docs/how-to/write-a-lesson.md."""

import os
import re
import tomllib
from contextlib import suppress
from html import escape
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from mfcore import Scenario
from mfcore.files.disk import decode, read_bytes
from mfcore.numerics.checks import brief, refusal, suggestion, whole

from ..runtime.resources import ASSETS
from . import limits
from .state import declared, preset_values, split

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin).disable("image")
_OTHER_PART = "More lessons"
#: A careful reader's pace, and the minutes that looking at a step or making a prediction adds.
_WORDS_A_MINUTE, _MINUTES_A_PAUSE = 120, 0.5


class LessonStep(NamedTuple):
    title: str
    #: Every key that the step sets, with those of the steps before it.
    values: dict[str, Any]
    html: str
    #: The keys until the prediction is made, which leave out those that the answer sets.
    asked: dict[str, Any]
    #: The predictions on offer, and the numbers of the right ones, from 1.
    choices: list[str]
    right: list[int]
    #: HTML that shows once the prediction is made.
    answer: str


class Lesson(NamedTuple):
    title: str
    #: HTML
    goal: str
    steps: list[LessonStep]
    #: The heading under which it is listed, and about how long it takes.
    part: str
    minutes: int


def _place(path: Path) -> tuple[float, str]:
    number = path.stem.removesuffix(path.stem.lstrip("0123456789"))
    return float(number or "inf"), path.stem


def lesson_files() -> dict[str, Path]:
    """By name, in the order of the files' names. A leading number orders, and is not part of it."""
    own = os.environ.get("MFCORE_LESSONS")
    folders = [ASSETS / "lessons", *([Path(own)] if own else [])]
    paths = [path for folder in folders for path in sorted(folder.glob("*.md"), key=_place)]
    return {path.stem.lstrip("0123456789").lstrip("-_ ") or path.stem: path for path in paths}


def _html(tokens: list[Token]) -> str:
    words = [token for token in tokens if not _is_block(token, "set", "about")]
    return str(_MARKDOWN.renderer.render(words, _MARKDOWN.options, {}))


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
    if given.get("view", view := base.get("view", "overview")) != view:
        # These name the parts of one view.
        base = {name: base[name] for name in base if name not in ("only", "controls")}
    values = {**base, **{name: declared(name).clean(value) for name, value in given.items()}}
    limits.check(Scenario(**split(values)[0]))
    return values


def _is_block(token: Token, *kinds: str) -> bool:
    return token.type == "fence" and token.info.strip() in kinds


def _applied(tokens: list[Token], values: dict[str, Any], title: str) -> dict[str, Any]:
    try:
        for block in (token for token in tokens if _is_block(token, "set")):
            values = _settings(block.content, values)
    except ValueError as error:
        raise ValueError(f"in the step {brief(title)}, {error}") from None
    return values


def _choices(tokens: list[Token]) -> tuple[list[Token], list[str], list[int]]:
    """Take out a closing list whose items start with [ ] or [x]."""
    lists = [k for k, t in enumerate(tokens) if (t.type, t.level) == ("bullet_list_open", 0)]
    items = [t.content for t in tokens[lists[-1] :] if t.type == "inline"] if lists else []
    if not items or not all(item.startswith(("[ ] ", "[x] ")) for item in items):
        return tokens, [], []
    right = [k for k, item in enumerate(items, 1) if item[1] == "x"]
    return tokens[: lists[-1]], [item[4:] for item in items], right


def _step(title: str, tokens: list[Token], earlier: dict[str, Any]) -> LessonStep:
    body, parts = _sections(tokens, "h3")
    content, asked, hidden = _html(body), _applied(body, earlier, title), list[Token]()
    choices, right = list[str](), list[int]()
    for heading, part in parts:
        if heading.lower() == "reveal":
            hidden += part
            continue
        asked = _applied(part, asked, title)
        if heading.lower() == "predict":
            part, choices, right = _choices(part)
        content += f"<h4>{escape(heading)}</h4>{_html(part)}"
    values = _applied(hidden, asked, title)
    return LessonStep(title, values, content, asked, choices, right, _html(hidden))


def _minutes(steps: list[LessonStep]) -> int:
    text = " ".join(" ".join([step.html, *step.choices, step.answer]) for step in steps)
    words = len(re.sub(r"<.*?>", " ", text).split())
    pauses = len(steps) + sum(bool(step.answer) for step in steps)
    return max(round(words / _WORDS_A_MINUTE + pauses * _MINUTES_A_PAUSE), 1)


def _about(tokens: list[Token], steps: list[LessonStep]) -> tuple[str, int]:
    """The lesson's part and its minutes, from its `about` block."""
    given = tomllib.loads("".join(t.content for t in tokens if _is_block(t, "about")))
    part, minutes = given.pop("part", _OTHER_PART), given.pop("minutes", _minutes(steps))
    if given:
        raise ValueError(f"an about block takes part and minutes, not {brief(next(iter(given)))}")
    if not (isinstance(part, str) and part.strip()):
        raise refusal("part", part, "a name in quotes")
    return part, whole("minutes", minutes, 1, 600)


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
    return Lesson(titled[0][0], _html(goal), steps, *_about(goal, steps))


def load_lesson(name: str) -> Lesson:
    """Read anew each time, so that a teacher sees a change without restarting the server."""
    files = lesson_files()
    if name not in files:
        raise ValueError(f"no lesson is called {brief(name)}: {suggestion(name, files)}")
    try:
        return parse_lesson(decode(read_bytes(files[name])))
    except ValueError as error:
        raise ValueError(f"{files[name].name}: {error}") from None


def following(name: str) -> tuple[str, Lesson] | None:
    """The next lesson that has no mistake, with its name."""
    names = list(lesson_files())
    for later in names[names.index(name) + 1 :]:
        with suppress(ValueError):
            return later, load_lesson(later)
    return None


def go_to(name: str, number: int, guess: int | None = None) -> dict[str, Any]:
    """The keys that open a step of a lesson, before or after its prediction. Steps count from 1."""
    steps = load_lesson(name).steps
    number = min(number, len(steps))
    step = steps[number - 1]
    values = step.asked if guess is None else step.values
    return {**values, "lesson": name, "lesson_step": number, "guess": guess}
