"""Files from the assets folder, which lies beside this package in a checkout and once installed."""

from functools import cache
from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets"


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def page_scripts(*names: str) -> str:
    """These scripts, after those that every page with plots needs."""
    needed = "plot_styles", "bokeh_shortcuts", "bokeh_repairs"
    return "".join(asset(f"js/{name}.js") for name in (*needed, *names))
