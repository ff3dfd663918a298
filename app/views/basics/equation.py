"""The equation in words and numbers, and its two sides drawn against m."""

import numpy as np

from mfcore.studies.uniform.curves import function_name
from mfcore.studies.uniform.roots import STABLE

from ...plots import look
from ...runtime.jobs import Draw
from ...session.words import number
from .charts import CURVE, BasicsChart, root_marks
from .setting import Setting


def spelled_out(symbols: str, numbers: str) -> str:
    return f'<div class="formula wraps"><span>{symbols}</span> <span>= {numbers}</span></div>'


def formula(setting: Setting) -> str:
    """HTML: the equation in symbols, and again with this setting's numbers."""
    magnet, push = setting.magnet, setting.magnet.zeeman * setting.field
    name, _, index = (function_name(magnet) or "Q").partition("_")
    subscript = f"<sub>{index}</sub>" if index else ""
    function = f'<var class="means">{name}{subscript}</var>'
    field = ("" if magnet.zeeman == 1 else "μ·") + setting.field_symbol
    symbols = f"({setting.coupling_symbol} m + {field}) / {setting.thermal_symbol}"
    neighbours = setting.degrees(magnet.coupling) + (" · m" if setting.units.temperature else " m")
    total = f"{neighbours} {'−' if push < 0 else '+'} {setting.degrees(abs(push))}"
    numbers = f"({total}) / {setting.degrees(setting.temperature, 4)}"
    return spelled_out(f"m = {function}({symbols})", f"{function}({numbers})")


def _what_the_curve_is(setting: Setting) -> str:
    name = function_name(setting.magnet) or ""
    if name == "L":
        return "L is Langevin’s function. "
    if name.startswith("B"):
        return "B is Brillouin’s function. "
    return "" if name == "tanh" else "The curve is one spin’s mean in the field of the rest. "


def _crossings(setting: Setting) -> str:
    found = setting.roots
    stable = [number(round(m, 9), 3) for m in found.m[found.kind == STABLE]]
    if len(found.m) == 1:
        return f"The sides meet once, at m = {stable[0]}."
    lowest = " and ".join(stable)
    return f"The sides meet {len(found.m)} times. F is lowest at m = {lowest}."


class EquationChart(BasicsChart):
    dragged = "x"

    def __init__(self) -> None:
        super().__init__("equation", "Both sides of the equation", "m", "the new m")
        self.series("diagonal", look.GUIDE._replace(width=2), "left side")
        self.series("curve", CURVE, "right side")
        self.series("walk", look.GMF._replace(width=1.8), "the walk")
        self.add_roots()
        self.add_dot()

    def prepare(self, setting: Setting) -> Draw:
        span, rest = setting.m_axis, setting.roots.m[[setting.resting]]
        # Up or down to the curve, across to the diagonal, and so on.
        twice = np.repeat(setting.path, 2)
        data = {
            "diagonal": (span, span),
            "curve": (setting.m, setting.image),
            "walk": (twice[:-1], twice[1:]),
            **root_marks(setting.roots, setting.roots.m),
            "dot": (rest, rest),
        }
        said = f"{_what_the_curve_is(setting)}{_crossings(setting)} Drag the red dot, and let go."
        return self.drawing(data, (span, span), said)
