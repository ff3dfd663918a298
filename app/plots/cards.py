"""A plot with its title, key and one line on what to notice; and a grid of such cards."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, TypeVar

from bokeh.models import Column, UIElement

from ..session.words import typeset
from .layouts import PLAYER, Layout, focused
from .look import Style
from .style import assign, html


def _swatch(style: Style) -> str:
    dash = " ".join(map(str, style.dash))
    line = f'<path d="M0 5H24" stroke-width="{style.width}" stroke-dasharray="{dash}"/>'
    dot = '<circle cx="12" cy="5" r="4" stroke="none"/>' if style.dots else ""
    if style.marker == "square":
        dot = '<rect x="7" width="10" height="10" stroke="none"/>'
    elif style.marker == "triangle":
        dot = '<path d="M6 10H18L12 0Z" stroke="none"/>'
    colors = f'stroke="{style.color}" fill="{style.color}"'
    return f'<svg viewBox="0 0 24 10" {colors}>{line}{dot}</svg>'


def unknown_names(kind: str, unknown: Iterable[str], known: Iterable[str]) -> str:
    """HTML that tells of names in a link which this view does not have."""
    text = f"This view has no {kind} “{'” or “'.join(unknown)}” here. It has: {', '.join(known)}."
    return f'<p class="notice note" role="alert">{escape(text)}</p>'


class Card:
    """The key stands above the plot, so it covers no data and wraps on a phone."""

    def __init__(self, title: str, caption: str, body: UIElement) -> None:
        self.title = title
        self._heading, self._caption = html(), html()
        self.root = Column(self._heading, body, self._caption, sizing_mode="stretch_both")
        self.head()
        self.caption(caption)

    def head(self, key: Iterable[tuple[str, Style]] = ()) -> None:
        entries = "".join(
            f'<span class="key">{_swatch(style)}<span>{typeset(label)}</span></span>'
            for label, style in key
        )
        title, tip = typeset(self.title), f"Fill the window: {escape(self.title)}"
        fill = f'<button class="fill" title="{tip}" aria-label="{tip}"></button>'
        text = f'<div class="heading"><b>{title}</b><div>{entries}</div>{fill}</div>'
        assign(self._heading, text=text)

    def caption(self, text: str, warning: bool = False) -> None:
        assign(
            self._caption, text=f'<div class="caption{" warning" * warning}">{typeset(text)}</div>'
        )

    def replace(self, body: UIElement) -> None:
        self.root.children = [self._heading, body, self._caption]


AnyCard = TypeVar("AnyCard", bound=Card)


def with_defaults(card: AnyCard) -> AnyCard:
    """Create the defaults of all its models, which Bokeh would leave until it joins a page."""
    card.root.references()
    return card


class Grid:
    """Fills the stage. The --stacked-* properties, set on a narrow screen, make it one column."""

    def __init__(self) -> None:
        self.root = Column(sizing_mode="stretch_width", margin=0)
        #: The plots that the key `only` can name.
        self.cards: dict[str, Card] = {}
        self._whole, self._roots = Layout([]), dict[str, Any]()
        self._only: Sequence[str] | None = None
        self._placed: Any = None

    def arrange(
        self, areas: list[str], parts: dict[str, Any], columns: str = "", rows: str = ""
    ) -> bool:
        """`areas` names the part in each cell, row by row, as CSS does. True if it is new.

        These are the names that links use. A part with no cell shows only if `focus` names it.
        """
        self._whole = Layout(areas, columns, rows)
        self._roots = {name: getattr(part, "root", part) for name, part in parts.items()}
        self.cards = {name: part for name, part in parts.items() if isinstance(part, Card)}
        return self._place()

    def focus(self, only: Sequence[str] | None) -> None:
        """Show just these parts, now and in every later arrangement. None shows all."""
        self._only = only
        if self._roots:
            self._place()

    def _place(self) -> bool:
        asked = self._only or ()
        known = [name for name in asked if name in self._roots and name != PLAYER]
        missing = [name for name in asked if name not in self._roots]
        layout = focused(self._whole, known) if known else self._whole
        order = layout.names() if known else self._roots
        roots = {name: self._roots[name] for name in order if name in layout.names()}
        if self._placed == (layout, roots, missing):
            return False
        self._placed = layout, roots, missing
        if missing:
            roots = {"missing": html(unknown_names("plot", missing, self.cards)), **roots}
            layout = layout.below("missing")
        self.root.styles = {**self.root.styles, **_grid_styles(layout)}
        for name, root in roots.items():
            root.styles = {**root.styles, **_cell_styles(name, layout.row_of(name))}
            if name in self.cards:
                assign(root, html_attributes={"data-plot": name})
        self.root.children = list(roots.values())
        return True


def _grid_styles(layout: Layout) -> dict[str, str]:
    shares = layout.columns.split() or ["1"] * len(layout.areas[0].split())
    widths = " ".join(f"minmax(0, {share}fr)" for share in shares)
    sizes = {"auto": "auto", "strip": "var(--strip-height)"}
    heights = " ".join(
        sizes.get(row) or f"minmax(calc({min(float(row), 1)} * var(--card-height)), {row}fr)"
        for row in layout.heights()
    )
    names = " ".join(f'"{row}"' for row in layout.areas)
    return {
        "display": "grid",
        "flex": "1 0 auto",
        "gap": "6px 18px",
        "grid-template-columns": f"var(--stacked-columns, {widths})",
        "grid-template-rows": f"var(--stacked-rows, {heights})",
        "grid-template-areas": f"var(--stacked-rows, {names})",
    }


def _cell_styles(name: str, row: str) -> dict[str, str]:
    stacked = {"auto": "auto", "strip": "var(--stacked-strip, auto)"}
    return {
        "grid-area": f"var(--stacked-area, {name})",
        "place-self": "stretch",
        "width": "auto",
        "min-width": "0",
        "contain": "none" if row == "auto" else "size",
        "height": stacked.get(row, "var(--stacked-height, auto)"),
    }
