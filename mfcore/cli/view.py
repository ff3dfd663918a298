"""The way from the core to the page, which is imported only when it is asked for."""

import importlib
from pathlib import Path
from typing import Any

from ..scenario import Scenario

_ROOT = Path(__file__).resolve().parents[2]


def app_folder() -> Path:
    """The page's source: inside `mfdash` when installed, and beside the core in a checkout."""
    installed = _ROOT / "mfdash" / "app"
    return installed if installed.is_dir() else _ROOT / "app"


def view(scenario: Scenario | None = None, name: str = "overview") -> Any:
    """One view of the page with its controls, as a Panel object that a notebook can show."""
    package = ".".join(app_folder().relative_to(_ROOT).parts)
    return importlib.import_module(f"{package}.notebook").notebook_view(
        scenario or Scenario(), name
    )
