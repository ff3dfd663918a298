"""Mean field beside the real, interacting system."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from mfcore.host.models import tempering
from mfcore.host.studies import Sampling, is_tiny
from mfcore.host.theory import magnetisation
from mfcore.studies import Equilibrium, exact_equilibrium

from ...plots import look
from ...plots.chart import Chart, extent
from ...plots.look import Style
from ...plots.sampling import Depth
from ...plots.style import html
from ...runtime.jobs import Every, Progress, Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved, solving
from ...session.state import PageState
from ..base import Unsuited, View

_RUNGS = 12
_TRUTH = Style(look.BLUE, (5, 3), 1.5, dots=6)
_DIFFERENCE = (
    '<div class="caption">The Race’s MCMC samples one spin at a time in the <i>frozen means</i> of '
    "the others, so it can only find the mean field. Here every spin feels the others’ "
    "<i>actual</i> directions, so correlations count, and the answer is the true equilibrium.</div>"
)
#: By β: F/n and the magnetisation in mean field.
MeanField = dict[float, tuple[float, float]]


class Truth(View):
    needs = ("truth", "monte_carlo_sweeps")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        caption = "Mean field is the best product distribution, so its F is never below the truth."
        self._energy = Chart("truth-energy", "Free energy", caption, "β", "F/n")
        caption = "β(F_MF − F) is the KL divergence from mean field to the truth."
        self._gap = Chart("truth-gap", "What mean field misses", caption, "β", "KL gap a site")
        caption = "With no fluctuations to fight, mean field tends to order too early."
        self._order = Chart("truth-order", "Magnetisation", caption, "β", "m along the field")
        caption = "At the β of the sidebar. Error bars are one standard error."
        self._profile = Chart("truth-profile", "Profile", caption, "site", "m along the field")
        charts = self._energy, self._gap, self._order, self._profile
        for chart in charts:
            chart.series("mean field", look.GMF, "mean field")
            chart.series("truth", _TRUTH, "truth")
            chart.error_bars("error", look.BLUE)
            if chart is not self._profile:
                chart.verticals("critical", look.GUIDE, "β_c")
        parts = {**dict(zip("abcd", charts, strict=True)), "note": html(_DIFFERENCE)}
        self.grid.arrange(["a b", "c d", "note note"], parts, rows="1 1 auto")
        self._exact = True

    def keys(self) -> Iterable[str]:
        return "truth", "monte_carlo_sweeps"

    def work(self, solved: Solved, options: Options) -> Work:
        exact = options.truth == "auto" and is_tiny(solved.model)
        if not exact and (objection := tempering.objection(solved.model)):
            raise Unsuited(f"This model is too large: {objection}.", "ising-chain")
        yield partial(self._draw, solved, [], {}, exact)
        known: MeanField = {}
        found = self._summed(solved) if exact else self._sampled(solved, options.monte_carlo_sweeps)
        for item in found:
            if not isinstance(item, list):
                yield item
                continue
            for beta in (truth.beta for truth in item if truth.beta not in known):
                other = yield from solving(solved.scenario.replace(beta=beta), None)
                energy = other.solution.free_energy / other.model.free_sites
                known[beta] = energy, magnetisation(other.state)
            yield partial(self._draw, solved, item, known.copy(), exact)

    @staticmethod
    def _summed(solved: Solved) -> Iterable[Any]:
        truths, due = list[Equilibrium](), Every(0.4)
        for k in range(_RUNGS):
            beta = max(solved.model.beta * (1 - k / _RUNGS), 1e-15)
            truths.insert(0, exact_equilibrium(solved.scenario.replace(beta=beta)))
            yield Progress("Summing", k / _RUNGS)
            if due() or k == _RUNGS - 1:
                yield truths.copy()

    @staticmethod
    def _sampled(solved: Solved, sweeps: int) -> Iterable[Any]:
        report, draw = Every(0.3), Every(0.5)
        for done, truths in enumerate(Sampling(solved.scenario, sweeps), 1):
            yield Progress("Monte Carlo", done / sweeps) if report() else None
            if truths is not None and (draw() or done == sweeps):
                yield truths

    def _draw(
        self, solved: Solved, truths: list[Equilibrium], known: MeanField, exact: bool
    ) -> None:
        model, self._exact = solved.model, exact
        count, axis, depth = model.free_sites, model.field_axis, Depth(model)
        self.rows = [
            {
                "beta": truth.beta,
                "method": truth.method,
                "free_energy": truth.free_energy / count,
                "free_energy_error": truth.free_energy_error / count,
                "magnetisation": truth.magnetisation,
                "magnetisation_error": truth.magnetisation_error,
                "mean_field_free_energy": known[truth.beta][0],
                "mean_field_magnetisation": known[truth.beta][1],
            }
            for truth in truths
        ]
        numbers = [[v for v in row.values() if not isinstance(v, str)] for row in self.rows]
        beta, f, f_error, m, m_error, mean_f, mean_m = np.reshape(numbers, (-1, 7)).T

        def beside(x: Any, truth: Any, error: Any) -> dict[str, Any]:
            return {"truth": (x, truth), "error": (x, truth - error, truth + error)}

        beta_c, span = solved.known_beta_c, (0, 1.03 * model.beta)
        marks = {"critical": ([beta_c],)} if beta_c is not None and beta_c < span[1] else {}
        self._energy.show({**beside(beta, f, f_error), "mean field": (beta, mean_f), **marks}, span)
        gap = beta * (mean_f - f)
        heights = extent([[0], gap + beta * f_error, gap - beta * f_error])
        self._gap.show({**beside(beta, gap, beta * f_error), **marks}, span, heights)
        self._order.show({**beside(beta, m, m_error), "mean field": (beta, mean_m), **marks}, span)
        profile: dict[str, Any] = {"mean field": (depth.layers, depth(axis @ solved.m))}
        self.headline = None
        if truths:
            last = truths[-1]
            errors = depth(last.polarization_error @ np.abs(axis))
            profile |= beside(depth.layers, depth(last.polarization @ axis), errors)
            self._summarise(last, mean_f[-1], count)
        self._profile.label_axes(depth.label, "m along the field")
        self._profile.show(profile)

    def _summarise(self, truth: Equilibrium, mean_field: float, count: int) -> None:
        energy, error = truth.free_energy / count, truth.free_energy_error / count
        sampled = truth.method == "monte-carlo"
        facts = [
            f"F/n = {words.number(energy, 5)}" + f" ± {words.number(error, 1)}" * sampled,
            f"mean field {words.number(mean_field, 5)}",
            f"KL gap a site = {words.number(truth.beta * (mean_field - energy), 3)}",
        ]
        reason = (
            "Replica exchange on the real system. Errors come from independent runs, so they allow "
            "for autocorrelation."
            if sampled
            else "The system is small enough to sum over all its states."
        )
        verdict = "Truth by Monte Carlo" if sampled else f"Truth by {truth.method}"
        kind = "local" if truth.warning else "global"
        self.headline = words.headline(verdict, facts, truth.warning or reason, kind)

    def script(self, options: Options) -> str:
        sampled = f"sampled_equilibrium(scenario, {options.monte_carlo_sweeps})"
        return (
            f"truth = mfcore.studies.{'exact_equilibrium(scenario)' if self._exact else sampled}\n"
            'print(truth.free_energy, "±", truth.free_energy_error, truth.magnetisation)\n'
            'print("KL gap:", scenario.beta * (solution.free_energy - truth.free_energy))\n'
        )
