"""Files as bytes."""

from ..files.disk import decode, read_bytes
from ..files.merging import merged
from ..files.results import KINDS, rows_bytes, solution_bytes
from ..files.scenarios import parse_scenario, scenario_bytes
from ..files.tables import parse_edges, parse_sites

__all__ = [
    "KINDS",
    "decode",
    "merged",
    "parse_edges",
    "parse_scenario",
    "parse_sites",
    "read_bytes",
    "rows_bytes",
    "scenario_bytes",
    "solution_bytes",
]
