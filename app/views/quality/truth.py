"""The ladder: mean field, TAP, Bethe and a flow beside the real, interacting system."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from mfcore.beyond.pairs import central_pair, pair
from mfcore.observables.order import order_parameter
from mfcore.scenario import freeze
from mfcore.solvers import tempering
from mfcore.studies.transition import transition
from mfcore.studies.truth.exact import is_tiny
from mfcore.studies.truth.ladder import Joint, Point, Share, absences, climb, known_detail, sketch

from ...plots.marks import transition_marks
from ...plots.style import html
from ...runtime.jobs import Every, Progress, Work
from ...runtime.workers import apart
from ...session import words
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ..base import Unsuited, View
from .findings import METHODS, Findings, temperatures
from .ladder_curves import Curves
from .ladder_details import Cost, Descent, Profile
from .pair_panels import PairPanels

_PLOTS = {
    "all": [["energy", "order", "gap"], ["cost", "training", "pair"]],
    "curves": [["energy", "order"], ["gap", "profile"]],
    "cost": [["cost", "training"]],
    "pair": [["pair"]],
}
_SAMPLED = "Unlike the Race’s MCMC, each spin feels the others’ actual directions, not their means."


def _layout(choice: str, applies: dict[str, bool]) -> list[list[str]]:
    """The chosen plots that apply, row by row. The profile takes a place that is left free."""
    rows = [[name for name in row if applies.get(name, True)] for row in _PLOTS[choice]]
    if choice == "all" and len(rows[1]) < 3 and applies["profile"]:
        rows[1].append("profile")
    return [row for row in rows if row]


class Truth(View):
    needs = ("truth", "monte_carlo_sweeps")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._curves: dict[bool, Curves] = {}
        self._here: dict[str, Cost | Descent | Profile] = {
            "cost": Cost(),
            "training": Descent(),
            "profile": Profile(),
        }
        self._pair, self._note = PairPanels(), html()
        self._found: Findings | None = None
        #: The last whole curves, and what they depend on. The temperature only moves a mark.
        self._kept: tuple[Any, dict[tuple[str, float], Point]] = None, {}

    def keys(self) -> Iterable[str]:
        return "truth_plots", "truth", "monte_carlo_sweeps"

    def work(self, solved: Solved, options: Options) -> Work:
        model, absent = solved.model, absences(solved.model)
        if not model.moments.any():
            raise Unsuited("No spin of this model is free to move.", "ising-chain")
        if len(absent) == len(METHODS) - 1:
            reason = f"No method here goes beyond mean field for this model: {absent['truth']}."
            raise Unsuited(reason, "ising-chain")
        exact = is_tiny(model) and (options.truth == "auto" or bool(tempering.objection(model)))
        where = transition(model, solved.beta_c())
        betas, log = temperatures(model, where.beta)
        values, sweeps = freeze(solved.scenario), options.monte_carlo_sweeps
        question = values.changed(beta=None, temperature=None), betas, exact, sweeps
        known = self._kept[1] if self._kept[0] == question else {}
        marks, sites = transition_marks(*where), central_pair(model)
        found = Findings(model, order_parameter(model), betas, log, marks, absent, exact, {**known})
        found.add(known_detail(solved.solution, model, solved.seconds))
        if sites is not None and (joint := pair(solved.solution, *sites)) is not None:
            found.add(Joint("mean field", sites, joint))
        if not known and solved.seconds < 0.1:
            for point in sketch(values, betas, 0.06):
                found.add(point)
        yield partial(self._draw, found.copy())
        yield Progress("Starting")
        due = Every(0.5)
        for finding in apart(climb, values, [] if known else betas, sweeps, exact):
            found.add(finding)
            yield None
            if isinstance(finding, Share) and finding.running and due():
                yield partial(self._draw, found.copy())
                yield Progress(words.listed([METHODS[k][0] for k in finding.running]), finding.done)
        self._kept = question, found.points
        yield partial(self._draw, replace(found, finished=True))

    def _draw(self, found: Findings) -> None:
        self._found, self.rows = found, found.rows()
        self.headline = self._summary(found)
        self._note.text = f'<div class="caption">{words.typeset(" ".join(found.excuses()))}</div>'
        self.adjust()

    def adjust(self) -> None:
        if (found := self._found) is None:
            return
        applies = {
            "cost": "truth" not in found.absent,
            "training": "flow" not in found.absent,
            "pair": bool(found.joints),
            "profile": bool(found.model.field.any()),  # with no field, the truth's mean is zero
        }
        rows = _layout(self.state.options.truth_plots, applies) or _layout("all", applies)
        if found.log not in self._curves:
            self._curves[found.log] = Curves(found.log)
        curves = self._curves[found.log]
        cards = {**vars(curves), **self._here, "pair": self._pair}
        cards = {name: card for name, card in cards.items() if applies.get(name, True)}
        names = [name for name in self.state.options.only or () if name in cards]
        names = names or [name for row in rows for name in row]
        if vars(curves).keys() & names:
            curves.show(found)
        if "pair" in names:
            self._pair.draw(found, 4 if names == ["pair"] else 2)
        for name in self._here.keys() & names:
            self._here[name].draw(found)
        areas = [" ".join(k for k in row for _ in range(6 // len(row))) for row in rows]
        parts = {**cards, "note": self._note}
        self.grid.arrange([*areas, "note " * 6], parts, rows="1 " * len(areas) + "auto")

    @staticmethod
    def _summary(found: Findings) -> str:
        sound, model = found.sound(), found.model
        if "truth" in found.absent:
            return words.headline("No truth for this model", [], "", "local")
        verdict = "Truth by " + ("an exact sum" if found.exact else "Monte Carlo")
        reason = (
            "The system is small enough to sum over all its states." if found.exact else _SAMPLED
        )
        if "truth" not in sound or "mean field" not in sound:
            return words.headline(verdict, ["at work…"] * (not found.finished), reason)
        truth, mean_field = sound["truth"].point, sound["mean field"].point.free_energy
        error = f" ± {words.number(truth.free_energy_error, 1)}" * (not found.exact)
        gap = round(model.beta * (mean_field - truth.free_energy), 10)
        facts = [
            f"F/n = {words.number(truth.free_energy, 5)}{error} {words.units_of(model).energy}",
            f"mean field {words.number(mean_field, 5)}",
            f"KL gap {words.number(gap, 3)}",
        ]
        warning = sound["truth"].remark
        return words.headline(verdict, facts, warning or reason, "local" if warning else "global")

    def script(self, options: Options) -> str:
        found, lines = self._found, []
        able = [] if found is None else [name for name in METHODS if name not in found.absent]
        if found is not None and "truth" in able:
            sampled = f"sampled_equilibrium(scenario, {options.monte_carlo_sweeps})"
            call = "exact_equilibrium(scenario)" if found.exact else sampled
            lines += [
                f"truth = mfcore.studies.{call}",
                'print(truth.free_energy, "±", truth.free_energy_error, truth.order_parameter)',
                'print("KL gap:", truth.beta * (solution.free_energy - truth.free_energy))',
            ]
        lines += [f"print(mfcore.beyond.{k}(scenario))" for k in able[1:] if k != "truth"]
        return "".join(f"{line}\n" for line in lines)
