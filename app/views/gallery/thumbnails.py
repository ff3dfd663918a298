"""A small picture of a preset's solution, as SVG. Each is computed once for the whole server."""

import base64
import io
from collections.abc import Generator
from time import thread_time
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageColor

import mfcore
from mfcore.model import Model
from mfcore.numerics.arrays import Array, lengths, peak
from mfcore.presets import PRESETS
from mfcore.solvers import Walk

from ...plots import look
from ...plots.lattice import Scene
from ...plots.sampling import Cut, coloring


class Thumbnail(NamedTuple):
    svg: str
    #: Whether all the spins lean one way, as they do in a ferromagnet.
    aligned: bool


KNOWN: dict[str, Thumbnail] = {}
_WIDTH, _HEIGHT, _MARGIN = 200, 104, 8
#: A search that takes longer is drawn as it then stands.
_SECONDS = 1.5
_MOST_ARROWS = 260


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
    half = (vectors[0] - 1j * vectors[1]) * length / 2 / (peak(np.nan_to_num(vectors)) or 1)
    outline = np.array([-1, 1, 0.3 + 0.45j, 1, 0.3 - 0.45j])
    points = (centres[0] + 1j * centres[1])[:, None] + half[:, None] * outline
    width = np.clip(length / 10, 0.8, 1.6).round(1)
    return _path(np.stack([points.real, points.imag], -1), stroke=color, stroke_width=width)


def _colors(scene: Scene, values: Array) -> Array:
    low, high = scene.coloring.limits(values)
    palette = np.array([ImageColor.getcolor(c, "RGBA") for c in scene.coloring.palette], np.uint8)
    shares = np.clip(np.nan_to_num((values - low) / (high - low)), 0, 1)
    return palette[(shares * (len(palette) - 1)).astype(int)] * np.isfinite(values)[..., None]


def _chain(scene: Scene, m: Array) -> str:
    """A bar a site for the length of its mean, under a row of arrows."""
    sites = scene.cut.pixels[0]
    sizes, pitch = lengths(m[:, sites]), (_WIDTH - 2 * _MARGIN) / len(sites)
    x, foot = _MARGIN + pitch * (np.arange(len(sites)) + 0.5), _HEIGHT - _MARGIN
    tops = foot - 56 * sizes / (peak(sizes) or 1)
    bars = np.stack([np.stack([x, 0 * x + foot], -1), np.stack([x, tops], -1)], 1)
    width = round(min(0.7 * pitch, 30), 1)
    drawn = _path(bars, stroke=look.GREEN, stroke_width=width, stroke_linecap="butt", opacity=0.6)
    vectors = scene.shot(m)["flat"][:2]
    some = np.linspace(0, vectors.shape[1] - 1, min(vectors.shape[1], 12)).round().astype(int)
    gap = (_WIDTH - 2 * _MARGIN) / len(some)
    centres = np.array([_MARGIN + gap * (np.arange(len(some)) + 0.5), np.full(len(some), 21)])
    return drawn + _arrows(centres, vectors[:, some], min(0.85 * gap, 26), "currentColor")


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
        Image.fromarray(_colors(scene, shot["image"][::-1])).save(file, "png")
        drawn = (
            f'<image x="{(_WIDTH - width) / 2:.1f}" y="{(_HEIGHT - height) / 2:.1f}" '
            f'width="{width:.1f}" height="{height:.1f}" preserveAspectRatio="none" '
            f'href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
        )
    else:
        ends = np.array([pixels(end).T for end in cut.lines(200)[:2]])
        drawn = _path(ends.swapaxes(0, 1), stroke=look.GREY)
        radius = (0.42 if ends.size else 0.55) * scale * cut.pitch
        for (x, y), color in zip(centres.T, _colors(scene, shot["flat"][3]), strict=True):
            disc = f'cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"'
            drawn += f'<circle {disc} fill="#{color.tobytes().hex()}"/>'
    if len(cut.arrows) > _MOST_ARROWS:
        return drawn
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
    scene = Scene(Cut(model, "z", shape[-1] // 2, repeat=True), coloring(model, m))
    content = _chain(scene, m) if scene.cut.chain else _plane(scene, m)
    svg = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" aria-hidden="true">{content}</svg>'
    KNOWN[name] = Thumbnail(
        svg, bool((m.T @ m.sum(axis=1) >= 0).all() and peak(m.sum(axis=1)) >= 0.1 * peak(m))
    )
