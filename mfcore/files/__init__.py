"""Scenarios, sites, edges and results on disk."""

from .formats import load, read_crystal, read_edges, read_sites
from .layers import export_dielectric
from .results import export, export_rows
from .scenarios import save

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
