"""Files as bytes."""

from ..files.crystals import crystal_elements, parse_crystal
from ..files.disk import decode, read_bytes
from ..files.layers import dielectric_bytes, layer_rows
from ..files.merging import merged
from ..files.results import KINDS, SOLUTION_KINDS, rows_bytes, solution_bytes
from ..files.scenarios import parse_scenario, scenario_bytes
from ..files.tables import parse_edges, parse_sites
from ..files.units import units_of

__all__ = [
    "KINDS",
    "SOLUTION_KINDS",
    "crystal_elements",
    "decode",
    "dielectric_bytes",
    "layer_rows",
    "merged",
    "parse_crystal",
    "parse_edges",
    "parse_scenario",
    "parse_sites",
    "read_bytes",
    "rows_bytes",
    "scenario_bytes",
    "solution_bytes",
    "units_of",
]
