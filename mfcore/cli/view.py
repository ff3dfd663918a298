"""The way from the core to the page, which is imported only when it is asked for."""

from typing import Any

from ..scenario import Scenario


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
    from ..app.shell.notebook import notebook_view

    return notebook_view(scenario or Scenario(), name)
