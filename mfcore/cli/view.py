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
    """Show one view of the page, with its controls, in a notebook or in your own Panel app.

    It needs no server. Its work stops when its output is cleared, or when nothing refers to it.

    Parameters
    ----------
    scenario : Scenario, optional
        The model to open with. The default is the paper's chain.
    name : str
        The view, named as in a link to the page: "overview", "sweeps", "order" and so on.

    Returns
    -------
    Panel object
        Make it the last expression of a cell.

    Examples
    --------
    >>> import mfcore
    >>> view = mfcore.view(mfcore.load("two-dipoles"), "landscape")
    >>> hasattr(view, "servable")
    True
    """
    return page_module("shell.notebook").notebook_view(scenario or Scenario(), name)
