"""The presets by topic, each with a picture of its solution and a sentence."""

from html import escape

from mfcore.host.keys import PRESETS

from ...plots.style import bokeh_root, column, html
from ...runtime.jobs import Every, Work
from ...runtime.resources import asset
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import count, headline, typeset
from ..base import View
from .thumbnails import KNOWN, drawing


def _link(name: str) -> str:
    """The walk starts flat where a clear field will lead it out of disorder."""
    preset = PRESETS[name]
    field, strength = preset.values.get("field", 1), preset.values.get("strength", 1)
    led = not preset.page and not isinstance(field, list) and field >= 0.01 and strength > 0
    return f"?preset={name}" + "&amp;walk_from=uniform" * led


def _card(name: str) -> str:
    preset = PRESETS[name]
    return (
        f'<a href="{_link(name)}" data-preset="{name}"><div>{KNOWN.get(name, "")}</div>'
        f"<b>{escape(preset.title)}</b><span>{typeset(preset.summary)}</span></a>"
    )


class Models(View):
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._topics = {preset.group: html() for preset in PRESETS.values()}
        for topic in self._topics.values():
            topic.stylesheets = [*topic.stylesheets, asset("css/gallery.css")]
        self.layout = column(*map(bokeh_root, self._topics.values()))
        self.headline = headline("The gallery", [count(len(PRESETS), "model")], "")

    def work(self, solved: Solved, options: Options) -> Work:
        yield self._draw
        due = Every(0.4)
        for name in PRESETS:
            if name not in KNOWN:
                yield from drawing(name)
                yield self._draw if due() else None
        yield self._draw

    def _draw(self) -> None:
        for group, topic in self._topics.items():
            cards = "".join(_card(name) for name, p in PRESETS.items() if p.group == group)
            topic.text = f'<h2>{escape(group)}</h2><div class="gallery">{cards}</div>'
