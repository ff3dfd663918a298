"""The pieces of the paper's argument: the activation, the entropy, symmetry, and the ends."""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.beyond.pairs import central_pair
from mfcore.model import Model
from mfcore.numerics.arrays import Array, lengths, peak, quotient
from mfcore.observables.marginals import activation, reduced_fields
from mfcore.spins import Spin, spin_space
from mfcore.theory import entropies

from ...plots import look
from ...plots.chart import NOISE, Chart, extent, on_tap, profile, with_ends
from ...plots.look import Style
from ...plots.sampling import Depth
from ...runtime.jobs import Work
from ...session import words
from ...session.options import Options
from ...session.solved import Solved, solving
from ...session.state import PageState
from ..base import View
from .bonds import Bonds, Surroundings, surroundings
from .frames import picked_site
from .lemma import Lemma

_OTHERS = {
    "ising": ("Ising", Style(look.ORANGE, (7, 3), 1.4)),
    "xy": ("XY", Style(look.BLUE, (2, 3), 1.4)),
    "heisenberg": ("Heisenberg", Style(look.PURPLE, (8, 3, 2, 3), 1.4)),
    "so3": ("SO(3)", Style(look.GREY, (4, 4), 1.4)),
}


@lru_cache(maxsize=64)
def _curves(spin: Spin, reach: float) -> tuple[Array, Array, Array]:
    t = reach * np.linspace(0, 1, 90) ** 2
    return t, *activation(spin, t)


def _is_the_papers(scenario: Scenario) -> bool:
    """Whether Lemma 1.1 is about this model's pairs."""
    chain = scenario.positions is None and len(scenario.shape) == 1
    return (
        chain and (scenario.spin, scenario.coupling) == ("xy", "dipolar") and scenario.strength > 0
    )


class Theory(View):
    needs = ("site",)

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        field = "reduced field t = β d h"
        self._mean = Chart("activation", "Activation q(t)", "", field, "q = |m|/d")
        self._entropy = Chart("entropy", "Entropy", "", field, "S/k")
        for chart in (self._mean, self._entropy):
            for name, (label, style) in _OTHERS.items():
                chart.series(name, style, label)
            chart.series("this spin", look.GMF, "this spin")
            chart.series("sites", Style(look.GREEN, width=0, dots=8))
            chart.series("picked", look.PICKED)
        self._sites: tuple[Array, Array] = np.zeros(0), np.zeros(0)
        for chart in (self._mean, self._entropy):
            on_tap(chart.plot, self._pick)

        self._ends = Chart("ends", "Ends", "", "site", "|m|")
        self._ends.series("open", look.GMF, "open")
        self._ends.series("periodic", Style(look.BLUE, (6, 4)), "periodic")

        self._lemma: Lemma | None = None
        self._bonds: Bonds | None = None

    def keys(self) -> Iterable[str]:
        return ("angle1", "angle2") if _is_the_papers(self.state.scenario) else ()

    def _pick(self, t: float, value: float) -> None:
        sites, fields = self._sites
        if len(sites):
            self.state.change(site=int(sites[np.abs(fields - t).argmin()]))

    def work(self, solved: Solved, options: Options) -> Work:
        model, picked = solved.model, picked_site(solved.model, options)
        free, size = np.flatnonzero(model.moments), model.spin.norm_squared**0.5
        sites = free[with_ends(len(free), 200)] if len(free) else free
        marked = free[free == picked]
        t = lengths(reduced_fields(solved.state)) / size
        by_site = quotient(lengths(solved.m), model.moments * size), entropies(solved.solution)
        reach = 2.0 ** np.ceil(np.log2(max(1.05 * t[free].max(initial=0), 5)))
        spins = {name: spin_space(name) for name in _OTHERS if name != solved.scenario.spin}
        curves = {k: _curves(spin, reach) for k, spin in {**spins, "this spin": model.spin}.items()}
        drawn = [
            {
                **{name: (curve[0], curve[1 + k]) for name, curve in curves.items()},
                "sites": (t[sites], values[sites]),
                "picked": (t[marked], values[marked]),
            }
            for k, values in enumerate(by_site)
        ]
        around = None
        if not _is_the_papers(solved.scenario):
            around = surroundings(
                solved, (central_pair(model) or [0])[0] if picked is None else picked
            )
        yield partial(self._draw, model, drawn, (sites, t[sites]), around)
        yield from self._compare_ends(solved)

    def _compare_ends(self, solved: Solved) -> Work:
        sites, profiles, caption = solved.model.sites, {}, ""
        boxed = sites.points is None and solved.scenario.edges is None
        depth = Depth(solved.model)
        along = "along x" if sites.regular else "of the first axis"
        for name in ("open", "periodic") if boxed else ("open",):
            other = solved
            if boxed and sites.periodic[0] != (name == "periodic"):
                flags = [name == "periodic", *sites.periodic[1:]]
                try:
                    other = yield from solving(solved.scenario.replace(periodic=flags), None)
                except ValueError:
                    caption = f"The ends {along} cannot be {'joined' if flags[0] else 'opened'}."
                    continue
            profiles[name] = profile(depth.layers, depth(lengths(other.m)))
        moment = peak(solved.model.all_moments)
        if len(profiles) == 2:
            change = peak(np.nan_to_num(profiles["open"][1] - profiles["periodic"][1]))
            amount = f"by up to {words.number(change, 2)}" if change > NOISE * moment else "nowhere"
            caption = f"Joining the ends {along} changes |m| {amount}."
        caption = caption or "Own sites and graphs have no box, so they have no ends to join."
        labels = depth.label, words.with_unit("|m|", words.units_of(solved.model).moment)
        yield partial(self._draw_ends, profiles, labels, caption, moment)

    def _draw_ends(self, profiles: dict[str, Any], labels: Any, caption: str, scale: float) -> None:
        self._ends.label_axes(*labels)
        low, high = extent((m for _, m in profiles.values()), scale=scale)
        self._ends.show(profiles, y=(max(low, 0.0), high))
        self._ends.caption(caption)

    def _draw(
        self,
        model: Model,
        drawn: list[dict[str, Any]],
        sites: tuple[Any, Array],
        around: Surroundings | None,
    ) -> None:
        self._sites = sites
        self._mean.show(drawn[0])
        self._entropy.show(drawn[1])
        self._mean.caption(
            "This spin’s curve (green) is concave, which the paper’s theorems need."
            if model.spin.concave
            else "The paper’s proof does not cover this spin (green): it needs a concave curve."
        )
        t, entropy = drawn[1]["sites"]
        astray = bool((np.abs(np.interp(t, *drawn[1]["this spin"]) - entropy) > 0.02).any())
        self._entropy.caption(
            "Order costs entropy. " * bool(np.diff(drawn[1]["this spin"][1]).max() < 1e-12)
            + "The dots are this model’s sites."
            + " Their fields point off the curve’s axis." * astray
        )
        if around is None:
            self._lemma = self._lemma or Lemma(self.state)
            below, lower = self._lemma.charts, ["pair", "reflection", "moves"]
        else:
            self._bonds = self._bonds or Bonds()
            below = self._bonds.show(around)
            lower = ["pair", "couplings", "field"][-len(below) :]
        parts = {"activation": self._mean, "entropy": self._entropy, "ends": self._ends}
        parts |= dict(zip(lower, below, strict=True))
        self.grid.arrange(["activation entropy ends", " ".join([*lower, lower[-1]][:3])], parts)
        columns = sites[0], *drawn[0]["sites"], drawn[1]["sites"][1]
        names = "site", "reduced_field", "order", "entropy"
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.rows = [dict(zip(names, row, strict=True)) for row in rows]
        self.adjust()

    def adjust(self) -> None:
        if self._lemma is not None:
            self._lemma.show()

    def script(self, options: Options) -> str:
        return (
            "print(mfcore.theory.molecular_field(solution))\n"
            "print(mfcore.theory.entropies(solution))\n"
            "if scenario.positions is None:\n"
            "    for periodic in (False, True):\n"
            "        print(mfcore.solve(scenario.replace(periodic=periodic)).polarization)\n"
        )
