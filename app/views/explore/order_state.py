"""The Order view's cards on the solution. Each `work` runs in a thread, and returns a drawing."""

from typing import Any

import numpy as np

from mfcore import theory
from mfcore.geometry.cells import wrapped
from mfcore.reciprocal.bragg import bragg_peaks
from mfcore.reciprocal.scattering import Waves
from mfcore.reciprocal.zone_map import ROWS, Plane

from ...plots import look
from ...plots.chart import Chart, extent
from ...plots.look import Style
from ...runtime.jobs import Draw
from ...session import words
from ...session.solved import Solved
from .wave_maps import WaveMap, axis_labels

#: The most rows of a box whose fluctuations are mapped, and the most whose correlations are drawn.
_MAPPED, _CORRELATED = 700, 60_000


def _squared_moment(solved: Solved, label: str) -> str:
    moment = words.units_of(solved.model).moment
    return words.with_unit(label, moment and f"{moment}²")


class Scattering:
    def __init__(self) -> None:
        title = "Structure factor"
        self.map = WaveMap("scattering", title, "S", look.VIRIDIS, "Bragg peaks")
        self.line = Chart("scattering-line", title, "", "", "")
        self.line.series("diffuse", look.GMF, "fluctuations")
        self.line.verticals("bragg", Style(look.RED, width=1.5), "Bragg peaks")

    def work(self, solved: Solved, plane: Plane) -> Draw:
        model, waves = solved.model, Waves(solved.state)
        unit_cell, rows = waves.unit_cell, model.field.size
        feasible = (
            rows <= _MAPPED
            if unit_cell is None
            else len(unit_cell.sites) * len(model.field) <= ROWS
        )
        neutrons = model.sites.dimensions == len(waves.frames) == 3 and model.spin.spatial
        values = plane.half[:, 0] * np.nan
        said = "The fluctuations of so large a pattern are left out."
        if feasible:
            values = waves.fluctuations(plane.half)[neutrons]
            said = "Fluctuations " + ("across q, as neutrons see them." if neutrons else "kT χ(q).")
            if np.isnan(values).any():
                said += " Where it is blank, a wave that the box cannot hold would grow."
        q, power = bragg_peaks(solved.state, 1.5 * plane.reach)
        shares, image = power / power.max(initial=1e-300), plane.whole(values)
        labels = axis_labels(plane, words.units_of(model).length)

        def as_map() -> None:
            # The few points beside a Bragg peak would leave the rest of the map dark.
            self.map.map(plane, image, q, 4 + 14 * np.sqrt(shares), top=0.99)
            self.map.label_axes(*labels)
            self.map.caption(said)

        def as_line() -> None:
            x = np.linspace(-plane.reach, plane.reach, len(image))
            strong = q[plane.holds(q) & (shares > 0.1)] @ plane.axes[0]
            data = {"diffuse": (x, image), "bragg": (strong,)}
            self.line.show(data, (x[0], x[-1]), extent([image, [0]]))
            self.line.label_axes(labels[0], _squared_moment(solved, "S(q)"))
            self.line.caption(said)

        return as_map if len(plane.axes) > 1 else as_line


class Correlations(Chart):
    def __init__(self) -> None:
        super().__init__("correlations", "Correlations", "", "", "")
        self.series("pairs", Style(look.GREEN, width=0, dots=6))

    def work(self, solved: Solved, site: int | None) -> Draw:
        model, x, y = solved.model, np.zeros(0), np.zeros(0)
        points, free = model.sites.positions().T, np.flatnonzero(model.moments)
        said = "This model is too large for them on the page." if len(free) else "No spin is free."
        if len(free) and model.field.size <= _CORRELATED:
            middle = free[np.linalg.norm(points[free] - points.mean(axis=0), axis=1).argmin()]
            site = site if site is not None and site in free else int(middle)
            pairs = np.einsum("iaa->i", theory.correlations(solved.solution, site))
            if (axes := model.recipe.ising_axes()) is not None:
                pairs = pairs * (axes[:, site] @ axes)
            apart = np.pad(points - points[site], [(0, 0), (0, 3 - points.shape[1])])
            if any(model.sites.periodic):
                apart = wrapped(apart, model.sites.box())
            distances = np.linalg.norm(apart, axis=1)
            near = free[np.argsort(distances[free])][1:400]
            x, y = distances[near], pairs[near]
            said = f"With site {site}, by linear response."
            if np.isnan(pairs).any():
                minimum = solved.solution.optimality != "none"
                said = (
                    "Some change of this state costs nothing, so its linear response has no bound."
                    if minimum
                    else "This state is not stable, so it has no linear response."
                )

        def show() -> None:
            heights = extent([y, [0]], scale=float(model.moments.max()) ** 2)
            self.show({"pairs": (x, y)}, extent([x, [0]], pad=0.03), heights)
            distance = words.with_unit("distance", words.units_of(model).length)
            self.label_axes(distance, _squared_moment(solved, "⟨δm·δm⟩"))
            self.caption(said)

        return show


class SublatticeMeans(Chart):
    def __init__(self) -> None:
        super().__init__("sublattices", "Order by sublattice", "", "", "")
        self.plot.xaxis.ticker.min_interval = 1
        marks = (look.BLUE, "circle"), (look.ORANGE, "square"), (look.GREY, "triangle")
        for name, (color, marker) in zip("xyz", marks, strict=True):
            self.series(name, Style(color, width=0, dots=8, marker=marker), name)

    def work(self, solved: Solved) -> Draw:
        model, found = solved.model, theory.sublattices(solved.solution)
        means, most = found.polarization[:96, :3], 1.08 * float(model.all_moments.max() or 1)
        kept = np.square(found.polarization[found.of_site[model.all_moments > 0]]).sum()
        kept /= np.square(solved.m).sum() or 1
        nearly = "" if kept > 1 - 1e-6 else "nearly "
        said = f"The pattern {nearly}repeats after {' × '.join(map(str, found.period))} cells."
        if np.abs(solved.m).max() <= 1e-6 * model.unit:
            said = "There is no order at this temperature."
        elif kept < 0.7:
            said = "The pattern has no short period, so these means leave most of it out."
        elif max(found.period) == 1:
            said = f"All cells are {nearly}alike."

        def show() -> None:
            x = np.arange(len(means))
            data: dict[str, Any] = {k: (x, y) for k, y in zip("xyz", means.T, strict=False)}
            self.show(data, (-0.6, len(means) - 0.4), (-most, most))
            self.show_key(data if len(data) > 1 else ())
            self.label_axes("sublattice", words.with_unit("mean m", words.units_of(model).moment))
            self.caption(said)

        return show
