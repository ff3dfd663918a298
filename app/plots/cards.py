"""A plot with its title, key and one line on what to notice; and a grid of such cards."""

from collections.abc import Iterable
from html import escape
from typing import Any, TypeVar

from bokeh.models import Column, UIElement

from ..session.words import typeset
from .look import Style
from .style import assign, html


def _swatch(style: Style) -> str:
    dash = " ".join(map(str, style.dash))
    line = f'<path d="M0 5H24" stroke-width="{style.width}" stroke-dasharray="{dash}"/>'
    dot = '<circle cx="12" cy="5" r="4" stroke="none"/>' if style.dots else ""
    if style.marker == "square":
        dot = '<rect x="7" width="10" height="10" stroke="none"/>'
    colors = f'stroke="{style.color}" fill="{style.color}"'
    return f'<svg viewBox="0 0 24 10" {colors}>{line}{dot}</svg>'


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
        title, tip = typeset(self.title), f"Fill the window, or go back: {escape(self.title)}"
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
        self._arranged: Any = None

    def arrange(
        self, areas: list[str], parts: dict[str, Any], columns: str = "", rows: str = ""
    ) -> bool:
        """`areas` names the part in each cell, row by row, as CSS does. True if it is new."""
        roots = {name: getattr(part, "root", part) for name, part in parts.items()}
        if self._arranged == (areas, roots, columns, rows):
            return False
        self._arranged = areas, roots, columns, rows
        shares = columns.split() or ["1"] * len(areas[0].split())
        widths = " ".join(f"minmax(0, {share}fr)" for share in shares)
        sizes = {"auto": "auto", "strip": "var(--strip-height)"}
        heights = " ".join(
            sizes.get(row) or f"minmax(calc({min(float(row), 1)} * var(--card-height)), {row}fr)"
            for row in rows.split() or ["1"] * len(areas)
        )
        names = " ".join(f'"{row}"' for row in areas)
        self.root.styles = {
            "display": "grid",
            "flex": "1 0 auto",
            "gap": "6px 18px",
            "grid-template-columns": f"var(--stacked-columns, {widths})",
            "grid-template-rows": f"var(--stacked-rows, {heights})",
            "grid-template-areas": f"var(--stacked-rows, {names})",
        }
        kinds = {
            n: kind for row, kind in zip(areas, rows.split(), strict=False) for n in row.split()
        }
        stacked = {"auto": "auto", "strip": "var(--stacked-strip, auto)"}
        for name, root in roots.items():
            root.styles = {
                **root.styles,
                "grid-area": f"var(--stacked-area, {name})",
                "place-self": "stretch",
                "width": "auto",
                "min-width": "0",
                "contain": "none" if kinds.get(name) == "auto" else "size",
                "height": stacked.get(kinds.get(name, ""), "var(--stacked-height, auto)"),
            }
        self.root.children = list(roots.values())
        return True
