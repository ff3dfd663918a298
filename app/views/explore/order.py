"""Which wave orders first, and how the spins are correlated: J(q) and the structure factor."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import FixedTicker, MultiLine

from mfcore.numerics.arrays import Array
from mfcore.reciprocal.unit_cell import objection
from mfcore.reciprocal.zone_map import ROWS, Plane, ZoneMap, zone_map_of
from mfcore.scenario.units import reciprocal

from ...plots import look
from ...plots.chart import Chart, draw, extent
from ...plots.look import Style
from ...runtime.jobs import Draw, Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import Unsuited, View
from .order_state import Correlations, Scattering, SublatticeMeans
from .wave_maps import WaveMap, axis_labels

_EXAMPLE = "triangular-120"


class Order(View):
    needs = ("plane", "site")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._bands = Chart("bands", "J(q) through the zone", "", "", "", zoom=False)
        lower = MultiLine(line_color=look.BLUE, line_alpha=0.55, line_width=1.3)
        draw(self._bands.plot, self._bands.source("lower", "xs", "ys"), lower)
        self._bands.series("top", Style(look.BLUE, width=2.6), "highest band")
        self._bands.series("thermal", Style(look.ORANGE, (6, 4)), "kT/χ₀")
        self._bands.series("peak", look.PICKED, "orders first")
        self._bands.plot.xaxis.ticker = self._bands.plot.xgrid.ticker = FixedTicker()
        self._zone = WaveMap("zone", "Highest band", "J", look.SEQUENTIAL, "orders first")
        self._scattering, self._pairs, self._means = Scattering(), Correlations(), SublatticeMeans()

    def keys(self) -> Iterable[str]:
        shape = self.state.scenario.shape
        return ["plane"] * (len(shape) == 3 and self.state.scenario.positions is None)

    def work(self, solved: Solved, options: Options) -> Work:
        model = solved.model
        if reason := objection(model):
            raise Unsuited(f"This model has no waves to show: {reason}.", _EXAMPLE)
        if model.sites.per_cell * min(model.recipe.components, 3) > 4 * ROWS:
            raise Unsuited("This cell has too many sites for the page. Python takes it.", _EXAMPLE)
        try:
            zone_map = zone_map_of(model.system)
            plane, _ = zone_map.plane(options.plane), zone_map.route
        except ValueError as error:
            raise Unsuited(f"{words.capitalised(str(error))}.", _EXAMPLE) from None
        drawings: list[Draw] = [
            partial(self._draw_bands, solved, zone_map, plane),
            self._means.work(solved),
            self._pairs.work(solved, options.site),
            self._scattering.work(solved, plane),
        ]
        if len(plane.axes) > 1:
            drawings.append(partial(self._draw_zone, solved, zone_map, plane, zone_map.top(plane)))

        def show() -> None:
            parts = {"bands": self._bands, "sublattices": self._means, "correlations": self._pairs}
            if len(plane.axes) > 1:
                parts |= {"zone": self._zone, "scattering": self._scattering.map}
                areas = ["bands bands zone", "sublattices correlations scattering"]
            else:
                parts |= {"scattering": self._scattering.line}
                areas = ["bands scattering", "sublattices correlations"]
            self.grid.arrange(areas, parts)
            for drawing in drawings:
                drawing()

        yield show

    def _draw_bands(self, solved: Solved, zone_map: ZoneMap, plane: Plane) -> None:
        model, units, chart = solved.model, words.units_of(solved.model), self._bands
        (path, bands, place), (beta, tied) = zone_map.route, zone_map.zone.onset
        x, data = path.distances, dict[str, Any]()
        data["top"] = x, bands[:, -1]
        said = "The disordered state is stable at every temperature."
        if place is not None:
            data["peak"] = [place], [zone_map.bands(tied[:1])[0, -1]]
            q = ", ".join(words.number(k, 3) for k in tied[0, : model.sites.dimensions])
            heat = words.number(reciprocal(beta, model.scenario.units), 4)
            said = f"Disorder turns unstable below T = {heat} {units.temperature}".strip()
            flat = ", where many waves tie, and none is singled out."
            said += flat if zone_map.zone.onset.degenerate else f", with q = ({q})."
            if not model.spin.anisotropic:
                level = data["peak"][1][0] * beta / model.beta
                if level < 3 * np.abs(bands).max():
                    data["thermal"] = x[[0, -1]], [level, level]
                    said += " That is where the dashed line meets the band."
        if not (zone_map.unit_cell.exact and model.sites.endless):
            said += " This is for the endless lattice"
            said += "." if zone_map.unit_cell.exact else " that has the moments of the middle."
        chart.sources["lower"].data = {"xs": [], "ys": []}
        chart.show(data, extent([x], pad=0.01), extent([bands, *(y for _, y in data.values())]))
        lower = list(bands.T[:-1])
        chart.sources["lower"].data = {"xs": [x] * len(lower), "ys": lower}
        axis = chart.plot.xaxis[0]
        axis.ticker.ticks = [round(distance, 9) for distance, _ in path.corners]
        axis.major_label_overrides = {round(at, 9): name for at, name in path.corners}
        chart.label_axes("wavevector q", words.with_unit("d J(q) d", units.energy))
        chart.caption(said)
        axes = "xyz"[: model.sites.dimensions]
        self.rows = [
            {
                "distance": distance,
                **{f"q_{name}": k for name, k in zip(axes, q_row, strict=False)},
                **{f"band_{n}": value for n, value in enumerate(values[::-1], 1)},
            }
            for distance, q_row, values in zip(
                x.tolist(), path.wavevectors.tolist(), bands.tolist(), strict=True
            )
        ]

    def _draw_zone(self, solved: Solved, zone_map: ZoneMap, plane: Plane, image: Array) -> None:
        onset, units = zone_map.zone.onset, words.units_of(solved.model)
        marked = onset.wavevectors[: 0 if onset.degenerate or np.isinf(onset.beta) else None]
        self._zone.map(plane, image, marked, np.full(len(marked), 10))
        self._zone.label_axes(*axis_labels(plane, units.length))
        unit = f", in {units.energy}" * bool(units.energy)
        self._zone.caption(f"The energy that a wave of each q gains{unit}.")

    def script(self, options: Options) -> str:
        return (
            "print(mfcore.theory.ordering(scenario))\n"
            "q = mfcore.theory.zone_path(scenario).wavevectors\n"
            "print(mfcore.theory.bands(scenario, q))\n"
            "print(mfcore.theory.structure_factor(solution, q))\n"
            "print(mfcore.theory.sublattices(solution))\n"
        )
