"""One HTML file that needs no server: the walk with a slider over one key, Basics, or a lesson."""

import argparse
from collections.abc import Iterator

import numpy as np
from tqdm import tqdm

from ..files.disk import file_kind, write_whole
from ..presets import PRESETS
from ..studies.sweeps import checked_axes
from .options import add_scenario_options, chosen_scenario, tell
from .sweep import OVER_HELP, axis_of

#: The share that is done, now and then, and at last the file; and what to say of it.
_Work = tuple[Iterator[float | bytes], str]


def add_options(command: argparse.ArgumentParser) -> None:
    add_scenario_options(command, needs_source=False)
    add = command.add_argument
    add("--out", metavar="FILE", required=True, help="the .html file to write")
    over = f"{OVER_HELP}; by default, beta through its critical value"
    add("--over", action="append", default=[], metavar="KEY=VALUES", help=over)
    add("--lesson", metavar="NAME", help="write a whole lesson, such as cooling-a-magnet")
    views = "the walk, or Basics, whose model is textbook unless you name another"
    add("--view", nargs="?", const="basics", choices=["overview", "basics"], help=views)


def _lesson(options: argparse.Namespace) -> _Work:
    from ..app.handout.lesson import basics, build
    from ..app.session.lessons import load_lesson

    if options.over:
        raise ValueError("--over is for the walk: a lesson and Basics have their own sliders")
    if options.lesson is None:
        options.source = options.source or "textbook"
        lesson = basics(chosen_scenario(options, ["html"]))
    elif any(getattr(options, x) for x in ("source", "set", "view", "crystal", "sites", "edges")):
        raise ValueError("a lesson sets its own models and views, so give --lesson and --out alone")
    else:
        file_kind(options.out, ["html"])
        lesson = load_lesson(options.lesson)
    return build(lesson), f"{len(lesson.steps)} steps"


def _walk(options: argparse.Namespace) -> _Work:
    from ..app.handout.page import build
    from ..app.handout.stops import usual_key

    if options.source is None:
        raise ValueError("give a PRESET_OR_FILE, --lesson NAME, or --view basics")
    if len(options.over) > 1:
        raise ValueError("a hand-out has one slider, so give --over once")
    axes = checked_axes(dict(map(axis_of, options.over))) if options.over else {}
    scenario = chosen_scenario(options, ["html"])
    over = next(iter(axes), None) or usual_key(scenario)
    fields = axes.get("field") or np.abs(scenario.field).max()
    # With no field to lead it, the uniform start never moves.
    page = {"walk_from": "uniform" if np.all(fields) else "saturated"}
    page |= PRESETS[options.source].page if options.source in PRESETS else {}
    return build(scenario, page, over, axes.get(over)), f"a slider over {over}"


def run(options: argparse.Namespace) -> int:
    items, what = (_lesson if options.lesson or options.view == "basics" else _walk)(options)
    with tqdm(total=1, delay=1, leave=False, mininterval=0.5, bar_format="{l_bar}{bar}|") as bar:
        for item in items:
            if isinstance(item, bytes):
                content = item
            else:
                bar.update(item - bar.n)
    write_whole(options.out, content)
    tell([f"wrote {options.out}: {len(content) / 1e6:.1f} MB, with {what}"])
    return 0
