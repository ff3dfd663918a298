"""The words of a phase diagram: the names that fit on its regions, and its caption."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mfcore.numerics.arrays import Array
from mfcore.studies.phases.results import PhaseDiagram

from ...session import words
from .sweep_axes import Axis

#: About the plot's width and height on a laptop, in pixels. Only the browser knows them exactly.
_PIXELS = 540, 440
FONT_SIZES = 17, 13
#: A letter's width and a line's height, over the font's size.
_LETTER, _LINE = 0.52, 1.2
_MOST_QUOTED = 4
#: The pixels between a special point and its label.
PADDING = 7
#: The part of a label that touches its point, and the way that the label then lies. Best first.
_ANCHORS = {
    "bottom_left": (1, 1),
    "top_left": (1, -1),
    "bottom_right": (-1, 1),
    "top_right": (-1, -1),
    "center_left": (1, 0),
    "center_right": (-1, 0),
    "bottom_center": (0, 1),
    "top_center": (0, -1),
}


class Name(NamedTuple):
    phase: str
    #: The phase's name, perhaps on several lines.
    text: str
    at: tuple[float, float]
    angle: float
    size: int


def _pixels(points: Array, axes: list[Axis]) -> Array:
    columns = zip(axes, np.transpose(points), _PIXELS, strict=True)
    return np.transpose([axis.fraction(values) * pixels for axis, values, pixels in columns])


def _borders(diagram: PhaseDiagram, axes: list[Axis]) -> Array:
    """Points two pixels apart along every outline and line, which no name may cover."""
    paths = [np.vstack([region.outline, region.outline[:1]]) for region in diagram.regions]
    dense = []
    for path in (*paths, *(line.points for line in diagram.boundaries)):
        corners = _pixels(path, axes)
        way = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
        marks = np.arange(0, way[-1] + 2, 2)
        dense.append(np.transpose([np.interp(marks, way, values) for values in corners.T]))
    return np.vstack(dense)


def _settings(name: str) -> Iterator[tuple[str, float, int]]:
    """Ways to write a name, the most legible first: its text, its angle and its size."""
    wrapped = textwrap.fill(name, max(len(name) // 2 + 2, 8), break_long_words=False)
    for angle in (0.0, math.pi / 2):
        for size in FONT_SIZES:
            yield from ((text, angle, size) for text in (name, wrapped))


def place_names(diagram: PhaseDiagram, axes: list[Axis]) -> list[Name]:
    """A region too small for its name gets none. The key then tells its colour."""
    borders, names = _borders(diagram, axes), list[Name]()
    for region in diagram.regions:
        if not diagram.boundaries and any(name.phase == region.name for name in names):
            continue
        distances = np.abs(borders - _pixels(np.array([region.centre]), axes))
        for text, angle, size in _settings(region.name):
            lines = text.split("\n")
            half = size / 2 * np.array([_LETTER * max(map(len, lines)), _LINE * len(lines)])
            if not (distances < (half[::-1] if angle else half)).all(axis=1).any():
                names.append(Name(region.name, text, region.centre, angle, size))
                break
    return names


def place_kinds(diagram: PhaseDiagram, axes: list[Axis]) -> list[tuple[float, float, str, str]]:
    """A few special points get a label each, with the anchor that covers least of the lines."""
    known = [point for point in diagram.special if point.kind != "unresolved"]
    if not 0 < len(known) <= _MOST_QUOTED:
        return []
    borders, labels = _borders(diagram, axes), []
    for point in known:
        half = FONT_SIZES[-1] / 2 * np.array([_LETTER * len(point.kind), _LINE])
        centres = _pixels(np.array([point.at]), axes) + (half + PADDING) * [*_ANCHORS.values()]
        covered = (np.abs(borders - centres[:, None]) < half).all(axis=2).sum(axis=1)
        outside = ((centres < half) | (centres + half > _PIXELS)).any(axis=1)
        labels.append((*point.at, point.kind, list(_ANCHORS)[np.lexsort([covered, outside])[0]]))
    return labels


def _special_points(diagram: PhaseDiagram, axes: list[Axis]) -> list[str]:
    """Points are quoted by the rarer kinds first. Where there are many, the rest are counted."""
    counts, quoted, counted = Counter(point.kind for point in diagram.special), list[str](), []
    for kind, count in sorted(counts.items(), key=lambda item: item[1]):
        if len(quoted) + count > _MOST_QUOTED or kind == "unresolved":
            counted.append(words.count(count, f"{kind} point"))
            continue
        for point in (point for point in diagram.special if point.kind == kind):
            place = ", ".join(_quoted(*pair) for pair in zip(axes, point.at, strict=True))
            quoted.append(f"{kind.capitalize()} point at {place}.")
    return quoted + [f"The circles {'also ' * bool(quoted)}mark {words.listed(counted)}."] * bool(
        counted
    )


def _quoted(axis: Axis, value: float) -> str:
    low, high = axis.span
    return axis.at(0.0 if abs(value) < 1e-5 * (high - low) and not axis.log else value, 4)


def caption(diagram: PhaseDiagram, axes: list[Axis]) -> str:
    said = _special_points(diagram, axes)
    if not diagram.boundaries and len(diagram.names) == 1:
        said.append(f"No transition was found in this range: the phase is “{diagram.names[0]}”.")
    inside = [line.between[0] for line in diagram.boundaries if len(set(line.between)) == 1]
    if inside:
        said.append(
            f"The state jumps across a dashed line within “{inside[0]}”. Both sides have the same "
            "symmetry, as a liquid and its gas do, and so one name."
        )
    return " ".join(said)
