"""The start of the walk and the picked site, as controls beside a player."""

from bokeh.models import NumericInput, Select

from ...plots.reel import Reel
from ...plots.style import STYLE
from ...session.options import OPTIONS
from ...session.state import PageState
from .footage import Footage


class WalkControls:
    def __init__(self, state: PageState, reel: Reel) -> None:
        self._state, self._shown = state, -1
        key = OPTIONS["walk_from"]
        look = {"margin": 0, "stylesheets": STYLE}
        self._start = Select(title="Start", options=list(key.objects), description=key.doc, **look)
        self._site = NumericInput(title="Site", low=0, css_classes=["site", "minor"], **look)
        self._start.on_change("value", lambda attr, old, new: self._begin_from(new))
        self._site.on_change("value", lambda attr, old, new: self.pick(new))
        self._start.value = state.options.walk_from
        reel.root.children += [self._start, self._site]

    def _begin_from(self, start: str) -> None:
        if start != self._state.options.walk_from:
            self._state.change(walk_from=start, step=0)

    def pick(self, site: int | None) -> None:
        if site != self._shown:
            self._state.change(site=site)

    def show(self, footage: Footage) -> None:
        self._shown = footage.site
        self._site.update(value=footage.site, high=footage.model.sites.count - 1)
        self._start.value = self._state.options.walk_from
