"""The captions of a sweep's charts. They are read off the curves and the located transitions."""

import numpy as np

from mfcore.numerics.arrays import Array, peak
from mfcore.studies.phases.results import Transition

from ...plots.chart import NOISE
from ...session.words import count, listed, number
from .swept import Swept

_MOST_QUOTED = 3


def _transition(swept: Swept, found: Transition) -> str:
    how = "A jump" if found.order == "first" else "Continuous"
    same = found.below == found.above
    between = "with no change of symmetry" if same else f"{found.below} to {found.above}"
    return f"{how} at {swept.axis.at(found.value, 4)}, {between}."


def _transitions(swept: Swept) -> list[str]:
    axis, found, onset = swept.axis, swept.transitions, swept.onset
    if found:
        said = [_transition(swept, one) for one in found[:_MOST_QUOTED]]
        if len(found) > _MOST_QUOTED:
            said.append(f"The lines mark {count(len(found) - _MOST_QUOTED, 'more transition')}.")
        ends = [number(x, 3) for x in sorted(swept.marks["spinodals"]) if 0 < x < np.inf]
        return said + [f"The other state gives way at {listed(ends)}."] * bool(ends)
    (place,) = onset.get("jump") or onset.get("critical") or [0.0]
    if swept.biased and 0 < place < np.inf:
        return [
            f"With no field, order {'jumps' if 'jump' in onset else 'sets in'} at {axis.at(place)}."
        ]
    return []


def order_caption(swept: Swept, ions: bool) -> str:
    axis, said = swept.axis, _transitions(swept)
    if ions:
        places = listed([axis.at(place, 4) for place in swept.compensation])
        cancel = "With no field, the" if swept.biased else "The"
        said += [f"{cancel} sublattices cancel at {places}: compensation."] * bool(places)
    elif swept.order.caveat:
        said.append(f"The magnetisation may miss this model’s order: {swept.order.caveat}.")
    elif swept.order.name == "leading mode":
        said.append("The curve is the share of m in the pattern that turns unstable first.")
    elif not swept.order.uniform:
        said.append("The curve is the mean of m with the sign of its sublattice.")
    if swept.loop and not swept.marks.get("spinodals"):
        up, down = (
            _steepest(*swept.curve(rows, swept.order_column)) for rows in swept.ways().values()
        )
        said.append(
            f"The state lags behind. It gives way near {axis.at(up, 2)} on the way up, and near "
            f"{number(down, 2)} on the way down."
        )
    return " ".join(said) or "The lowest minimum at each point."


def _steepest(x: Array, y: Array) -> float:
    step = int(np.abs(np.diff(y)).argmax())
    return float(x[step : step + 2].mean())


def diverges(swept: Swept, column: str) -> list[float]:
    """The transitions at which a quantity dwarfs its values half a step or more away."""
    x, y = swept.curve(swept.branch("stable"), column)
    flanks, places = swept.curve(swept.flanks, column)[1].reshape(-1, 2), []
    for found, heights in zip(swept.transitions or (), flanks, strict=False):
        steps = np.abs(swept.axis.fraction(x) - swept.axis.fraction(found.value)) * (len(x) - 1)
        near = y[(steps >= 0.5) & (steps <= 1.5) & np.isfinite(y)]
        if found.order == "continuous" and len(near) and not heights.max() <= 8 * peak(near):
            places.append(found.value)
    return places


def shape_caption(swept: Swept, column: str, scale: float) -> str:
    """What the lowest state's curve does over the sweep."""
    axis, it = swept.axis, "At the lowest F it" if swept.loop else "It"
    if places := diverges(swept, column):
        return f"{it} diverges at {listed([axis.at(place, 4) for place in places])}."
    infinite = np.isnan(swept.curve(swept.branch("stable"), column)[1]).sum()
    gaps = f" It is infinite at {infinite} of the points." if infinite else ""
    x, y = swept.through_transitions(column)
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if len(y) < 2:
        return gaps.strip()
    least, top = NOISE * max(scale, peak(y)), int(y.argmax())
    first, last = (number(value * (abs(value) > least), 3) for value in y[[0, -1]])
    if np.ptp(y) <= least:
        return f"{it} stays at {first}.{gaps}"
    if y[top] - y[[0, -1]].max() <= 0.02 * np.ptp(y):
        return f"{it} goes from {first} to {last}, with no peak between.{gaps}"
    flanks = [row[axis.key] for row in swept.flanks]
    if swept.transitions and x[top] in flanks:
        place = swept.transitions[flanks.index(x[top]) // 2].value
        return f"{it} peaks at the transition, {axis.at(place, 4)}.{gaps}"
    return f"{it} peaks near {axis.at(x[top], 2)}.{gaps}"
