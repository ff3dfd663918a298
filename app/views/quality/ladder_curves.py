"""F, the order and the error in F of each method, against the temperature."""

from typing import Any

import numpy as np

from mfcore.beyond.onsager import is_onsager, onsager, onsager_beta
from mfcore.numerics.arrays import peak

from ...plots import look
from ...plots.chart import Chart, extent
from ...plots.look import Style
from ...plots.marks import add_marks, name_marks, within
from ...session.words import capitalised, number, units_of, with_unit
from .findings import METHODS, Findings

_SIGNED = Style(look.BLUE, (1, 3), 1.6)


class Curves:
    def __init__(self, log: bool) -> None:
        self.energy = Chart("truth-energy", "Free energy", "", "", "", log_x=log)
        self.order = Chart("truth-order", "", "", "", "", log_x=log)
        self.gap = Chart("truth-gap", "What each misses", "", "", "β ΔF a spin", log_x=log)
        for chart in (self.energy, self.order, self.gap):
            chart.series("onsager", look.GHOST, "Onsager")
            for name, (label, style) in METHODS.items():
                chart.series(name, style, label)
            chart.series("lone", look.GMF._replace(width=0, dots=8))
            chart.error_bars("error", look.BLUE)
            add_marks(chart, named=chart is self.gap)
        self.order.series("signed", _SIGNED, "its signed mean")
        # The first chart names the methods for all three.
        for name in (*METHODS, "onsager"):
            del self.gap.labels[name], self.order.labels[name]

    def show(self, found: Findings) -> None:
        model, gauge, units = found.model, found.gauge, units_of(found.model)
        span = extent([gauge(found.betas), [] if found.log else [0]], found.log, 0.01)
        places = {k: gauge(v).tolist() for k, v in {**found.marks, "now": [model.beta]}.items()}
        energy, order = self._curves(found, "free_energy"), self._curves(found, "order")
        signed = found.order.uniform and bool(model.applied.any()) and "truth" not in found.absent
        if signed:
            beta, along = found.column("truth", "magnetisation")
            order["signed"] = beta, along * (np.sign(model.applied.sum()) or 1)
        square = is_onsager(model)
        if square:
            critical = onsager_beta(model) * (1 + np.append(-1e-6, np.geomspace(1e-6, 0.05, 12)))
            betas = np.union1d(np.geomspace(found.betas[0], found.betas[-1], 200), critical)
            betas = betas[betas <= found.betas[-1]]
            energy["onsager"], order["onsager"] = ((betas, y) for y in onsager(model, betas))
        self.order.title = capitalised(found.order.name)
        name_marks(self.gap, gauge.symbol)
        for chart, curves, label, scale in (
            (self.energy, energy, with_unit("F/n", units.energy), 1 / found.betas[-1]),
            (self.order, order, with_unit("mean size", units.moment), peak(model.moments)),
            (self.gap, self._gaps(found), "β ΔF a spin", 1.0),
        ):
            heights = extent([[0], *(y for c in curves.values() for y in c[1:])], scale=scale)
            drawn = {name: (gauge(x), *ys) for name, (x, *ys) in curves.items()}
            chart.label_axes(with_unit(gauge.symbol, gauge.unit), label)
            chart.show(drawn | within(places, span), span, heights)
        self._describe(found, square)

    @staticmethod
    def _curves(found: Findings, name: str) -> dict[str, Any]:
        curves: dict[str, Any] = {method: found.column(method, name) for method in METHODS}
        (beta, truth), error = curves["truth"], found.column("truth", f"{name}_error")[1]
        curves["error"] = beta, truth - error, truth + error
        if len(curves["mean field"][0]) == 1:  # it makes no line yet
            curves["lone"] = curves["mean field"]
        return {name: curve for name, curve in curves.items() if np.isfinite(curve[1]).any()}

    @staticmethod
    def _gaps(found: Findings) -> dict[str, Any]:
        """β(F − F′)/n, where F′ is the truth, or mean field's if there is none."""
        base = "mean field" if "truth" in found.absent else "truth"
        beta, lowest = found.column(base, "free_energy")
        error = beta * found.column(base, "free_energy_error")[1]
        gaps: dict[str, Any] = {"error": (beta, -error, error)}
        for method in METHODS:
            own, values = found.column(method, "free_energy")
            shared, mine, theirs = np.intersect1d(own, beta, return_indices=True)
            gaps[method] = shared, shared * (values[mine] - lowest[theirs])
        return gaps

    def _describe(self, found: Findings, square: bool) -> None:
        truth, gauge = "truth" not in found.absent, found.gauge
        bounds = "Mean field and the flow are" if "flow" not in found.absent else "Mean field is"
        self.energy.caption(
            f"{bounds} never below the true F." + " Onsager’s lattice is endless." * square
        )
        if found.order.caveat:
            said = f"This may miss the model’s order: {found.order.caveat}."
        elif square:
            critical = f"{number(float(gauge(onsager_beta(found.model))), 3)} {gauge.unit}".strip()
            said = f"The endless lattice orders at {gauge.symbol} = {critical}. This one is finite."
        elif truth and np.isfinite(found.column("truth", "order")[1]).all():
            said = "Chance alone gives the size of a finite system’s order about 1/√n."
        else:
            said = "Here is no truth to compare the order with."
        self.order.caption(said)
        self.gap.title = "What each misses" if truth else "What each adds"
        self.gap.caption(
            "F less the true F. For mean field this is its KL divergence from the truth."
            if truth
            else "F less that of mean field."
        )
