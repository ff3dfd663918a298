"""A whole lesson as one file: its text, its questions, and each picture at every slider's stop."""

import json
from collections.abc import Generator, Iterator
from itertools import product
from typing import Any

import numpy as np
from bokeh.resources import Resources
from jinja2 import Template

from mfcore import Scenario, __version__
from mfcore.numerics.checks import is_number
from mfcore.scenario.swept import SWEEPABLE

from ..runtime.jobs import Draw
from ..runtime.resources import asset, page_scripts
from ..session import limits
from ..session.lessons import Lesson, LessonStep
from ..session.options import Options
from ..session.solved import solving
from ..session.state import PageState, split
from ..views import VIEWS
from ..views.base import View
from ..views.basics.view import TOPICS
from ..views.explore.swept_keys import label_of, place_on
from . import stops
from .packing import packed
from .snapshots import Pool, Snapshots
from .walks import result

#: The stops of a linear slider, by the number of sliders. Any more sliders are left out.
_STOPS = {1: (61,), 2: (25, 9)}


def _values(view: View, scenario: Scenario, name: str, count: int) -> list[float]:
    own = place_on(scenario, name)
    assert own is not None
    if (span := view.sliders(scenario).get(name)) is None:
        given = scenario.replace(**{name: own})
        return [float(value) for value in stops.usual_values(given, name)]
    low, high, step = span
    stride = step * np.ceil((high - low) / step / (count - 1) - 1e-9)
    values = stride * np.arange(np.ceil(low / stride - 1e-9), high / stride + 1e-9)
    return sorted({own, *(x + 0.0 for x in values.round(10).tolist() if abs(x - own) > stride / 4)})


def _scene(values: dict[str, Any], pool: Pool) -> Generator[None, None, dict[str, Any]]:
    """One setting of the page, with the frames at each combination of its sliders' stops."""
    model, page = split(values)
    scenario, options = limits.check(Scenario(**model)), Options(**page)
    names = [
        x for x in options.controls or () if x in SWEEPABLE and is_number(place_on(scenario, x))
    ]
    names = names[: max(_STOPS)]
    state = PageState(
        scenario=scenario, options=options.replace(controls=names or "none", embed=True)
    )
    view = VIEWS[options.view](state)
    view.grid.focus(options.only)
    grid = [
        _values(view, scenario, *each)
        for each in zip(names, _STOPS.get(len(names), ()), strict=True)
    ]
    own = tuple(place_on(scenario, name) for name in names)

    def drawings(point: tuple[Any, ...]) -> Iterator[Draw]:
        state.scenario = limits.check(scenario.replace(**dict(zip(names, point, strict=True))))
        solved = result(solving(state.scenario if view.solves else Scenario(), None))
        solved.beta_c()
        return view.frames(solved, state.options)

    next(drawings(own))()
    snapshots, loops = Snapshots(view.grid, pool), []
    for point in product(*grid):
        loops.append([(draw(), snapshots.record())[1] for draw in drawings(point)])
        yield None
    next(drawings(own))()
    sliders = [
        {
            "label": label_of(name, scenario.units),
            "stops": [stops.label(scenario.replace(**{name: x}), name) for x in places],
            "first": places.index(start or 0.0),
        }
        for name, places, start in zip(names, grid, own, strict=True)
    ]
    return {**snapshots.finish(), "sliders": sliders, "loops": loops}


def basics(scenario: Scenario) -> Lesson:
    """Basics as a lesson with no words: a step for each topic that suits the model."""
    steps, refusals = [], []
    for name, topic in TOPICS.items():
        page: dict[str, Any] = {
            "view": "basics",
            "topic": name,
            "controls": list(topic.sliders) or "none",
        }
        state = PageState(scenario=scenario, options=Options(**page))
        try:
            next(VIEWS["basics"](state).frames(result(solving(Scenario(), None)), state.options))
        except ValueError as error:
            refusals.append(error)
            continue
        values = {**scenario.to_dict(defaults=False), **page}
        steps.append(LessonStep(topic.title, values, "", values, [], [], ""))
    if not steps:
        raise ValueError(str(refusals[0]))
    return Lesson("The basics of mean field theory", "", steps, "", 0)


def build(lesson: Lesson) -> Iterator[float | bytes]:
    """The share that is done, now and then, and at last the file."""
    pool, known, scenes, steps = Pool(), list[dict[str, Any]](), [], []
    for done, step in enumerate(lesson.steps):
        for values in step.asked, step.values:
            if values not in known:
                known.append(values)
                work = _scene(values, pool)
                try:
                    while True:
                        yield next(work) or done / len(lesson.steps)
                except StopIteration as end:
                    scenes.append(end.value)
                except ValueError as error:
                    raise ValueError(f"in the step {step.title!r}, {error}") from None
        shown = {"asked": known.index(step.asked), "values": known.index(step.values)}
        steps.append(step._asdict() | shown)
    listing = {"texts": list(pool.texts), "scenes": scenes, "steps": steps, "goal": lesson.goal}
    recording = {**pool.store.parts(), "listing": packed(json.dumps(listing).encode())}
    words = "".join([lesson.goal, *(step.html + step.answer for step in lesson.steps)])
    parts: Any = ["bokeh", "bokeh-widgets", *["bokeh-mathjax"] * ('class="math' in words)]
    page = Template(asset("lesson.html")).render(
        title=lesson.title,
        wordy=bool(words),
        scripts=Resources(mode="inline", components=parts).js_raw[: len(parts)],
        page_js=page_scripts("keys", "fill", "unpack", "lesson"),
        page_css=asset("css/theme.css") + asset("css/text.css"),
        recording=json.dumps(recording),
        version=__version__,
    )
    yield page.encode()
