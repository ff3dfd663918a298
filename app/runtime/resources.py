"""Files from the assets folder, which lies beside this package in a checkout and once installed."""

from functools import cache
from pathlib import Path

ASSETS = Path(__file__).resolve().parents[2] / "assets"


@cache
def asset(name: str | Path) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def page_scripts(*names: str) -> str:
    """These scripts, after the repairs that every page with plots needs."""
    repairs = sorted((Path(__file__).parents[1] / "repairs").glob("*.js"))
    return "".join([*map(asset, repairs), *(asset(f"js/{name}.js") for name in names)])
