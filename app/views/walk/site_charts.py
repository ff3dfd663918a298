"""The walk by site: the profile of the means, and potentials of mean force."""

from typing import Any

import numpy as np
from bokeh.models import HoverTool, LinearColorMapper, MultiLine

from mfcore.numerics.arrays import Array, peak
from mfcore.studies.walk.distribution import Distribution

from ...plots import look
from ...plots.arrows import own_axes
from ...plots.chart import Chart, draw, extent, if_few, lift, rounded
from ...plots.look import Style
from ...plots.player import Film, Moving
from ...session.words import units_of, with_unit
from .closeup import label_points
from .frames import Take

#: From the boundary to the centre.
_SHADES = ["#56b4e9", "#cc79a7", "#4468dd", look.GREY]
_PICKED = Style(look.RED, width=3)
_WELLS = "The deeper the well, the more firmly the mean field holds that spin."
_ALIKE = "A deeper well holds its spin more firmly. Some curves coincide."


def _stems(parts: dict[str, tuple[Array, Moving]]) -> dict[str, tuple[Array, Moving]]:
    """Upright lines side by side, for sites whose numbers do not say where they lie."""
    shifts = 0.25 * (np.arange(len(parts)) - (len(parts) - 1) / 2)
    return {
        name: ((x + shift).repeat(3), Moving(np.kron(y.frames, [0, 1, np.nan]).astype(float)))
        for shift, (name, (x, y)) in zip(shifts, parts.items(), strict=True)
    }


class ProfileChart(Chart):
    def __init__(self) -> None:
        super().__init__("profile", "Dipole profile", "", "site", "polarization", zoom=False)
        self.series("ghost", look.GHOST, "ghost")
        self.series("length", Style(look.GREY, (2, 3)), "|m|")
        self.series("stop", Style(look.ORANGE, (6, 3)), "walk’s end")
        self.series("Z", Style(look.PURPLE, (9, 3, 2, 3)), "Z")
        self.series("Y", Style(look.BLUE, (8, 3)), "Y")
        self.series("X", look.GMF, "X")
        self.series("sites", Style(look.GREEN, width=0, dots=6))
        self.series("picked", look.PICKED)
        self.plot.xaxis[0].ticker.min_interval = 1
        lift(self.plot)

    def film(self, take: Take, ghost: tuple[Array, Array] | None) -> Film:
        recording, frames, ending = take
        depth, layers = recording.depth, recording.depth.layers
        x, y, z, length = np.array([frame.profile for frame in frames]).swapaxes(0, 1)
        few, few_x = if_few(layers, x)
        film: dict[str, Any] = {"X": (layers, Moving(x)), "sites": (few, Moving(few_x))}
        moment = peak(recording.model.all_moments)
        noise = 1e-6 * moment
        spatial = recording.model.spin.spatial or (own_axes(recording.model) and depth.ordered)
        for name, part in (("Y", y), ("Z", z * spatial)):
            if (np.abs(part) > noise).any():
                film[name] = layers, Moving(part)
        if (length - np.sqrt(x**2 + y**2 + spatial * z**2) > 1e3 * noise).any():
            film["length"] = layers, Moving(length)
        if ending == "higher":
            film["stop"] = layers, x[-2]
        if ghost is not None:
            film["ghost"] = ghost
        if not depth.ordered:
            kept = {"ghost": ghost} if ghost else {}
            film = kept | _stems({name: film[name] for name in "XYZ" if name in film})
        low, high = extent([line[0] for line in film.values()], pad=0.03)
        wide = (low, high) if high - low > 3 else (low - 0.3, high + 0.3)
        values = [getattr(line[1], "frames", line[1]) for line in film.values()]
        self.fit(wide, rounded(*extent([*values, [0]], pad=0.02, scale=moment)))
        self.show_key(film)
        self.label_axes(depth.label, with_unit("polarization", units_of(recording.model).moment))
        whose = "spin" if depth.label == "site" else "layer"
        names = [name for name in "XYZ" if name in film]
        listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
        along = f"along {listed.lower()}"
        if not spatial:
            along = "in its first " + ("two components" if "Y" in film else "component")
        if own_axes(recording.model) and not spatial:
            along = "along its own axis"
        verb = "are" if names[1:] else "is"
        self.caption(f"{listed} {verb} each {whose}’s mean {along}. Click to pick a site.")
        return {self.sources[name]: {"x": x, "y": y} for name, (x, y) in film.items()}

    def site_film(self, take: Take, site: int) -> Film:
        depth = take.recording.depth
        k = int(np.abs(depth.layers - depth.layer_of[site]).argmin())
        last = np.abs(np.nan_to_num(take.frames[-1].profile[:3, k]))
        part = int(last.argmax()) if last[0] < 1e-3 * last.max() > 1e-9 else 0
        y = np.array([frame.profile[part, [k]] for frame in take.frames])
        return {self.sources["picked"]: {"x": depth.layers[[k]], "y": Moving(y)}}


def _levels(distribution: Distribution, pmf: Array) -> tuple[Array, Array]:
    """A curve for each site, or for a spin with few states, level lines that stand side by side."""
    count = pmf.shape[1]
    if distribution.kind == "circle" or distribution.count > 36:
        return np.tile(distribution.points, (count, 1)), pmf
    width = 0.4 * min(
        np.diff(np.sort(distribution.points)).min(), 1.6 + 360 * (distribution.kind != "levels")
    )
    edges = np.linspace(-width, width, count + 1)
    ends = np.stack([edges[:-1], edges[1:], np.full(count, np.nan)], axis=1)
    x = distribution.points[:, None] + ends[:, None]
    return x.reshape(count, 3 * distribution.count), pmf.repeat(3, axis=-1)


class PmfChart(Chart):
    def __init__(self) -> None:
        super().__init__("pmf", "Potential of mean force", _WELLS, "", "", zoom=False)
        shades = LinearColorMapper(_SHADES, low=-0.5, high=len(_SHADES) - 0.5)
        curves = self.source("curves", "xs", "ys", "shade", "site")
        pen = MultiLine(line_color={"field": "shade", "transform": shades}, line_width=2)
        drawn = draw(self.plot, curves, pen)
        tips = [("site", "@site"), ("at", "$snap_x"), ("PMF", "$snap_y")]
        self.plot.add_tools(HoverTool(renderers=[drawn], tooltips=tips, limit=1))
        self.series("picked", _PICKED)
        lift(self.plot)
        self._drawn = np.zeros(0), np.zeros((0, 0, 0)), np.zeros(0)

    def site_film(self, take: Take, distribution: Distribution, site: int) -> Film:
        recording = take.recording
        others = recording.pmf_sites != site
        sites, shades = recording.pmf_sites[others], np.flatnonzero(others)
        free = [site] * bool(recording.model.moments[site])
        every = np.array([*sites, *free], dtype=int)
        pmf = distribution.pmf(recording.at(take.frames, "source", every), every)
        # The first steps from saturation have deep wells, which would flatten the final ones.
        thermal, walked = 1 / recording.model.beta, pmf[take.frozen_start :]
        low, high = extent([pmf[-1]], pad=0.0, scale=thermal)
        room = max((high - low) / 2, thermal / 20)
        limits = rounded(*extent([walked.clip(low - room, high + room)], pad=0.02, scale=thermal))
        pmf = np.clip(pmf, *limits)
        self._drawn = distribution.points, pmf, every
        x, y = _levels(distribution, pmf)
        curves = {"xs": x[: len(sites)], "ys": Moving(y[:, : len(sites)])}
        film: Film = {self.sources["curves"]: {**curves, "shade": shades, "site": sites}}
        styles = {int(k): Style(_SHADES[shade]) for k, shade in zip(sites, shades, strict=True)}
        if free:
            film[self.sources["picked"]] = {"x": x[-1], "y": Moving(y[:, -1])}
            styles[site] = _PICKED
        gaps = np.abs(pmf[-1, :, None] - pmf[-1]).max(axis=-1) < 0.004 * (limits[1] - limits[0])
        alike = distribution.kind == "circle" and gaps.sum() > len(gaps)
        self.caption(_ALIKE if alike else _WELLS)
        self.head((f"{'site ' * (k == min(styles))}{k}", styles[k]) for k in sorted(styles))
        label = with_unit("−kT ln ν", units_of(recording.model).energy)
        self.fit(label_points(self, distribution, label), limits)
        return film

    def site_near(self, x: float, y: float, frame: int) -> int | None:
        points, pmf, sites = self._drawn
        if not len(sites):
            return None
        return int(sites[np.abs(pmf[frame, :, np.abs(points - x).argmin()] - y).argmin()])
