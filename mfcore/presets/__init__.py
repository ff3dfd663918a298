"""Named scenarios, each with the view that shows it best."""

import tomllib
from importlib.resources import files
from typing import Any, NamedTuple


class Preset(NamedTuple):
    title: str
    group: str
    #: Scenario keys.
    values: dict[str, Any]
    #: The page's own keys, such as `view`.
    page: dict[str, Any]


def _read() -> dict[str, Preset]:
    tables = tomllib.loads((files(__name__) / "presets.toml").read_text(encoding="utf-8"))
    return {
        name: Preset(table["title"], group, table.get("scenario", {}), table.get("page", {}))
        for group, members in tables.items()
        for name, table in members.items()
    }


PRESETS = _read()
