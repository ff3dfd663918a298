"""How the walk is taken and shown, and the picked site, as controls beside a player."""

from typing import Any

from bokeh.models import NumericInput, Select

from ...plots.player import Player
from ...plots.style import STYLE, assign
from ...session.options import OPTIONS
from ...session.state import PageState
from .frames import Recording, Take

_LOOK: dict[str, Any] = {"margin": 0, "stylesheets": STYLE}
_NAMES = {"gmf": "whole", "relax": "short"}


class WalkControls:
    def __init__(self, state: PageState, player: Player) -> None:
        self._state, self._shown = state, -1
        self._start = self._menu("walk_from", step=0)
        self._steps, self._plots = self._menu("walk_by", step=None), self._menu("plots")
        self._steps.visible = self._plots.visible = False
        self._site = NumericInput(title="Site", low=0, css_classes=["site", "minor"], **_LOOK)
        self._site.on_change("value", lambda attr, old, new: self.pick(new))
        player.root.children += [self._start, self._steps, self._plots, self._site]

    def _menu(self, name: str, **also: Any) -> Select:
        def chosen(attr: str, old: str, new: str) -> None:
            if new != self._state[name]:
                self._state.change(**{name: new}, **also)

        key: Any = OPTIONS[name]
        menu = Select(
            title=key.label,
            description=key.doc,
            options=[(value, _NAMES.get(value, value)) for value in key.objects],
            value=self._state[name],
            css_classes=["spaced"],
            **_LOOK,
        )
        menu.on_change("value", chosen)
        return menu

    def pick(self, site: int | None) -> None:
        if site != self._shown:
            self._state.change(site=site)

    def show(self, recording: Recording) -> None:
        self._shown = recording.site
        assign(self._site, value=recording.site, high=recording.model.sites.count - 1)
        assign(self._start, value=self._state.options.walk_from)

    def offer(self, take: Take) -> None:
        """Short steps where whole ones do not arrive, and fewer plots for a projector."""
        options = self._state.options
        needed = options.walk_by != "gmf" or take.ending in ("cycles", "still")
        assign(self._steps, value=options.walk_by, visible=needed)
        classes = ["spaced", *["major"] * (options.plots == "all")]
        assign(self._plots, value=options.plots, visible=True, css_classes=classes)
