"""Named scenarios, each with the view that shows it best.

Each TOML file here is a topic. A table is a preset: its group and name, its title, a `summary`
of one sentence, its scenario, and keys of the page. The page's gallery computes its picture.
"""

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
    summary: str = ""


def _read() -> dict[str, Preset]:
    topics = sorted((f for f in files(__name__).iterdir() if f.name.endswith(".toml")), key=str)
    return {
        name: Preset(
            table["title"],
            group,
            table.get("scenario", {}),
            table.get("page", {}),
            table.get("summary", ""),
        )
        for topic in topics
        for group, members in tomllib.loads(topic.read_text(encoding="utf-8")).items()
        for name, table in members.items()
    }


PRESETS = _read()
