"""The hand-out's HTML."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from bokeh.embed import file_html
from bokeh.models import CustomJS
from bokeh.resources import Resources

from mfcore import Scenario, __version__
from mfcore.scenario import KEYS
from mfcore.scenario.swept import value_of

from ..runtime.resources import asset, page_scripts
from ..session import limits, naming, words
from ..session.options import Options
from . import stops
from .recorder import Recorder
from .walks import StillPlots, targets

#: values × sites that can be picked, and the fewest and most sites
_PICTURES, _FEWEST_SITES, _MOST_SITES = 1100, 8, 150
_SCRIPTS = "keys", "fill", "unpack", "handout"


def build(
    scenario: Scenario, page: dict[str, Any], over: str | None, values: list[Any] | None
) -> Iterator[float | bytes]:
    """The share that is done, now and then, and at last the file."""
    scenarios, first = [limits.check(scenario)], 0
    if over is not None:
        values = values or stops.usual_values(scenario, over)
        scenarios, own = stops.scenarios(scenario, over, values), value_of(scenario, over)
        first = int(np.abs(np.subtract(values, own if np.isscalar(own) else values[0])).argmin())
    most_sites = min(max(_PICTURES // len(scenarios), _FEWEST_SITES), _MOST_SITES)
    plots, recorder = StillPlots(Options(**page)), None
    walks: dict[int, dict[str, Any]] = {}
    for k in sorted(range(len(scenarios)), key=lambda k: k != first):
        recording, sites, draw = plots.walk(scenarios[k], most_sites)
        if recorder is None:
            opening, draw_first = recording.site, partial(draw, recording.site)
            draw_first()
            recorder = Recorder(plots.root)
            recorder.record()
        pictures: dict[int, int] = {}
        for site in sites.tolist():
            draw(site)
            pictures[site] = recorder.record()
            yield (len(walks) + len(pictures) / len(sites)) / len(scenarios)
        walks[k] = {
            "label": stops.label(scenarios[k], over) if over else "",
            "status": words.status(recording.solved),
            "pictures": pictures,
            "targets": targets(recording, sites),
        }
    assert recorder is not None
    packed = recorder.finish(draw_first, walks=[walks[k] for k in sorted(walks)])
    plots.root.styles = {**plots.root.styles, "min-height": "var(--stage-height)"}
    # A model reaches the browser only if something on the page refers to it.
    gone = list(recorder.models - set(recorder.document.models))
    plots.root.js_on_change("name", CustomJS(args={"gone": gone}, code=""))
    moved = {"beta", "temperature"} if over in ("beta", "temperature") else {over}
    variables = {
        "scripts": Resources(mode="inline", components=["bokeh", "bokeh-widgets"]).js_raw[:2],
        "page_js": page_scripts(*_SCRIPTS),
        "page_css": asset("css/theme.css") + asset("css/text.css"),
        "recording": json.dumps(packed),
        "slider": over and (KEYS[over].label if over in KEYS else over),
        "stops": len(scenarios),
        "first": first,
        "site": opening,
        "sites": scenario.sites,
        "pickable": len(walks[first]["pictures"]),
        "start": Options(**page).walk_from,
        "parameters": [p for p in naming.parameters(scenario) if p.split()[0] not in moved],
        "version": __version__,
    }
    template = asset("handout.html")
    yield file_html(
        recorder.document, None, "Mean-Field Walk", template=template, template_variables=variables
    ).encode()
