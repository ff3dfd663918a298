"""One HTML file that plays the walk with no server, with a slider over one key."""

import argparse

import numpy as np
from tqdm import tqdm

from ..files.disk import write_whole
from ..presets import PRESETS
from ..studies.sweeps import checked_axes
from .options import add_scenario_options, chosen_scenario, tell
from .sweep import OVER_HELP, axis_of


def add_options(command: argparse.ArgumentParser) -> None:
    add_scenario_options(command)
    add = command.add_argument
    add("--out", metavar="FILE", required=True, help="the .html file to write")
    over = f"{OVER_HELP}; by default, beta through its critical value"
    add("--over", action="append", default=[], metavar="KEY=VALUES", help=over)


def run(options: argparse.Namespace) -> int:
    from ..app.handout.page import build
    from ..app.handout.stops import usual_key

    if len(options.over) > 1:
        raise ValueError("a hand-out has one slider, so give --over once")
    axes = checked_axes(dict(map(axis_of, options.over))) if options.over else {}
    scenario = chosen_scenario(options, ["html"])
    over = next(iter(axes), None) or usual_key(scenario)
    fields = axes.get("field") or np.abs(scenario.field).max()
    # With no field to lead it, the uniform start never moves.
    page = {"walk_from": "uniform" if np.all(fields) else "saturated"}
    page |= PRESETS[options.source].page if options.source in PRESETS else {}
    with tqdm(total=1, delay=1, leave=False, mininterval=0.5, bar_format="{l_bar}{bar}|") as bar:
        for item in build(scenario, page, over, axes.get(over)):
            if isinstance(item, bytes):
                content = item
            else:
                bar.update(item - bar.n)
    write_whole(options.out, content)
    tell([f"wrote {options.out}: {len(content) / 1e6:.1f} MB, with a slider over {over}"])
    return 0
