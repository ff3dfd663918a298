"""The presets by topic, each with a picture of its solution and a sentence."""

from html import escape

from mfcore.presets import PRESETS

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
    """The walk starts flat where a clear field leads it on, or short steps find the pattern."""
    preset, link = PRESETS[name], f"?preset={name}"
    if preset.page or name not in KNOWN:
        return link
    if not KNOWN[name].aligned:
        return f"{link}&amp;walk_from=uniform&amp;walk_by=relax"
    field = preset.values.get("field", 1)
    return link + "&amp;walk_from=uniform" * (not isinstance(field, list) and field >= 0.01)


def _card(name: str) -> str:
    preset, picture = PRESETS[name], KNOWN[name].svg if name in KNOWN else ""
    return (
        f'<a href="{_link(name)}" data-preset="{name}"><div>{picture}</div>'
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
