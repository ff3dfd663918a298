"""Scenarios, sites, edges and results on disk."""

from .crystals import read_crystal
from .layers import export_dielectric
from .results import export, export_rows
from .scenarios import load, save
from .tables import read_edges, read_sites

__all__ = [
    "export",
    "export_dielectric",
    "export_rows",
    "load",
    "read_crystal",
    "read_edges",
    "read_sites",
    "save",
]
