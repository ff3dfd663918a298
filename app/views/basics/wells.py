"""F against m, alone or under Landau's series."""

import numpy as np
from numpy.polynomial import Polynomial

from mfcore.studies.uniform.curves import landau_series
from mfcore.studies.uniform.roots import METASTABLE, UNSTABLE

from ...plots import look
from ...plots.chart import rounded
from ...plots.look import Style
from ...runtime.jobs import Draw
from ...session.words import number, with_unit
from .charts import CURVE, BasicsChart, Series, root_marks
from .setting import Setting, warmth_of

_POWERS = "", "m", "m²", "m³", "m⁴", "m⁵", "m⁶"


def _heights(setting: Setting) -> tuple[float, float]:
    """Limits that show every well. F at saturation may be hundreds of times a barrier's height."""
    least = 0.02 * warmth_of(setting.magnet)
    if setting.onset and setting.onset.jump:
        least = min(least, max(2 * setting.onset.barrier, 1e-4 * least))
    levels = np.append(setting.roots.free_energy, 0) * setting.units.boltzmann
    spread = max(np.ptp(levels), least * setting.units.boltzmann)
    return rounded(levels.min() - 0.25 * spread, levels.max() + 0.9 * spread)


def _wells(setting: Setting) -> str:
    # Minima and maxima along m alternate.
    kinds = setting.roots.kind[::2]
    if len(kinds) == 1:
        return "One well: wherever the dot starts, it ends at the bottom."
    wells = f"{'Two' if len(kinds) == 2 else len(kinds)} wells"
    turning = "the spins can leave by turning sideways"
    if METASTABLE in kinds:
        also = f" The triangle in a well marks one that {turning}." * (UNSTABLE in kinds)
        return f"{wells}. A higher one is metastable: it can trap the magnet.{also}"
    if UNSTABLE in kinds:
        return f"{wells} along this line. The higher is no trap, as {turning}."
    return f"{wells} of equal depth: the magnet must choose one."


def _spelled(series: Polynomial, unit: str) -> str:
    given = np.asarray(series.coef, float)
    coefficients = np.where(abs(given) > 1e-7 * abs(given).max(), given, 0)
    terms = [
        f"{'−' if value < 0 else '+'} {number(abs(value), 3)} {power}"
        for value, power in zip(coefficients, _POWERS, strict=False)
        if value
    ]
    first = terms[0].replace("+ ", "").replace("− ", "−") if terms else "0"
    return with_unit(" ".join(["F ≈", first, *terms[1:]]), unit)


class WellsChart(BasicsChart):
    dragged = "x"

    def __init__(self) -> None:
        super().__init__("free_energy", "Free energy", "m", "")
        self.series("curve", CURVE)
        self.series("landau", Style(look.PINK, (8, 4), 2.6), "Landau’s series")
        self.add_roots()
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        return self._drawing(setting, {}, _wells(setting))

    def prepare_with_series(self, setting: Setting) -> Draw:
        energy = setting.units.boltzmann
        series = energy * landau_series(setting.magnet, setting.temperature, setting.field)
        said = f"{_spelled(series, setting.units.energy)}. The series holds where m is small."
        return self._drawing(setting, {"landau": (setting.m, series(setting.m))}, said)

    def _drawing(self, setting: Setting, more: Series, caption: str) -> Draw:
        energy, found, rest = setting.units.boltzmann, setting.roots, [setting.resting]
        data = {
            "curve": (setting.m, energy * setting.free_energy),
            **more,
            **root_marks(found, energy * found.free_energy),
            "dot": (found.m[rest], energy * found.free_energy[rest]),
        }
        axes = "m", with_unit("F(m) − F(0), per spin", setting.units.energy)
        return self.drawing(data, (setting.m_axis, _heights(setting)), caption, axes)
