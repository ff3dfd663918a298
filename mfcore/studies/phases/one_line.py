"""The diagram of a model to which the paper's argument applies, over its temperature and field.

In any field its solution is unique and stable, so it varies smoothly. The only transition is then
the reversal at zero field, on a line that ends where the disordered state turns unstable.
"""

from itertools import product

import numpy as np

from ...numerics.values import Values
from ...observables.critical import instability
from ...scenario import scenario_of
from ..family import Family
from ..sweeps import sweep
from .caveats import on_the_model, on_the_points
from .results import PARAMAGNET, Boundary, PhaseDiagram, Region, SpecialPoint, rectangle


def has_one_line(values: Values, grid: dict[str, list[float]]) -> bool:
    if set(grid) not in ({"beta", "field"}, {"temperature", "field"}):
        return False
    ends = ((0.0, *x) if key == "field" else x for key, x in grid.items())
    corners = product(*((min(x), max(x)) for x in ends))
    points = Family(values, list(grid)).at(list(zip(*corners, strict=True)), project=True)
    batch, (base,) = points.batch, points.bases
    feels_field = bool(((points.pattern > 0) | (batch.free == 0)).all())
    plain = batch.spin.symmetric and feels_field and not base.field.any()
    return batch.folding.axis is not None and plain


def _whole_frame(grid: dict[str, list[float]]) -> Region:
    """Its name goes half way along the temperature, and clear of zero field."""
    lines = {key: np.unique(places) for key, places in grid.items()}
    high = 0.75 if lines["field"][-1] >= -lines["field"][0] else 0.25
    x, y = (float(np.quantile(v, high if key == "field" else 0.5)) for key, v in lines.items())
    return Region(PARAMAGNET, rectangle(*((min(v), max(v)) for v in grid.values())), (x, y))


def one_line(values: Values, grid: dict[str, list[float]]) -> PhaseDiagram:
    (warmth,) = set(grid) - {"field"}
    order = 1 if next(iter(grid)) == warmth else -1
    places, model = np.unique(grid[warmth]), Family(values, ["field"]).model([0.0])
    critical = instability(model)
    line = places[places > critical]
    if warmth == "temperature":
        critical = 1 / (model.system.units.boltzmann * critical)
        line = places[places < critical]
    boundaries, special = [], []
    if min(grid["field"]) <= 0 <= max(grid["field"]):
        if places[0] <= critical <= places[-1]:
            line = np.union1d(line, [critical])
            at = (critical, 0.0) if order == 1 else (0.0, critical)
            special.append(SpecialPoint("critical", at))
        if len(line) > 1:
            points = np.column_stack([line, 0 * line][::order])
            boundaries.append(Boundary((PARAMAGNET, PARAMAGNET), "first", points))
    rows = list(sweep(values, grid, branches=False))
    unconverged = sum(not row["converged"] for row in rows)
    return PhaseDiagram(
        axes={key: np.array(line) for key, line in grid.items()},
        phase=np.full([len(line) for line in grid.values()], PARAMAGNET),
        boundaries=boundaries,
        special=special,
        regions=[_whole_frame(grid)],
        rows=rows,
        notes=on_the_model(values, grid) + on_the_points(len(rows), 0, unconverged),
        scenario=scenario_of(values),
    )
