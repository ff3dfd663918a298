"""A small HTML table, which is how a notebook shows a scenario or a solution."""

from collections.abc import Iterable
from html import escape


def html_table(title: str, rows: Iterable[tuple[str, str]]) -> str:
    """Everything is escaped, and the class names keep a notebook from typesetting a $ sign."""
    left = 'style="text-align: left; vertical-align: top"'
    body = "".join(
        f"<tr><th {left}>{escape(name)}</th><td {left}>{escape(value)}</td></tr>"
        for name, value in rows
    )
    return (
        '<table class="tex2jax_ignore mathjax_ignore" style="max-width: 48em">'
        f'<caption style="caption-side: top; text-align: left">{escape(title)}</caption>'
        f"{body}</table>"
    )
