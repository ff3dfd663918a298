"""An uploaded file as a scenario, in one call that a worker process can make."""

from collections.abc import Sequence

from ..files.crystals import parse_crystal
from ..files.merging import merged
from ..files.scenarios import parse_scenario
from ..files.tables import parse_edges, parse_sites
from ..scenario import Scenario


def uploaded(
    kind: str, data: bytes, name: str, base: Scenario, elements: Sequence[str], most: int
) -> tuple[Scenario, list[str]]:
    """The scenario and what was read. Sites, edges and crystals go into `base`, as flags do."""
    if kind == "Scenario":
        scenario = parse_scenario(data, name, most)
        sites = f"{scenario.sites:,} {scenario.spin} site{'s' * (scenario.sites > 1)}"
        return scenario, [f"{name}: read a scenario of {sites}, with {scenario.coupling} coupling."]
    if kind == "Crystal":
        reading = parse_crystal(data, name, elements)
    else:
        reading = {"Sites": parse_sites, "Edges": parse_edges}[kind](data, name)
    values = merged(base, reading)
    return Scenario(**values), values.notes
