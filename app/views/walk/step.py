"""One step of the walk at one site, taken apart beside its formula."""

from functools import partial

import numpy as np
from bokeh.models import CustomJSTransform, FixedTicker, HBar, Text

from mfcore.numerics.arrays import Array, lengths
from mfcore.studies.walk.field_terms import applied_field, field_weights

from ...plots import look
from ...plots.arrows import PLAIN
from ...plots.chart import Chart, draw, empty_source, extent, lift
from ...plots.player import Film, Moving, Player
from ...plots.strip import Strip
from ...plots.style import html
from ...runtime.jobs import Draw, Work
from ...session.options import Options
from ...session.solved import Solved
from ...session.state import PageState
from ...session.words import units_of, with_unit
from ..base import Unsuited, View
from .closeup import Closeup, DistributionChart
from .frames import Recording, Take
from .walk_controls import WalkControls
from .walk_plots import NU_KEY, first_take, walk_on

_NAMED = 4
_ALONG = "along its direction at the minimum"
_MEANS, _FIELD = '<var class="means">m<sub>j</sub></var>', '<var class="field">h</var>'
_WEIGHT, _MEAN = '<var class="weight">ν(s)</var>', '<var class="mean">m</var>'
_FORMULAS = {
    "a": f"{_FIELD} = E + Σ<sub>j</sub> J<sub>j</sub> {_MEANS}",
    "b": f"{_WEIGHT} = e<sup>βd {_FIELD}·s</sup> / Z",
    "c": f"{_MEAN} = d ∫ s {_WEIGHT} ds",
}
#: A quantum spin has a density matrix, and is drawn by the weights of its coherent states.
_QUANTUM = {
    "b": f"{_WEIGHT} = ⟨s|e<sup>βd {_FIELD}·ŝ</sup>|s⟩ / Z",
    "c": f"{_MEAN} = d tr ŝ e<sup>βd {_FIELD}·ŝ</sup> / Z",
}


def _figures(prefix: str = "") -> dict[str, object]:
    """A text of the column `number`."""
    code = f'return Array.from(xs, (x) => "{prefix}" + x.toPrecision(3).replace("-", "−"))'
    return {"field": "number", "transform": CustomJSTransform(v_func=code)}


def field_terms(closeup: Closeup) -> tuple[list[str], Array]:
    """Names, and (frames, terms) of the field along the solution's direction. The last is h."""
    (recording, frames, _), site = closeup.take, closeup.site
    model, here = recording.model, np.array([site])
    axis = recording.solved.m[:, site] + 1e-9 * model.moments[site] * model.preferred_axis
    axis /= np.linalg.norm(axis)
    weights = field_weights(model, site, axis)[:, closeup.row]
    sizes = lengths(weights) * (model.all_moments[closeup.row] > 0)
    named = np.sort(np.argsort(-sizes.round(12), kind="stable")[:_NAMED])
    named = named[sizes[named] > 1e-9 * sizes.max()]
    before = recording.at(frames, "before", closeup.row[named])
    total = recording.at(frames, "source", here)[..., 0] @ axis
    terms = [0 * total + applied_field(model, site) @ axis, *(before * weights[:, named]).sum(1).T]
    names = ["E", *("its images" if k == site else f"site {k}" for k in closeup.row[named])]
    rest = total - sum(terms)
    if np.abs(rest[1:]).max(initial=0) > 1e-9 * np.abs(terms).max():  # the start is no step
        names, terms = [*names, "the rest"], [*terms, rest]
    parts = np.array([*terms, total]).T / units_of(model).zeeman
    return [*names, "h"], np.where(np.abs(parts) > 1e-12 * np.abs(parts).max(), parts, 0)


class _FieldChart(Chart):
    def __init__(self) -> None:
        caption = "Each neighbour’s mean, times its coupling, adds to the applied field."
        super().__init__("field", "2 · They make a field", caption, _ALONG, "", zoom=False)
        for name, color in (("applied", look.GREY), ("others", look.BLUE), ("sum", look.ORANGE)):
            bars = HBar(left="left", right="right", height=0.6, fill_color=color, line_color=color)
            draw(self.plot, self.source(name, "y", "left", "right"), bars)
        words = Text(text=_figures(), text_color=look.GREY, text_baseline="middle", x_offset=6)
        draw(self.plot, self.source("figures", "x", "y", "number"), words)
        self.plot.ygrid.visible, self.plot.yaxis.ticker = False, FixedTicker()
        lift(self.plot)

    def film(self, names: list[str], terms: Array) -> Film:
        right = np.hstack([terms[:, :-1].cumsum(axis=1), terms[:, -1:]])
        left, y = right - terms, -np.arange(len(names))
        axis = self.plot.yaxis[0]
        axis.ticker.ticks = y.tolist()
        axis.major_label_overrides = dict(zip(y.tolist(), names, strict=True))
        low, high = extent([left, right], pad=0.02)
        self.fit((low, high + 0.28 * (high - low)), (y[-1] - 0.6, 0.6))
        rows = {"applied": slice(1), "others": slice(1, -1), "sum": slice(-1, None)}
        film: Film = {
            self.sources[k]: {"y": y[r], "left": Moving(left[:, r]), "right": Moving(right[:, r])}
            for k, r in rows.items()
        }
        figures = {"x": Moving(np.maximum(left, right)), "y": y, "number": Moving(terms)}
        return {**film, self.sources["figures"]: figures}


class Step(View):
    needs = ("site", "walk_from")
    other_controls = needs

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._before = Strip("before", "1 · The neighbours’ means, before the step")
        self._field, self._weight = _FieldChart(), DistributionChart("weight")
        self._after = Strip("after", "4 · Its average is the new mean", look.RED)
        self._after.caption("Every site does this at once. That is one step of G_MF.")
        self._after.plot.xaxis.visible = False
        self._size = empty_source("after:size", "number")
        words = Text(x=0, y=-0.46, text=_figures("|m| = "), text_color=look.RED, anchor="center")
        draw(self._after.plot, self._size, words).level = "overlay"
        sources = [*self._field.sources.values(), *self._weight.sources.values(), self._size]
        self._player = Player([*sources, *self._before.sources, *self._after.sources])
        self._controls = WalkControls(state, self._player)
        self._before.on_pick(self._controls.pick)
        self.play_with(self._player)
        self._formulas = formulas = {k: html() for k in _FORMULAS}
        parts = {"before": self._before, "player": self._player}
        cards = {"field": self._field, "weight": self._weight, "after": self._after}
        for formula, (name, card) in zip(formulas.values(), cards.items(), strict=True):
            parts |= {f"{name}_formula": formula, name: card}
        above = " ".join(f"{name}_formula" for name in cards)
        areas = ["before before before", "player player player", above, " ".join(cards)]
        self.grid.arrange(areas, parts, "1.15 1.15 1", "strip auto auto 1")

    def work(self, solved: Solved, options: Options) -> Work:
        if not solved.model.moments.any():
            raise Unsuited("No spin of this model is free, so there is no step.", "two-dipoles")
        free = options.site is not None and solved.model.moments[options.site :][:1].any()
        site = options.site if free else None
        recording = Recording(solved, options.replace(site=site, walk_by="gmf"))

        def cut() -> Draw:
            frames = [frame for frame in recording.frames() if frame.tau < np.inf]
            closeup = Closeup(
                Take(recording, frames, recording.ending()), recording.site, sampled=False
            )
            return partial(self._draw, closeup, *field_terms(closeup))

        first_take(recording)
        if not solved.quick:
            recording.begin()
            recording.advance()
        yield cut()
        yield from walk_on(recording, np.inf, cut)

    def _draw(self, closeup: Closeup, names: list[str], terms: Array) -> None:
        take, distribution, row, here = (
            closeup.take,
            closeup.distribution,
            closeup.row,
            [closeup.site],
        )
        before, after, site = self._before, self._after, np.array(here)
        size = np.linalg.norm(take.recording.at(take.frames, "m", site), axis=1)
        own, no_petals = closeup.own_logs[:, None], np.nan * closeup.row_logs
        film = {
            **before.film(distribution, row, closeup.means(distribution, row, "before")),
            **before.petals.film(distribution, no_petals, closeup.rings(row), False),
            **self._weight.film(closeup),
            **after.film(distribution, site, closeup.means(distribution, site)),
            **after.petals.film(distribution, own, np.array([PLAIN]), take.frozen_start),
            self._size: {"number": Moving(size)},
        }
        # The start is no step, so its frame is left out.
        film = {
            source: {k: Moving(v.frames[1:]) if isinstance(v, Moving) else v for k, v in c.items()}
            for source, c in film.items()
        } | self._field.film(names, terms[1:])
        self._field.label_axes(with_unit(_ALONG, units_of(distribution.model).field), "")
        self._weight.title = "3 · The field weighs each direction"
        self._weight.head()
        own_energy = (
            " The spin’s own anisotropy is in it too." * distribution.model.spin.anisotropic
        )
        quantum = distribution.model.spin.quantum
        weight = "The weight of each coherent state" if quantum else "The Boltzmann weight"
        self._weight.caption(f"{weight}. Earlier steps fade.{own_energy}")
        for k, text in (_FORMULAS | _QUANTUM if quantum else _FORMULAS).items():
            self._formulas[k].text = f'<div class="formula">{text}</div>'
        after.title = "4 · The new mean" if quantum else "4 · Its average is the new mean"
        after.head([NU_KEY, ("mean", after.mean_style)])
        self._controls.show(take.recording)
        taus = [frame.tau for frame in take.frames[1:]]
        self._player.load(film, taus, take.titles()[1:])
        self.rows = [
            {"step": tau, **dict(zip(names, values, strict=True)), "m": m}
            for tau, values, m in zip(taus, terms[1:].tolist(), size[1:, 0].tolist(), strict=True)
        ]

    def script(self, options: Options) -> str:
        return (
            f'for step in mfcore.walk(scenario, method="gmf", start="{options.walk_from}"):\n'
            "    print(step.tau, step.polarization, mfcore.theory.molecular_field(step))\n"
        )
