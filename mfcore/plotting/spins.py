"""What a picture needs to know of a solution."""

from dataclasses import dataclass

import numpy as np

from ..beyond import Estimate
from ..geometry.cells import in_space
from ..geometry.sites import Sites
from ..model import Model, Solution, Step, model_of
from ..numerics.arrays import Array
from ..scenario import UNITS

#: A part of m that is below this share of the moment cannot be seen.
INVISIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class Spins:
    sites: Sites
    #: (sites, 3)
    positions: Array
    #: (sites, components)
    m: Array
    #: False at a vacancy.
    present: np.ndarray
    #: The largest that a component of m can be, which fixes every scale.
    moment: float
    #: Whether the components of m are x, y and z, so that it can be drawn as an arrow.
    arrows: bool
    #: Whether the positions mean anything. Those of a bare graph do not.
    placed: bool
    labels: list[str] | None
    #: The names of the units of m and of length, which are empty if reduced.
    unit: str
    length: str

    def name(self, component: int) -> str:
        if self.m.shape[1] == 1:
            return "m"
        return f"m along {'xyz'[component]}" if self.arrows else f"component {component} of m"

    def components(self) -> dict[str, Array]:
        """Those that can be seen, by name. Of more than three, the largest and the length of m."""
        sizes = np.abs(self.m).max(axis=0)
        seen = np.flatnonzero(sizes > INVISIBLE * self.moment)
        largest = np.argsort(-sizes, kind="stable")[: np.clip(len(seen), 1, 3)]
        shown = {self.name(k): self.m[:, k] for k in (sorted(largest) if len(seen) else [0])}
        return shown | ({"|m|": np.linalg.norm(self.m, axis=1)} if len(seen) > 3 else {})

    def common_axis(self) -> tuple[str, Array] | None:
        """If all the spins lie along one line: a name for m along it, and that m at each site."""
        if len(shown := self.components()) == 1:
            return next(iter(shown.items()))
        longest = self.m[np.linalg.norm(self.m, axis=1).argmax()]
        axis = longest / np.linalg.norm(longest) * np.sign(longest[np.abs(longest).argmax()])
        along = self.m @ axis
        if np.abs(self.m - np.outer(along, axis)).max() > INVISIBLE * self.moment:
            return None
        direction = ", ".join(f"{round(x, 2) + 0.0:g}" for x in axis)
        return f"m along ({direction})" if len(axis) <= 4 else "m along the order", along

    def long_axis(self) -> int | None:
        """The coordinate that a profile runs along, or None if it should count the sites."""
        if not self.placed or self.sites.count == self.sites.per_cell:
            return None
        extents = np.ptp(self.positions, axis=0)
        if self.sites.points is not None:
            return int(extents.argmax()) if np.count_nonzero(extents) == 1 else None
        first = next(k for k, cells in enumerate(self.sites.shape) if cells > 1)
        return int(np.abs(self.sites.vectors()[first]).argmax())


def spins_of(result: Solution | Step | Estimate) -> Spins:
    model = Model.of(result.scenario) if isinstance(result, Estimate) else model_of(result)
    values, sites = model.scenario, model.sites
    m = model.in_space(result.polarization.T).T
    present = model.all_moments > 0
    return Spins(
        sites,
        in_space(sites.positions().T),
        m,
        present if present.any() else ~present,
        float(model.all_moments.max()) or 1.0,
        m.shape[1] in (2, 3) and model.spin.spatial,
        not model.system.is_graph or sites.points is not None or len(sites.shape) > 1,
        None if values.labels is None else list(values.labels),
        UNITS[values.units].moment,
        UNITS[values.units].length,
    )
