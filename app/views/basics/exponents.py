"""The power laws at T_c on log–log axes, beside those of real magnets."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mfcore.numerics.values import Values
from mfcore.scenario import freeze
from mfcore.studies import exponents
from mfcore.studies.phases.results import Exponents
from mfcore.studies.uniform.universality import known_exponents

from ...plots import look
from ...plots.look import Style
from ...runtime.jobs import Draw
from ...session.words import number
from .charts import BasicsChart
from .setting import Setting


class _Law(NamedTuple):
    symbol: str
    title: str
    x: str
    y: str
    law: str


LAWS = {
    "alpha": _Law("α", "Heat capacity", "1 − T/Tc", "C", "C ∝ (T_c − T)<sup>−α</sup>"),
    "beta": _Law("β", "Order below T_c", "1 − T/Tc", "m", "m ∝ (T_c − T)<sup>β</sup>"),
    "gamma": _Law("γ", "Susceptibility above T_c", "T/Tc − 1", "χ", "χ ∝ (T − T_c)<sup>−γ</sup>"),
    "delta": _Law("δ", "Order at T_c", "field", "m", "m ∝ field<sup>1/δ</sup>"),
}
_REAL = {2: Style(look.ORANGE, (7, 4), 2.2), 3: Style(look.PINK, (2, 4), 2.6)}
_measured = lru_cache(maxsize=16)(exponents)


def _found(setting: Setting) -> tuple[Exponents, str, dict[int, dict[str, float]]]:
    assert setting.onset is not None
    values: Values = freeze(setting.scenario).changed(beta=1.0, temperature=None, field=0.0)
    found = _measured(values)
    name, known = known_exponents(setting.magnet, setting.onset.temperature)
    # At a tricritical point, real magnets belong to another class.
    return (found, name, known) if abs(found.beta - 0.5) < 0.03 else (found, "", {})


def _figure(value: float) -> str:
    return number(round(value, 3 if abs(value) < 2 else 2) + 0.0, 3)


def exponent_table(setting: Setting) -> str:
    found, kind, known = _found(setting)
    rows = {"mean field, measured here": {name: round(getattr(found, name), 2) for name in LAWS}}
    rows |= {f"real {kind} spins, short bonds, {d}D": known[d] for d in known}
    head = "".join(f"<th>{law.law.replace('T_c', 'T<sub>c</sub>')}</th>" for law in LAWS.values())
    body = "".join(
        f"<tr><th>{title}</th>"
        + "".join(f"<td>{LAWS[name].symbol} = {_figure(row[name])}</td>" for name in LAWS)
        + "</tr>"
        for title, row in rows.items()
    )
    return f'<table class="plain"><tr><td></td>{head}</tr>{body}</table>'


class PowerChart(BasicsChart):
    def __init__(self, name: str) -> None:
        self._exponent, law = name, LAWS[name]
        super().__init__(name, law.title, law.x, law.y, log=True)
        for dimension, style in _REAL.items():
            self.series(str(dimension), style, f"real slope, {dimension}D")
        self.series("curve", Style(look.BLUE, width=2.6, dots=6), "mean field")

    def prepare(self, setting: Setting) -> Draw:
        found, _, known = _found(setting)
        name, (x, y, slope) = self._exponent, found.curves[self._exponent]
        data = {"curve": (x, y)}
        for dimension, real in known.items():
            power = {"beta": real[name], "gamma": -real[name], "delta": 1 / real[name]}[name]
            data[str(dimension)] = x[[0, -1]], y[-1] * (x[[0, -1]] / x[-1]) ** power
        heights = np.hstack([values for _, values in data.values()])
        ranges = (x[0] / 1.5, 1.5 * x[-1]), (heights.min() / 1.5, 1.5 * heights.max())
        return self.drawing(data, ranges, f"Its slope at the left is {_figure(round(slope, 2))}.")
