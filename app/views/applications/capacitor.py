"""The curves of a cell that take many solutions: against the voltage, and against thickness."""

from collections.abc import Generator
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.numerics.arrays import Array
from mfcore.studies import Dielectric, dielectric
from mfcore.studies.films import in_series, saturating_field

from ...plots import look
from ...plots.chart import Chart, extent, lift, rounded
from ...plots.look import Style
from ...runtime.jobs import Progress, Work
from ...session import words
from ...session.solved import Solved, solving
from ...widgets.cell_controls import volts_per_field

_NOW, _MOST_SITES = Style(look.RED, width=0, dots=10), 20_000


def _value(film: Dielectric) -> float:
    return film.capacitance_ratio if film.capacitance is None else film.capacitance


def _responses(scenarios: list[Scenario], name: str) -> Generator[Any, None, list[Dielectric]]:
    found = []
    for k, scenario in enumerate(scenarios):
        solved = yield from solving(scenario, None)
        found.append(dielectric(solved.solution))
        yield Progress(name, k / len(scenarios)) if scenario.sites > 1000 else None
    return found


def _without(scenario: Scenario, *names: str) -> dict[str, Any]:
    return {k: v for k, v in scenario.to_dict().items() if k not in names}


class Capacitor:
    """Each curve is kept while only the key along its own axis changes."""

    def __init__(self) -> None:
        self.voltage = Chart("by-voltage", "Capacitance against voltage", "", "", "")
        self.thickness = Chart("by-thickness", "Against thickness", "", "", "", log_x=True)
        self.apparent = Chart(
            "apparent", "Apparent ε⊥", "", "", "C / C of the empty cell", log_x=True
        )
        self.apparent.series("law", Style(look.ORANGE, (6, 4)), "in series")
        self.apparent.series("bulk", look.GUIDE, "bulk")
        for chart in (self.voltage, self.thickness):
            chart.series("curve", look.GMF)
        self.apparent.series("curve", Style(look.GREEN, width=0, dots=6), "films")
        for chart in (self.voltage, self.thickness, self.apparent):
            chart.series("now", _NOW, "now" if chart is self.voltage else None)
            lift(chart.plot)
        #: By curve: what it was computed for, its horizontal values and its films.
        self._known: dict[str, tuple[Any, Array, list[Dielectric]]] = {}

    @staticmethod
    def _plans(solved: Solved) -> dict[str, tuple[Any, Array]]:
        """What each curve depends on, and the fields or the counts of cells that it is taken at."""
        scenario, model = solved.scenario, solved.model
        top = saturating_field(model)
        plans: dict[str, tuple[Any, Array]] = {
            "voltage": ((_without(scenario, "field"), top), top * np.linspace(0, 1, 25) ** 2)
        }
        lists = any(isinstance(getattr(scenario, k), list) for k in ("moments", "field"))
        most = min(max(150, scenario.shape[0]), _MOST_SITES * scenario.shape[0] // scenario.sites)
        if not lists and np.size(scenario.easy_axis) <= 3 * model.sites.per_cell and most > 3:
            same = _without(scenario, "field", "shape"), (scenario.shape[1:], most)
            plans["thickness"] = same, np.unique(np.geomspace(1, most, 14).round())
        return plans

    def work(self, solved: Solved, film: Dielectric) -> Work:
        scenario = solved.scenario
        for name, (same, x) in self._plans(solved).items():
            if name in self._known and self._known[name][0] == same:
                continue
            if name == "voltage":
                made = [scenario.replace(field=field) for field in x]
            else:
                made = [scenario.replace(field=0, shape=[int(n), *scenario.shape[1:]]) for n in x]
            self._known[name] = same, x, (yield from _responses(made, f"Against {name}"))
            yield lambda: self.show(solved, film)

    def show(self, solved: Solved, film: Dielectric) -> None:
        plans, electric = self._plans(solved), film.capacitance is not None
        known = {k: v[1:] for k, v in self._known.items() if k in plans and v[0] == plans[k][0]}
        y = "C (μF/cm²)" if electric else "C / C of the empty cell"
        per_field, data = volts_per_field(solved.scenario), dict[str, Any]()
        if not isinstance(solved.scenario.field, list):
            data["now"] = [abs(solved.scenario.field) * per_field], [_value(film)]
        said = "Computing…"
        if "voltage" in known:
            fields, films = known["voltage"]
            data["curve"] = fields * per_field, (values := np.array([_value(f) for f in films]))
            falls = values[-1] < 0.97 * values[0]
            said = "It falls as the dipoles line up." if falls else "dQ/dV, by linear response."
        reach = plans["voltage"][1][-1] * per_field
        self.voltage.show(data, (-0.03 * reach, reach), _from_zero(data))
        self.voltage.label_axes("voltage (V)" if electric else "voltage", y)
        self.voltage.caption(
            said if np.isfinite(film.capacitance_ratio) else "It has no meaning here."
        )
        films = known["thickness"][1] if "thickness" in known else []
        waiting = "Computing…" if "thickness" in plans else "This film cannot be made thicker."
        self._show_thickness(film, films, waiting)

    def _show_thickness(self, film: Dielectric, films: list[Dielectric], waiting: str) -> None:
        electric = film.capacitance is not None
        unit, label = (0.1, "plate distance (nm)") if electric else (1.0, "plate distance L")
        lengths = np.array([f.separation for f in films])
        ratios = np.array([f.capacitance_ratio for f in films])
        now = [unit * film.separation]
        per_area = [_value(f) / (1 if electric else f.separation) for f in (film, *films)]
        data: dict[str, Any] = {"now": (now, per_area[:1])}
        apparent: dict[str, Any] = {"now": (now, [film.capacitance_ratio])}
        said = [waiting if np.isfinite(film.capacitance_ratio) else "It has no meaning here."] * 2
        if films and np.isfinite(ratios).all():
            thick, x, fine = films[-1], unit * lengths, np.geomspace(lengths[0], lengths[-1], 80)
            data["curve"], apparent["curve"] = (x, per_area[1:]), (x, ratios)
            bulk, law = in_series(thick, fine)
            apparent["law"], apparent["bulk"] = (unit * fine, law), (x[[0, -1]], [bulk, bulk])
            size = f"{words.number(thick.dead_layer, 2)}{' Å' * electric}"
            said = [
                "At no voltage. The dot is the cell above, at its own.",
                f"In series: the bulk, and {size} of vacuum at each plate.",
            ]
        for chart, series, text in zip(
            (self.thickness, self.apparent), (data, apparent), said, strict=True
        ):
            chart.show(series, extent([now, unit * lengths], log=True), _from_zero(series))
            chart.caption(text)
        self.thickness.label_axes(label, "C (μF/cm²)" if electric else "4π C an area")
        self.apparent.label_axes(label, "ε⊥")


def _from_zero(data: dict[str, Any]) -> tuple[float, float]:
    return rounded(*extent([[0, 1e-9], *(y for _, y in data.values())]))
