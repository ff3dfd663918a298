"""Pictures of results. HoloViews is imported only when one is asked for."""

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import Any

from ..beyond import Estimate
from ..files.disk import PathLike, file_kind
from ..model import Solution, Step
from ..scenario import Scenario
from ..studies.phases.results import PhaseDiagram

#: The kinds of file that a picture can be saved as. All but the first need matplotlib.
PLOT_KINDS = ("html", "png", "svg", "pdf")


def plot_kind(file: PathLike) -> str:
    """The file's extension, if a picture can be saved there."""
    kind = file_kind(file, PLOT_KINDS)
    if kind != "html" and find_spec("matplotlib") is None:
        raise ValueError(
            f"a .{kind} picture needs matplotlib: run `pip install matplotlib`, or save as .html"
        )
    return kind


def plot(
    result: Solution | Step | Estimate | PhaseDiagram | Iterable[Mapping[str, Any]],
    quantity: str | Iterable[str] | None = None,
    *,
    file: PathLike | None = None,
    scenario: Scenario | None = None,
) -> Any:
    """Draw a solution, the rows of a sweep, or a phase diagram, with labelled axes and units.

    Parameters
    ----------
    result : Solution, Step, Estimate, PhaseDiagram, or the rows of a sweep
        What to draw. The rows may be an iterator, a list or a pandas DataFrame.
    quantity : str or list of str, optional
        The columns of a sweep to draw, one panel each. For a phase diagram, one column to show
        in colour under the lines, in place of the phases' flat colours.
    file : str or path, optional
        Also save the picture there. HTML always works, and opens with no network. PNG, SVG and
        PDF need matplotlib, which is in the extra `figures`.
    scenario : Scenario, optional
        The model that was swept. It gives the units for rows that have lost theirs, such as
        those of a DataFrame or of a file.

    Returns
    -------
    HoloViews object
        A notebook shows it as the last expression of a cell. Its `opts` method restyles it.

    Examples
    --------
    >>> import mfcore
    >>> rows = mfcore.studies.sweep(mfcore.load("europium-oxide"), {"temperature": [40, 60, 90]})
    >>> picture = mfcore.plot(rows, "magnetisation")
    >>> [axis.label for axis in picture.dimensions()[:2]]
    ['Temperature T (K)', 'Magnetisation per spin (μB)']
    """
    kind = None if file is None else plot_kind(file)
    from . import backends, diagram, solution, sweep

    backends.load(kind)
    if isinstance(result, Solution | Step | Estimate):
        if quantity is not None:
            raise ValueError("quantity names a column of a sweep, and a solution has no columns")
        picture = solution.picture(result)
    elif isinstance(result, PhaseDiagram):
        picture = diagram.picture(result, quantity)
    else:
        picture = sweep.picture(result, quantity, scenario)
    if file is not None and kind is not None:
        backends.save(picture, file, kind)
    return picture
