"""A small picture of a preset's solution, as SVG. Each is computed once for the whole server."""

import base64
import io
from collections.abc import Generator
from time import thread_time
from typing import NamedTuple

import numpy as np
from PIL import Image

import mfcore
from mfcore.model import Model
from mfcore.numerics.arrays import Array, lengths, peak
from mfcore.presets import PRESETS
from mfcore.solvers import Walk

from ...plots import look
from ...plots.coloring import coloring
from ...plots.sampling import Blocks, Cut
from ...plots.scene import Scene


class Thumbnail(NamedTuple):
    svg: str
    #: Whether all the spins lean one way, as they do in a ferromagnet.
    aligned: bool


KNOWN: dict[str, Thumbnail] = {}
_WIDTH, _HEIGHT, _MARGIN = 200, 104, 8
#: A search that takes longer is drawn as it then stands.
_SECONDS = 1.5
_MOST_ARROWS, _MOST_BARS = 260, 100


def _path(lines: Array, **look: object) -> str:
    """`lines` is (lines, points, 2), in pixels."""
    steps = "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line)
        for line in lines
        if np.isfinite(line).all()
    )
    settings = "".join(f' {name.replace("_", "-")}="{value}"' for name, value in look.items())
    return f'<path d="{steps}"{settings}/>'


def _arrows(centres: Array, vectors: Array, length: float, color: str) -> str:
    half = (vectors[0] - 1j * vectors[1]) * length / 2
    outline = np.array([-1, 1, 0.3 + 0.45j, 1, 0.3 - 0.45j])
    points = (centres[0] + 1j * centres[1])[:, None] + half[:, None] * outline
    width = np.clip(length / 10, 0.8, 1.6).round(1)
    return _path(np.stack([points.real, points.imag], -1), stroke=color, stroke_width=width)


def _chain(scene: Scene, m: Array) -> str:
    """A bar a site, as tall as its mean is long and in its colour, under a row of arrows."""
    model, bars = scene.model, Blocks(scene.cut.grid, _MOST_BARS)
    most = peak(model.all_moments) * model.spin.norm_squared**0.5 or 1
    sizes = bars.means(lengths(m)[None]).ravel() / most
    colors = scene.coloring.rgba(scene.coloring.values(bars.means(scene.coloring.shares(model, m))))
    pitch, foot = (_WIDTH - 2 * _MARGIN) / len(sizes), _HEIGHT - _MARGIN
    drawn = _path(np.array([[[_MARGIN, foot], [_WIDTH - _MARGIN, foot]]]), stroke=look.GREY)
    for k, (size, color) in enumerate(zip(sizes, colors[:, 0], strict=True)):
        x = _MARGIN + pitch * (k + 0.5)
        pen = {
            "stroke": f"#{color.tobytes().hex()}",
            "stroke_width": round(min(0.8 * pitch, 30), 1),
        }
        drawn += _path(np.array([[[x, foot], [x, foot - 56 * size]]]), **pen, stroke_linecap="butt")
    vectors = Blocks(scene.cut.grid, 12).arrows(scene.vectors(m, scene.cut.axes[1]))[scene.cut.axes]
    gap = (_WIDTH - 2 * _MARGIN) / (count := vectors.shape[1])
    centres = np.array([_MARGIN + gap * (np.arange(count) + 0.5), np.full(count, 21)])
    return drawn + _arrows(centres, vectors, min(0.85 * gap, 26), "currentColor")


def _plane(scene: Scene, m: Array) -> str:
    cut, shot = scene.cut, scene.shot(m)
    low, high = (corner[cut.axes] for corner in cut.corners())
    scale = min((np.array([_WIDTH, _HEIGHT]) - _MARGIN) / (high - low))

    def pixels(places: Array) -> Array:
        x, y = scale * (places - (low + high)[:, None] / 2)
        return np.array([_WIDTH / 2 + x, _HEIGHT / 2 - y])

    centres, drawn = pixels(cut.spots[cut.axes]), ""
    if "image" in shot:
        file, (width, height) = io.BytesIO(), scale * (high - low)
        Image.fromarray(scene.coloring.rgba(shot["image"][::-1])).save(file, "png")
        drawn = (
            f'<image x="{(_WIDTH - width) / 2:.1f}" y="{(_HEIGHT - height) / 2:.1f}" '
            f'width="{width:.1f}" height="{height:.1f}" preserveAspectRatio="none" '
            f'href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
        )
    else:
        ends = np.array([pixels(end).T for end in cut.lines(200)[:2]])
        drawn = _path(ends.swapaxes(0, 1), stroke=look.GREY)
        radius = (0.42 if ends.size else 0.55) * scale * cut.pitch
        for (x, y), color in zip(centres.T, scene.coloring.rgba(shot["flat"][3]), strict=True):
            disc = f'cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"'
            drawn += f'<circle {disc} fill="#{color.tobytes().hex()}"/>'
    if len(cut.arrows) > _MOST_ARROWS:
        if not cut.regular:
            return drawn
        blocks = Blocks(cut.grid, 8)
        vectors = blocks.arrows(scene.vectors(m, cut.axes[1]))[cut.axes]
        return drawn + _arrows(pixels(blocks.middles), vectors, 0.7 * scale * blocks.side, look.INK)
    return drawn + _arrows(centres, shot["flat"][:2], 0.75 * scale * cut.pitch, look.INK)


def drawing(name: str) -> Generator[None, None, None]:
    """Put the preset's picture into `KNOWN`."""
    model, end = Model.of(mfcore.Scenario(**PRESETS[name].values)), thread_time() + _SECONDS
    for step in Walk(model, "auto", 1e-6, None, None):
        latest = step
        if thread_time() > end:
            break
        yield None
    m, shape = latest.polarization.T, model.scenario.shape
    scene = Scene(Cut(model, "z", shape[-1] // 2, repeat=True), coloring(model, m), solid=False)
    content = _chain(scene, m) if scene.cut.chain else _plane(scene, m)
    svg = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" aria-hidden="true">{content}</svg>'
    KNOWN[name] = Thumbnail(
        svg, bool((m.T @ m.sum(axis=1) >= 0).all() and peak(m.sum(axis=1)) >= 0.1 * peak(m))
    )
