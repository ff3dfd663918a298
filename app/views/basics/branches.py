"""The roots followed along the temperature and along the field, and 1/χ on the stable one."""

import numpy as np

from mfcore.beyond.onsager import is_onsager, onsager, onsager_beta
from mfcore.studies.uniform.curves import curie_weiss
from mfcore.studies.uniform.roots import METASTABLE, STABLE

from ...plots import look
from ...plots.chart import rounded
from ...plots.look import Style
from ...runtime.jobs import Draw
from ...session.words import number, with_unit
from .charts import CURVE, BasicsChart, Series, branch_lines, joined
from .setting import Setting


def _onset_mark(setting: Setting) -> Series:
    return {"critical": ([setting.onset.temperature],)} if setting.onset else {}


def _on_cooling(setting: Setting) -> str:
    onset = setting.onset
    if onset is None:
        return "With no field, this magnet does not order at any temperature."
    where = f"T_c = {setting.degrees(onset.temperature)}"
    if onset.jump:
        said = f"m jumps from 0 to {number(onset.jump, 3)} at {where}."
    else:
        said = f"m grows smoothly from 0 below {where}."
    return f"With no field, {said}" if setting.field else said


class CoolingChart(BasicsChart):
    dragged = "y"

    def __init__(self) -> None:
        super().__init__("magnetisation", "Magnetisation", "", "m")
        self.series("onsager", look.GHOST, "exact (Onsager)")
        self.verticals("critical", look.GUIDE, "T_c")
        self.add_branches()
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        data = {
            **branch_lines(setting.against_temperature()),
            **_onset_mark(setting),
            "dot": ([setting.temperature], setting.roots.m[[setting.resting]]),
        }
        said, model, boltzmann = _on_cooling(setting), setting.model, setting.units.boltzmann
        if is_onsager(model):
            exact = 1 / (boltzmann * onsager_beta(model))
            below = exact * (1 - np.append(np.geomspace(0.98, 1e-5, 60), -1e-9))
            m = onsager(model, 1 / (boltzmann * below))[1] / setting.magnet.moment
            data["onsager"] = np.append(below, below[::-1]), np.append(m, -m[::-1])
            said += f" The real, endless lattice orders only below {setting.degrees(exact)}."
        ranges = (0, 1.02 * setting.hottest), setting.m_axis
        return self.drawing(data, ranges, said, (setting.temperature_label, "m"))


class LoopChart(BasicsChart):
    dragged = "y"

    def __init__(self) -> None:
        super().__init__("loop", "Magnetisation in a field", "", "m")
        self.add_branches()
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        branches, fields = setting.against_field(), setting.fields
        dot = [setting.field], setting.roots.m[[setting.resting]]
        traps = [b.x[-1] for b in branches if b.kind == METASTABLE and len(b.x) > 1]
        if not traps:
            said = "No state is metastable in these fields, so m follows the field both ways alike."
        elif max(traps) < fields.high:
            end = f"{setting.field_symbol} = {setting.strength(max(traps))}"
            said = f"The dot stays in its well until that vanishes. The last one does at {end}."
        else:
            said = "The dot stays in its well, and these fields are too weak to empty it."
        margin = 0.04 * (fields.high - fields.low)
        ranges = (fields.low - margin, fields.high + margin), setting.m_axis
        axes = with_unit(f"field {setting.field_symbol}", setting.units.field), "m"
        return self.drawing({**branch_lines(branches), "dot": dot}, ranges, said, axes)


class SusceptibilityChart(BasicsChart):
    def __init__(self) -> None:
        super().__init__("susceptibility", "Inverse susceptibility", "", "")
        self.verticals("critical", look.GUIDE, "T_c")
        self.series("law", Style(look.PINK + "99", width=9), "Curie–Weiss law")
        self.series("curve", CURVE, "mean field")
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        magnet, units, hottest = setting.magnet, setting.units, setting.hottest
        stable = [branch for branch in setting.against_temperature() if branch.kind == STABLE]
        heights = [magnet.inverse_susceptibility(branch.t, branch.x) for branch in stable]
        now = magnet.inverse_susceptibility(setting.roots.t[[setting.lowest]], setting.temperature)
        law = curie_weiss(magnet)
        ends = np.array([law.temperature, max(hottest, 2 * law.temperature)])
        # Towards T = 0 it grows past any axis.
        warm = [y[branch.x > 0.6 * hottest] for branch, y in zip(stable, heights, strict=True)]
        top = rounded(0, 1.5 * np.hstack(warm).max())[1]
        curve = joined([b.x for b in stable]), np.minimum(joined(heights), 100 * top)
        data = {
            "curve": curve,
            "law": (ends, (ends - law.temperature) / law.constant),
            **_onset_mark(setting),
            "dot": ([setting.temperature], np.minimum(now, 100 * top)),
        }
        said = (
            "χ is the moment that a little more field along the order adds. When hot, it nears "
            f"C/(T − θ), with C = {number(law.constant, 3)} and θ = "
            f"{setting.degrees(law.temperature)}."
        )
        unit = units.field and f"{units.field}/{units.moment}"
        axes = setting.temperature_label, with_unit("1/χ", unit)
        return self.drawing(data, ((0, 1.02 * hottest), (-0.04 * top, top)), said, axes)
