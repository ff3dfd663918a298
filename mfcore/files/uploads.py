"""An uploaded file as a scenario, in one call that a worker process can make."""

import json
from collections.abc import Container, Sequence
from typing import Any

from ..scenario import Scenario, scenario_of, with_frozen_lists
from .formats import parse_file
from .merging import merged
from .reading import Source, naming


def uploaded(part: str, source: Source, base: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario and what was read. Sites, edges and crystals go into `base`, as flags do."""
    reading = parse_file(source, part)
    values = reading if part == "scenario" else merged(base, reading)
    with naming(source.name):
        return with_frozen_lists(scenario_of(values)), values.notes or [f"Read {source.name}."]


def handed_back(texts: Sequence[str], others: Container[str]) -> tuple[Scenario, dict[str, Any]]:
    """The scenario in some JSON objects, and their `others` keys."""
    values = {name: value for text in texts for name, value in json.loads(text).items()}
    rest = {name: values.pop(name) for name in list(values) if name in others}
    return with_frozen_lists(Scenario(**values)), rest
