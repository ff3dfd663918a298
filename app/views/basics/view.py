"""The first lecture: one equation, its free energy and its roots, and five more topics."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from mfcore import Scenario
from mfcore.studies.uniform.fluid import is_lattice_gas
from mfcore.studies.uniform.reduction import NotUniform, magnet_of

from ...plots.cards import with_defaults
from ...plots.style import assign, html
from ...runtime.jobs import Draw, Work
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import headline, number
from ...widgets.controls import Control, control
from ...widgets.tabs import Tabs
from ..base import Unsuited, View
from .branches import CoolingChart, LoopChart, SusceptibilityChart
from .dot import Dot
from .equation import EquationChart, formula
from .exponents import PowerChart, exponent_table
from .fluid import CoexistenceChart, IsothermChart, equation_of_state, phase_name
from .setting import Setting, spans
from .wells import WellsChart


class Topic(NamedTuple):
    title: str
    #: The cards in each row, and the shares of the columns.
    rows: list[str]
    columns: str = "1 1"
    #: The HTML above the plots.
    formula: Callable[[Setting], str] = formula
    #: The sliders of its hand-out.
    sliders: tuple[str, ...] = ("temperature",)


TOPICS = {
    "magnet": Topic(
        "Magnet",
        ["equation free_energy", "equation magnetisation"],
        "1.1 1",
        sliders=("temperature", "field"),
    ),
    "landau": Topic("Landau", ["free_energy magnetisation"], "1.2 1"),
    "curie-weiss": Topic("Curie–Weiss", ["susceptibility magnetisation"], "1.2 1"),
    "exponents": Topic("Exponents", ["beta gamma delta"], "1 1 1", exponent_table, ()),
    "hysteresis": Topic(
        "Hysteresis", ["loop free_energy", "loop magnetisation"], "1.1 1", sliders=("field",)
    ),
    "fluid": Topic("Fluid", ["isotherms coexistence"], "1.3 1", equation_of_state),
}
_CARDS: dict[str, Callable[[], Any]] = {
    "equation": EquationChart,
    "free_energy": WellsChart,
    "magnetisation": CoolingChart,
    "susceptibility": SusceptibilityChart,
    **{name: partial(PowerChart, name) for name in ("beta", "gamma", "delta")},
    "loop": LoopChart,
    "isotherms": IsothermChart,
    "coexistence": CoexistenceChart,
}


def _objection(topic: str, setting: Setting) -> str | None:
    if topic == "fluid" and not is_lattice_gas(setting.magnet):
        return "A site of the fluid is empty or full, so it needs Ising spins with two states."
    if topic == "exponents" and (setting.onset is None or setting.onset.jump):
        how = "orders by a jump" if setting.onset else "never orders"
        return f"This magnet {how}, so it has no critical exponents."
    return None


def _headline(setting: Setting, topic: str) -> str:
    m, onset = round(float(setting.roots.m[setting.lowest]), 9), setting.onset
    critical = [f"T<sub>c</sub> = {setting.degrees(onset.temperature)}"] if onset else []
    if topic == "fluid":
        return headline(phase_name(setting), critical, "")
    verdict = "In a field" if setting.field else "Ferromagnet" if m else "Paramagnet"
    size = f"equilibrium m = {number(m, 3)}"
    if setting.units.moment:
        size += f", or {number(m * setting.magnet.moment, 3)} {setting.units.moment}"
    return headline(verdict, [size, *critical], "")


class Basics(View):
    needs = ("topic", "dot")
    solves = False

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._cards: dict[str, Any] = {}
        self._formula, self._dot = html(), Dot()

    def keys(self) -> Iterable[str]:
        return ["topic", *["dot"] * (self.state.options.topic == "magnet")]

    def control(self, state: PageState, name: str) -> Control:
        if name == "topic":
            return Tabs(state, name, {key: topic.title for key, topic in TOPICS.items()})
        return control(state, name)

    def sliders(self, scenario: Scenario) -> dict[str, tuple[float, float, float]]:
        try:
            return dict(spans(magnet_of(scenario)[0]))
        except NotUniform:
            return {}

    def work(self, solved: Solved, options: Options) -> Work:
        setting, topic = Setting(self.state.scenario, options.dot), options.topic
        if reason := _objection(topic, setting):
            raise Unsuited(reason, "textbook", keeps_controls=True)
        cards = {name: self._card(name) for name in " ".join(TOPICS[topic].rows).split()}
        drawings = [
            card.prepare_with_series(setting)
            if (topic, name) == ("landau", "free_energy")
            else card.prepare(setting)
            for name, card in cards.items()
        ]
        drawings.append(partial(assign, self._formula, text=TOPICS[topic].formula(setting)))
        yield partial(self._draw, setting, options, cards, drawings)

    def _card(self, name: str) -> Any:
        """Cards are slow to build, so each waits until a topic needs it."""
        if name not in self._cards:
            self._cards[name] = with_defaults(_CARDS[name]())
        return self._cards[name]

    def _draw(
        self, setting: Setting, options: Options, cards: dict[str, Any], drawings: list[Draw]
    ) -> None:
        for draw in drawings:
            draw()
        for card in cards.values():
            if getattr(card, "dragged", None):
                self._dot.link(card)
        occasion = f"{options.topic} {options.dot} {setting.magnet.coupling} {setting.onset}"
        self._dot.show(setting, options.topic == "hysteresis", occasion)
        _, rows, columns, *_ = TOPICS[options.topic]
        parts, heights = {"formula": self._formula, **cards}, "auto" + " 1" * len(rows)
        self.grid.arrange(["formula " * len(columns.split()), *rows], parts, columns, heights)
        self.headline = _headline(setting, options.topic)
        self.rows = [
            {"m": m, "next_m": image, "free_energy_above_m_0": setting.units.boltzmann * energy}
            for m, image, energy in zip(setting.m, setting.image, setting.free_energy, strict=True)
        ]

    def script(self, options: Options) -> str:
        if options.topic == "exponents":
            return "print(mfcore.studies.exponents(scenario.replace(field=0)))\n"
        return "print(mfcore.theory.thermodynamics(solution))\n"
