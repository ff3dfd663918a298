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
        self._steps, self._steps_needed = self._menu("walk_by", step=None), False
        self._site = NumericInput(title="Site", low=0, css_classes=["site", "minor"], **_LOOK)
        self._site.on_change("value", lambda attr, old, new: self.pick(new))
        self._player = player
        self._named = {"walk_from": self._start, "walk_by": self._steps, "site": self._site}
        player.root.children += self._named.values()
        state.param.watch(self._hide_unnamed, "options")
        self._hide_unnamed()

    def add(self, name: str, widget: Any) -> None:
        self._named[name] = widget
        self._player.root.children.append(widget)
        self._hide_unnamed()

    def _hide_unnamed(self, *events: Any) -> None:
        """The menu of steps is the way out of a cycle, so it comes whenever that is needed."""
        options = self._state.options
        for name, widget in self._named.items():
            shown = options.shows_control(name)
            if widget is self._steps:
                shown = self._steps_needed or (shown and options.controls is not None)
            assign(widget, visible=shown)
        # The style of a minor control would show it even while it is not visible.
        assign(self._site, css_classes=["site", *["minor"] * self._site.visible])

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
        """Short steps where whole ones do not arrive."""
        options = self._state.options
        self._steps_needed = options.walk_by != "gmf" or take.ending in ("cycles", "still")
        assign(self._steps, value=options.walk_by)
        self._hide_unnamed()
