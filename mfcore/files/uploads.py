"""An uploaded file as a scenario, in one call that a worker process can make."""

import json
from collections.abc import Container, Sequence
from typing import Any

from ..scenario import Scenario, with_frozen_lists
from .crystals import parse_crystal
from .merging import merged
from .scenarios import parse_scenario
from .tables import parse_edges, parse_sites


def uploaded(
    kind: str, data: bytes, name: str, base: Scenario, elements: Sequence[str], most: int
) -> tuple[Scenario, list[str]]:
    """The scenario and what was read. Sites, edges and crystals go into `base`, as flags do."""
    if kind == "Scenario":
        scenario = with_frozen_lists(parse_scenario(data, name, most))
        sites = f"{scenario.sites:,} {scenario.spin} site{'s' * (scenario.sites > 1)}"
        return scenario, [f"{name}: read a scenario of {sites}, with {scenario.coupling} coupling."]
    if kind == "Crystal":
        reading = parse_crystal(data, name, elements)
    else:
        reading = {"Sites": parse_sites, "Edges": parse_edges}[kind](data, name)
    values = merged(base, reading)
    return with_frozen_lists(Scenario(**values)), values.notes


def handed_back(texts: Sequence[str], others: Container[str]) -> tuple[Scenario, dict[str, Any]]:
    """The scenario in some JSON objects, and their `others` keys."""
    values = {name: value for text in texts for name, value in json.loads(text).items()}
    rest = {name: values.pop(name) for name in list(values) if name in others}
    return with_frozen_lists(Scenario(**values)), rest
