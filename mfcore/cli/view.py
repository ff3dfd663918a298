"""The way from the core to the page, which is imported only when it is asked for."""

import sys
import threading
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from ..scenario import Scenario

_ROOT = Path(__file__).resolve().parents[2]
_PACKAGE, _IMPORTING = "_mfcore_page", threading.Lock()


def app_folder() -> Path:
    """The page's source: inside `mfdash` when installed, and beside the core in a checkout."""
    installed = _ROOT / "mfdash" / "app"
    return installed if installed.is_dir() else _ROOT / "app"


def _page_package() -> str:
    """The page, imported from its own folder: the name `app` may be the user's own program."""
    with _IMPORTING:
        if _PACKAGE not in sys.modules:
            spec = spec_from_file_location(_PACKAGE, app_folder() / "__init__.py")
            assert spec is not None
            assert spec.loader is not None
            sys.modules[_PACKAGE] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
    return _PACKAGE


def page_module(name: str) -> Any:
    return import_module(f"{_page_package()}.{name}")


def view(scenario: Scenario | None = None, name: str = "overview") -> Any:
    """One view of the page with its controls, as a Panel object that a notebook can show."""
    return page_module("shell.notebook").notebook_view(scenario or Scenario(), name)
