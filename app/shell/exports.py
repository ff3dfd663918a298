"""The page as files: the walk as one HTML page, and the Python lines behind a view."""

import asyncio
from pprint import pformat

from bokeh.embed import file_html
from bokeh.resources import Resources

from mfcore import __version__
from mfcore.host.keys import brief

from ..runtime.jobs import is_drawing
from ..runtime.resources import asset
from ..session import words
from ..session.options import Options
from ..session.solved import Solved
from ..session.state import PageState
from ..views.base import View
from ..views.walk.walk_plots import WalkPlots


def python_lines(state: PageState, view: View) -> bytes:
    values = state.scenario.to_dict(defaults=False)
    keys = "".join(f"    {k}={pformat(v, compact=True)},\n" for k, v in values.items())
    return (
        f"# Mean-Field Walk {__version__}: the numbers behind the {state.options.view} view.\n"
        "import mfcore\n\n"
        f"scenario = mfcore.Scenario({keys and chr(10)}{keys})\n"
        "solution = mfcore.solve(scenario)\n"
        "print(solution)\n\n"
        f"{view.script(state.options)}"
    ).encode()


def _finished_plots(solved: Solved, options: Options) -> WalkPlots:
    plots = WalkPlots()
    plots.reel.seek(options.step)
    for item in plots.work(solved, options):
        if is_drawing(item):
            plots.reel.about_to_appear()
            item()
    return plots


async def walk_page(solved: Solved, options: Options) -> bytes:
    """The Overview with all its scripts inline. Its player runs in the browser."""
    # Only the numbers go to a thread: Bokeh's current document is shared by all threads.
    plots = await asyncio.to_thread(_finished_plots, solved, options)
    plots.root.styles = {**plots.root.styles, "min-height": "var(--stage-height)"}
    values = solved.scenario.to_dict(defaults=False)
    variables = {
        "page_css": asset("css/theme.css"),
        "text_css": asset("css/text.css"),
        "page_js": asset("js/plot_styles.js") + asset("js/keys.js"),
        "status": words.status(solved),
        "scenario": ", ".join(f"{k} = {brief(v)}" for k, v in values.items()) or "the defaults",
        "version": __version__,
    }
    resources = Resources(mode="inline", components=["bokeh", "bokeh-widgets"])
    return file_html(
        plots.root,
        None,
        title="Mean-Field Walk",
        template=asset("walk.html"),
        template_variables={**variables, "scripts": resources.js_raw[:2]},
    ).encode()
