"""The paper's own application: the dielectric response of a polar liquid between metal plates."""

from collections.abc import Iterable

import numpy as np
from bokeh.models import FixedTicker, VStrip

from mfcore.files.layers import layer_rows
from mfcore.numerics.arrays import Array
from mfcore.studies import Dielectric, dielectric
from mfcore.studies.walk.distribution import Distribution

from ...plots import look
from ...plots.chart import Chart, HeatMap, draw, extent, if_few, lift, rounded, spread
from ...plots.look import Style
from ...runtime.jobs import Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...widgets.cell_controls import cell_control, cell_keys, solvent_of
from ...widgets.controls import Control
from ..base import Unsuited, View
from .capacitor import Capacitor

_MOST_LAYERS, _SITES_A_LAYER = 400, 16
#: The colours reach this far from uniform. In steps, so that a slider changes the picture.
_SWINGS = 0.01, 0.03, 0.1, 0.3
_FITTED = (
    "The moment is fitted to the bulk ε; there are no hydrogen bonds, ions or electronic "
    "polarisability."
)


def _distributions(solved: Solved, distribution: Distribution) -> Array:
    """ν as (points, layers), where 1 is uniform: the mean over some free sites of each layer."""
    model, layers = solved.model, solved.model.sites.layers()
    shown, free = spread(int(layers.max()) + 1, _MOST_LAYERS), np.flatnonzero(model.moments)
    free = free[np.argsort(layers[free], kind="stable")]
    rank = np.arange(len(free)) - np.searchsorted(layers[free], layers[free])
    sites = free[(rank < _SITES_A_LAYER) & np.isin(layers[free], shown)]
    sources = solved.state.model.vectors(solved.state.source[:, sites])
    shares = (
        np.exp(distribution.log_shares(distribution.pmf(sources[None], sites)))[0]
        * distribution.count
    )
    members = layers[sites] == shown[:, None]
    with np.errstate(invalid="ignore"):  # a layer with no free spin is left blank
        means = members @ shares / members.sum(axis=1, keepdims=True)
    return means.T[np.argsort(distribution.points)]


class Electrodes(View):
    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._cell = HeatMap("cell", "The cell", "", "", "", palette=look.DIVERGING, value="ν")
        plates = VStrip(x0="x0", x1="x1", fill_color=look.GREY, line_color=None)
        draw(self._cell.plot, self._cell.source("plates", "x0", "x1"), plates)
        self._cell.series("key", Style(look.GREY, width=7), "metal plates")
        self._cell.plot.yaxis.ticker = FixedTicker()
        self._potential = Chart("potential", "Potential", "", "", "")
        self._potential.series("empty", look.GUIDE, "empty cell")
        self._potential.series("curve", look.GMF, "with the liquid")
        self._parallel = Chart("parallel", "Along the plates", "", "", "")
        self._normal = Chart("perpendicular", "Across the plates", "", "", "")
        for chart in (self._parallel, self._normal):
            chart.series("curve", look.GMF)
            chart.series("dots", Style(look.GREEN, width=0, dots=5))
        for chart in (self._potential, self._parallel, self._normal):
            lift(chart.plot)
        self._curves = Capacitor()

    def keys(self) -> Iterable[str]:
        return cell_keys(self.state.scenario)

    def control(self, state: PageState, name: str) -> Control:
        return cell_control(state, name)

    def work(self, solved: Solved, options: Options) -> Work:
        if not solved.scenario.electrodes:
            raise Unsuited("This model has no electrodes.", "water")
        film, distribution = dielectric(solved.solution), Distribution(solved.model)
        image = _distributions(solved, distribution)

        def show() -> None:
            curves = self._curves
            parts = {"cell": self._cell, "potential": self._potential, "along": self._parallel}
            parts |= {"across": self._normal, "voltage": curves.voltage}
            parts |= {"thickness": curves.thickness, "apparent": curves.apparent}
            areas = ["cell cell potential", "along across apparent", "voltage thickness apparent"]
            self.grid.arrange(areas, parts, rows="0.9 0.9 0.9")
            self._draw_cell(solved, film, distribution, image)
            self._draw_profiles(solved, film)
            curves.show(solved, film)

        yield show
        if np.isfinite(film.capacitance_ratio):
            yield from self._curves.work(solved, film)

    def _draw_cell(
        self, solved: Solved, film: Dielectric, distribution: Distribution, image: Array
    ) -> None:
        chart, length, levels = self._cell, film.separation, distribution.kind == "levels"
        thick, half = 0.025 * length, 1 + 1 / (len(image) - 1) if levels else 182.5
        chart.show({"plates": ([-thick, length], [0, length + thick])})
        chart.fit((-thick, length + thick), (-half, half))
        chart.show_key(["key"])
        swing = float(np.nanmax(np.abs(image - 1), initial=0))
        swing = next((step for step in _SWINGS if step >= swing), 1.0)
        limits = 1 - swing, 1 + swing
        chart.paint(image, film.faces[[1, -2]], (-half, half), limits)
        chart.plot.yaxis.ticker.ticks = [-1, 1] if levels else [-180, 0, 180]
        position = words.with_unit("position", words.units_of(solved.model).length)
        chart.label_axes(position, "state" if levels else "angle (°)")
        said = "Each layer’s distribution ν, where 1 is uniform"
        said += "." if levels else "; at 0° a dipole points to the right-hand plate."
        chart.caption(said + f" {_FITTED}" * (solvent_of(solved.scenario) is not None))

    def _draw_profiles(self, solved: Solved, film: Dielectric) -> None:
        units, x = words.units_of(solved.model), film.positions
        position, span = words.with_unit("position", units.length), (0.0, film.separation)
        ends = film.faces[[0, -1]], film.potential[[0, -1]]
        heights = rounded(*extent([film.potential]))
        self._potential.show({"curve": (film.faces, film.potential), "empty": ends}, span, heights)
        self._potential.label_axes(position, "φ (V)" if units.length else "φ")
        self._potential.caption("It is steep where the liquid screens least.")
        profiles = (
            (self._parallel, "ε∥", film.parallel),
            (self._normal, "1/ε⊥", film.inverse_perpendicular),
        )
        for chart, name, values in profiles:
            heights = rounded(*extent([values, [0, 1e-9]]))
            chart.show({"curve": (x, values), "dots": if_few(x, values)}, span, heights)
            chart.label_axes(position, name)
            middle = float(values[len(x) // 2])
            said = f"In the middle, {name} = {words.number(middle, 3)}."
            if (values < 0).any():
                said += " Negative is overscreening."
            chart.caption(said if np.isfinite(middle) else "It has no meaning here.")
        own = [note for note in film.notes if note not in solved.notes]
        if own:
            self._parallel.caption(" ".join(own), warning=True)
        self.rows = layer_rows(film)

    def script(self, options: Options) -> str:
        return "print(mfcore.studies.dielectric(solution))\n"
