"""Twelve presets to begin with, and a click away the rest by topic. Each shows its solution."""

from html import escape

from bokeh.models import Div

from mfcore.presets import PRESETS

from ...plots.style import bokeh_root, button, column, html
from ...runtime.jobs import Every, Work
from ...runtime.resources import asset
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import count, headline, typeset
from ..base import View
from .thumbnails import KNOWN, drawing

#: The models that the gallery opens on, and why to look at each.
FIRST = {
    "textbook": "Cool it, and watch one well of the free energy split into two.",
    "chain-paper": "See a walk find the mean field of every site in a few steps.",
    "dipolar-square": "Compass needles on a grid close their flux in a loop. A lattice to project.",
    "triangular-120": "See what frustration does: no spin can oppose both of its neighbours.",
    "skyrmion-lattice": "Turn the field, and whirls of spins appear and vanish.",
    "spin-glass": "Random bonds make countless minima. Watch the search for the lowest.",
    "vacancies": "Paint holes into a magnet, and see how far each one is felt.",
    "spin-flop": "A whole phase diagram, with lines of jumps and of smooth transitions.",
    "europium-oxide": "Go from two measured exchange constants to M(T) and T_c in kelvin.",
    "spin-ice": "Find the pinch points by which neutrons reveal the ice rule.",
    "water": "A polar liquid in a capacitor screens less as its film gets thinner.",
    "ising-chain": "Catch mean field being wrong: it orders a chain that cannot order.",
}


def _link(name: str) -> str:
    """The walk starts flat where a clear field leads it on, or short steps find the pattern."""
    preset, link = PRESETS[name], f"?preset={name}"
    if preset.page or name not in KNOWN:
        return link
    if not KNOWN[name].aligned:
        return f"{link}&amp;walk_from=uniform&amp;walk_by=relax"
    field = preset.values.get("field", 1)
    return link + "&amp;walk_from=uniform" * (not isinstance(field, list) and field >= 0.01)


def _card(name: str, line: str) -> str:
    preset, picture = PRESETS[name], KNOWN[name].svg if name in KNOWN else ""
    return (
        f'<a href="{_link(name)}" data-preset="{name}"><div>{picture}</div>'
        f"<b>{escape(preset.title)}</b><span>{typeset(line)}</span></a>"
    )


def _cards(lines: dict[str, str]) -> str:
    return f'<div class="gallery">{"".join(_card(*pair) for pair in lines.items())}</div>'


def _sheet() -> Div:
    sheet = html()
    sheet.stylesheets = [*sheet.stylesheets, asset("css/gallery.css")]
    return sheet


class Models(View):
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._first = _sheet()
        #: Empty until the rest are asked for.
        self._topics: dict[str, Div] = {}
        label = f"Show the other {len(PRESETS) - len(FIRST)} models"
        more = button(label, self._show_the_rest, css_classes=["strong"], margin=(0, 0, 8, 0))
        self.layout = column(bokeh_root(self._first), more)
        self.headline = headline("The gallery", [count(len(PRESETS), "model")], "")

    def _show_the_rest(self) -> None:
        self._topics = {p.group: _sheet() for name, p in PRESETS.items() if name not in FIRST}
        self._draw()
        self.layout.objects = [self.layout[0], *map(bokeh_root, self._topics.values())]

    def work(self, solved: Solved, options: Options) -> Work:
        yield self._draw
        due = Every(0.4)
        for names in FIRST, PRESETS:
            for name in names:
                if name not in KNOWN:
                    yield from drawing(name)
                    yield self._draw if due() else None
            yield self._draw

    def _draw(self) -> None:
        self._first.text = _cards(FIRST)
        rest = {name: preset for name, preset in PRESETS.items() if name not in FIRST}
        for group, topic in self._topics.items():
            lines = {name: preset.summary for name, preset in rest.items() if preset.group == group}
            topic.text = f"<h2>{escape(group)}</h2>{_cards(lines)}"
