"""The picked site's own couplings: a pair's energy, their sizes, and the field they add up to."""

from typing import NamedTuple

import numpy as np
from bokeh.models import BasicTicker, FixedTicker

from mfcore.model import Model
from mfcore.numerics.arrays import Array, peak
from mfcore.studies.walk.neighbours import Neighbours, neighbours, pair_energy

from ...plots import look
from ...plots.chart import Chart, HeatMap, cell_edges, extent
from ...session.solved import Solved
from ...session.words import count, number, units_of, with_unit

_MOST, _RANK = 30, "neighbours, strongest first"


class Surroundings(NamedTuple):
    model: Model
    site: int
    near: Neighbours
    #: With the strongest neighbour, for a spin that has an angle or levels.
    pair: tuple[Array, Array] | None


def surroundings(solved: Solved, site: int) -> Surroundings:
    model, pair = solved.model, None
    near = neighbours(model, solved.m, site)
    if len(near.sites) and model.spin.arrow:
        pair = pair_energy(model, site, int(near.sites[0]), near.blocks[0])
    return Surroundings(model, site, near, pair)


class Bonds:
    def __init__(self) -> None:
        texts = "bond", "Energy of a pair", "", "", ""
        self._pair = HeatMap(*texts, palette=look.DIVERGING, value="energy")
        self._sizes = Chart("couplings", "Couplings", "", _RANK, "J")
        self._sizes.series("J", look.GMF._replace(width=0, dots=7))
        self._sizes.error_bars("stems", look.GREEN)
        self._field = Chart("build-up", "The molecular field", "", _RANK, "h so far")
        self._field.series("h", look.GMF._replace(dots=5))
        self._field.series("all", look.GUIDE, "with all")
        for chart in (self._sizes, self._field):
            chart.plot.xaxis.ticker.min_interval = 1

    def show(self, around: Surroundings) -> list[Chart]:
        """The charts that apply."""
        model, site, near, pair = around
        total, strengths, fields = len(near.sites), near.strengths[:_MOST], near.build_up
        units, symbol = units_of(model), "J" if model.coupling.isotropic else "|J|"
        fields = fields / units.zeeman
        if units.energy:  # between unit spins, as exchange is given
            strengths = strengths * model.all_moments[site] * model.all_moments[near.sites[:_MOST]]
        ranks, span = np.arange(1, len(strengths) + 1), (-0.4, max(len(strengths), 1) + 0.6)
        sizes = {"J": (ranks, strengths), "stems": (ranks, 0 * ranks, strengths)}
        self._sizes.label_axes(_RANK, with_unit(symbol, units.energy))
        self._field.label_axes(_RANK, with_unit("h so far", units.field))
        self._sizes.show(sizes, span, extent([[0], strengths]))
        against = int((near.strengths < 0).sum())
        kinds = f", {against:,} against alignment" if against else ""
        own = " Its own periodic images count as one." * (site in near.sites)
        self._sizes.caption(f"Site {site} has {count(total, 'neighbour')}{kinds}.{own}")
        curves = {"h": (np.append(0, ranks), fields[: _MOST + 1]), "all": (span, [fields[-1]] * 2)}
        scale = model.coupling.row_sum * peak(model.all_moments) / units.zeeman
        self._field.show(curves, span, extent([[0], fields], scale=scale))
        applied, whole = (number(h * (abs(h) > 1e-9 * scale), 3) for h in fields[[0, -1]])
        self._field.caption(f"The applied field gives {applied} of h = {whole} at site {site}.")
        if pair is None:
            return [self._sizes, self._field]
        self._show_pair(model, site, int(near.sites[0]), *pair)
        return [self._pair, self._sizes, self._field]

    def _show_pair(self, model: Model, site: int, other: int, places: Array, energy: Array) -> None:
        chart, edges, depth = self._pair, cell_edges(places), peak(energy) or 1.0
        chart.paint(energy, edges, edges, (-depth, depth))
        chart.fit(edges, edges)
        levels = model.spin.components == 1
        what = "s of site {}" if levels else "θ of site {} (°)"
        chart.label_axes(what.format(site), what.format(other))
        ticks = (
            places.round(2) if len(places) <= 6 else None if levels else np.arange(-180, 181, 90)
        )
        chart.plot.axis.ticker = BasicTicker() if ticks is None else FixedTicker(ticks=list(ticks))
        chart.title = with_unit("Energy of a pair", units_of(model).energy)
        chart.head()
        chart.caption("The strongest bond of the picked site. Blue is low.")
