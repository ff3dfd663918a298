"""The same equation read as a fluid: isotherms with Maxwell's areas, and the phase diagram."""

from functools import lru_cache

import numpy as np
from bokeh.models import Patch

from mfcore.numerics.arrays import Array
from mfcore.studies.uniform import fluid
from mfcore.studies.uniform.magnet import Magnet

from ...plots import look
from ...plots.chart import draw, rounded
from ...plots.look import Style
from ...runtime.jobs import Draw
from ...session.words import number, with_unit
from .charts import CURVE, BasicsChart, Series
from .equation import spelled_out
from .setting import Setting

#: Equal areas look equal only on a linear axis. A colder gas lies beyond this volume.
_WIDEST = 60.0
_CRITICAL = Style(look.PINK, width=0, dots=12, marker="square")
_TIE = Style(look.GREEN, width=2.4, dots=10)


def equation_of_state(setting: Setting) -> str:
    """HTML: the pressure in symbols, and again with this setting's numbers."""
    warmth, pull = (
        setting.degrees(setting.temperature),
        setting.degrees(2 * setting.magnet.coupling),
    )
    return spelled_out(
        f"p = −{setting.thermal_symbol} ln(1 − ρ) − 2{setting.coupling_symbol} ρ²",
        f"−{warmth} ln(1 − ρ) − {pull} ρ²",
    )


def phase_name(setting: Setting) -> str:
    if setting.temperature >= setting.magnet.coupling:
        return "One fluid"
    return "Liquid and gas" if not setting.field else "Liquid" if setting.field > 0 else "Gas"


def _volumes(low: float, high: float, count: int = 120) -> Array:
    """Closer together near 1, where the liquid's pressure soars."""
    return 1 + np.geomspace(max(low - 1, 1e-14), high - 1, count)


class IsothermChart(BasicsChart):
    def __init__(self) -> None:
        super().__init__("isotherms", "Isotherms", "volume per particle, v = 1/ρ", "")
        areas = Patch(x="x", y="y", fill_color=look.GREEN, fill_alpha=0.2, line_color=None)
        draw(self.plot, self.source("areas", "x", "y"), areas)
        self.series("critical", look.GUIDE, "at T_c")
        self.series("curve", CURVE, "at this T")
        self.series("maxwell", _TIE, "Maxwell’s line")
        self.series("point", _CRITICAL, "critical point")
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        magnet, temperature, energy = setting.magnet, setting.temperature, setting.units.boltzmann
        critical, (liquid,) = magnet.coupling, fluid.coexistence(magnet, temperature)
        ends = np.minimum(1 / fluid.density(np.array([liquid, -liquid]).clip(-300)), 1e3)
        widest = min(rounded(0, max(7, 1.15 * ends[1]))[1], _WIDEST)
        v, t = _volumes(1 + 1e-9, _WIDEST, 260), setting.roots.t[[setting.resting]].clip(-300)
        peak = energy * fluid.pressure(magnet, np.zeros(1), critical)
        curve = energy * fluid.isotherm(magnet, temperature, v)
        data: Series = {
            "critical": (v, energy * fluid.isotherm(magnet, critical, v)),
            "curve": (v, curve),
            "point": ([2], peak),
            "dot": (1 / fluid.density(t), energy * fluid.pressure(magnet, t, temperature)),
        }
        said = "From T_c up, p only falls as v grows: gas turns into liquid with no jump."
        if liquid:
            level = energy * float(fluid.pressure(magnet, -liquid, temperature))
            loop = _volumes(*ends)
            heights = energy * fluid.isotherm(magnet, temperature, loop)
            data["maxwell"] = ends, [level, level]
            data["areas"] = np.append(loop, ends[::-1]), np.append(heights, [level, level])
            said = (
                f"Liquid and gas coexist at p = {number(level, 3)}, where the two areas are equal."
            )
            said += " The gas lies beyond the right edge." * bool(ends[1] > widest)
        top = 2.2 * peak[0] * max(1, temperature / critical) ** 2
        ranges = (0.6, widest), rounded(min(1.08 * curve.min(), 0), top)
        axes = "volume per particle, v = 1/ρ", with_unit("pressure p", setting.units.energy)
        return self.drawing(data, ranges, said, axes)


@lru_cache(maxsize=8)
def _binodal(magnet: Magnet) -> tuple[Array, Array]:
    temperatures = magnet.coupling * (1 - np.linspace(0.99, 0, 60) ** 2)
    t = fluid.coexistence(magnet, temperatures)
    return fluid.density(np.append(-t, t[::-1])), np.append(temperatures, temperatures[::-1])


class CoexistenceChart(BasicsChart):
    def __init__(self) -> None:
        super().__init__("coexistence", "Liquid and gas", "", "")
        self.series("binodal", CURVE, "binodal")
        self.series("spinodal", Style(look.ORANGE, (7, 4), 2.6), "spinodal")
        self.series("tie", _TIE)
        self.series("point", _CRITICAL)
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        magnet, temperature = setting.magnet, setting.temperature
        (liquid,), densities = fluid.coexistence(magnet, temperature), np.linspace(0, 1, 61)
        data: Series = {
            "binodal": _binodal(magnet),
            "spinodal": (densities, fluid.spinodal(magnet, densities)),
            "point": ([0.5], [magnet.coupling]),
            "dot": (fluid.density(setting.roots.t[[setting.resting]]), [temperature]),
        }
        said = "There is one fluid at every density."
        if liquid:
            gas, dense = fluid.density([-liquid, liquid])
            data["tie"] = [gas, dense], [temperature, temperature]
            said = (
                f"Between ρ = {number(gas, 3)} and {number(dense, 3)} the fluid splits in two. "
                "Inside the spinodal it does so at once."
            )
        said += " The field acts as the chemical potential."
        axes = "density ρ = (1 + m)/2", setting.temperature_label
        return self.drawing(data, ((-0.04, 1.04), (0, 1.04 * setting.hottest)), said, axes)
