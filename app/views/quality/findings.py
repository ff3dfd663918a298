"""What the ladder has found so far, and how each of its methods is named and drawn."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mfcore.model import Model
from mfcore.numerics.arrays import Array
from mfcore.observables.order import OrderParameter
from mfcore.studies.truth.ladder import RUNGS, Detail, Finding, Joint, Point, Training

from ...plots import look
from ...plots.look import Style
from ...session.thermometer import Thermometer
from ...session.words import count, number

METHODS = {
    "mean field": ("mean field", look.GMF),
    "tap": ("TAP", Style(look.ORANGE, (7, 3))),
    "bethe": ("Bethe", Style(look.PINK, (2, 2), 2.4)),
    "flow": ("flow", Style(look.RED, width=0, dots=9, marker="square")),
    "truth": ("truth", Style(look.BLUE, width=1.2, dots=5)),
}
_POINTS = 32


def temperatures(model: Model, beta_c: float) -> tuple[list[float], bool]:
    """Rising values of β around the transition and the model's own, and whether by ratio."""
    gauge = Thermometer.of(model.scenario)
    now, middle = gauge([model.beta, beta_c if math.isfinite(beta_c) else model.beta])
    low, high = 2.4 * middle / _POINTS, 2.4 * middle
    # By doubling, so that the curves stay as they are while the slider moves a little.
    while now > high / 1.1:
        high *= 2
    while now < low:
        low /= 2
    log = bool(high > 2.1 * _POINTS * low)
    places = np.geomspace(low, high, _POINTS) if log else np.linspace(0, high, _POINTS + 1)[1:]
    return sorted(float(f"{beta:.4g}") for beta in gauge(places).clip(1e-30, 1e30)), log


@dataclass(frozen=True)
class Findings:
    model: Model
    order: OrderParameter
    betas: list[float]
    log: bool
    #: By the names of `marks.LINES`, as values of β.
    marks: dict[str, list[float]]
    #: Why each method that does not apply does not.
    absent: dict[str, str]
    exact: bool
    points: dict[tuple[str, float], Point] = field(default_factory=dict)
    here: dict[str, Detail] = field(default_factory=dict)
    joints: dict[str, Joint] = field(default_factory=dict)
    training: list[Training] = field(default_factory=list)
    finished: bool = False

    def add(self, finding: Finding) -> None:
        if isinstance(finding, Point):
            self.points[finding.method, finding.beta] = finding
        elif isinstance(finding, Detail):
            self.here[finding.point.method] = finding
        elif isinstance(finding, Joint):
            self.joints[finding.method] = finding
        elif isinstance(finding, Training):
            self.training.append(finding)

    def copy(self) -> "Findings":
        """One that the page can draw while this one grows."""
        growing = "points", "here", "joints", "training"
        return replace(self, **{name: getattr(self, name).copy() for name in growing})

    @property
    def gauge(self) -> Thermometer:
        return Thermometer.of(self.model.scenario)

    def sound(self) -> dict[str, Detail]:
        """The results at the model's β that can be used, from mean field up."""
        return {k: self.here[k] for k in RUNGS if k in self.here and not self.here[k].point.fault}

    def along(self, method: str) -> list[Point]:
        points = {beta: point for (name, beta), point in self.points.items() if name == method}
        if method in self.here:
            points[self.model.beta] = self.here[method].point
        return [points[beta] for beta in sorted(points)]

    def column(self, method: str, name: str) -> tuple[Array, Array]:
        """β and one of a `Point`'s numbers, with gaps where the method has failed."""
        points = self.along(method)
        values = [np.nan if point.fault else getattr(point, name) for point in points]
        return np.array([point.beta for point in points]), np.array(values)

    def rows(self) -> list[dict[str, Any]]:
        return [point._asdict() for method in RUNGS for point in self.along(method)]

    def excuses(self) -> list[str]:
        """A sentence for each method that is missing, everywhere or in part."""
        said = [f"No {METHODS[name][0]}: {why}." for name, why in self.absent.items()]
        for name in RUNGS:
            points = self.along(name)
            if not (faults := {point.beta: point.fault for point in points if point.fault}):
                continue
            beta = min(faults, key=lambda beta: abs(beta - self.model.beta))
            place = f"{self.gauge.symbol} = {number(float(self.gauge(beta)), 3)} {self.gauge.unit}"
            more = f" and {count(len(faults) - 1, 'other point')}" * (len(faults) > 1)
            why = (faults[beta].partition(": ")[2] or faults[beta]).rstrip(".")
            said.append(f"No {METHODS[name][0]} at {place.strip()}{more}: {why}.")
        return said
