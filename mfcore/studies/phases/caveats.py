"""The notes of a diagram: what its box cannot hold, and what is not proved."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from ...notes import notes_on
from ...numerics.values import Values
from ...reciprocal.ordering import box_notes
from ...scenario import system_of
from ...scenario.swept import at_point
from .mesh import Mesh
from .results import Detail

Grid = Mapping[str, Sequence[float]]

_CONDITIONS = "beta", "temperature", "field"


def _on_the_box(values: Values, grid: Grid) -> list[str]:
    """The crystal's own order may leave the box anywhere, so the keys of its system are sampled."""
    others = {key: (min(x), max(x)) for key, x in grid.items() if key not in _CONDITIONS}
    count = 7 if len(others) == 1 else 3
    for place in product(*(np.linspace(*ends, count).tolist() for ends in others.values())):
        point = dict(zip(others, place, strict=True))
        for note in box_notes(system_of(at_point(values, point))):
            where = " and ".join(f"{key} = {x:.3g}" for key, x in point.items())
            return [f"The box is too small in places, as at {where}. {note}" if point else note]
    return []


def on_the_model(values: Values, grid: Grid) -> list[str]:
    first = at_point(values, {key: min(places) for key, places in grid.items()})
    notes = [note for note in notes_on(first) if note not in box_notes(system_of(first))]
    return notes + _on_the_box(values, grid)


def on_the_points(searched: int, unproved: int, unconverged: int) -> list[str]:
    notes = [f"The solver did not converge at {unconverged:,} points."] if unconverged else []
    if unproved:
        said = (
            f"At {unproved:,} of {searched:,} points the state is the lowest that a "
            "search found, and is not proved to be the global minimum."
        )
        notes.append(Detail(said))
    return notes


def caveats(values: Values, mesh: Mesh) -> list[str]:
    ends = np.transpose([mesh.survey.low, mesh.survey.high]).tolist()
    notes = on_the_model(values, dict(zip(mesh.survey.keys, ends, strict=True)))
    notes += on_the_points(mesh.searched, mesh.unproved, mesh.unconverged)
    if mesh.slivers:
        ranges = zip(mesh.survey.keys, np.transpose(mesh.slivers), strict=True)
        spans = {key: dict.fromkeys(f"{x:.3g}" for x in (xs.min(), xs.max())) for key, xs in ranges}
        where = " and ".join(f"{key} = {' to '.join(ends)}" for key, ends in spans.items())
        said = (
            f"At {where}, what is given as a jump is a quick turn through a third phase, "
            "which is too thin to be drawn."
        )
        notes.append(Detail(said))
    if any(sample.phase.degenerate for sample in mesh.nodes.values()):
        said = "States that no symmetry relates have the same F, and count as one phase."
        notes.append(Detail(said))
    return notes
