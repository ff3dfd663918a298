"""The one dot of all the charts. The browser drags it and walks it back: see `assets/js/dot.js`."""

import json

from bokeh.models import ColumnDataSource, CustomJS

from mfcore.studies.uniform.roots import UNSTABLE

from ...runtime.resources import asset
from .charts import BasicsChart
from .setting import STEPS, Setting


class Dot:
    def __init__(self) -> None:
        self._curves = ColumnDataSource(name="dot:curves", syncable=False)
        self._facts = ColumnDataSource(name="dot:facts", syncable=False)
        parts = {"curves": self._curves, "facts": self._facts, "charts": {}}
        self._script = CustomJS(args=parts, code=asset("js/dot.js"))
        self._facts.js_on_change("data", self._script)

    def link(self, chart: BasicsChart) -> None:
        """Let the dot be dragged on this chart, and follow there when it is dragged on another."""
        if chart.plot.name in self._script.args["charts"]:
            return
        sources = {name: chart.sources[name] for name in ("dot", "walk") if name in chart.sources}
        charts = {
            **self._script.args["charts"],
            chart.plot.name: {**sources, "axis": chart.dragged},
        }
        self._script.args = {**self._script.args, "charts": charts}
        for event in ("panstart", "pan", "panend", "tap"):
            chart.plot.js_on_event(event, self._script)
        chart.plot.styles = {"cursor": "grab"}

    def show(self, setting: Setting, remembers: bool, occasion: str) -> None:
        """A dot that `remembers` stays in its well as the sliders move, as a dragged one does.

        It forgets when the `occasion` changes. Call this after the charts are drawn.
        """
        energy, found = setting.units.boltzmann, setting.roots
        self._curves.data = {"m": setting.m, "G": setting.image, "F": energy * setting.free_energy}
        facts = {
            "roots": found.m.tolist(),
            "depths": (energy * found.free_energy).tolist(),
            "unstable": (found.kind == UNSTABLE).tolist(),
            "lowest": setting.lowest,
            "resting": setting.resting,
            "path": setting.path.round(4).tolist(),
            "steps": STEPS,
            "places": {"magnetisation": setting.temperature, "loop": setting.field},
            "remembers": remembers,
            "occasion": occasion,
        }
        self._facts.data = {"json": [json.dumps(facts)]}
