"""The plots of Live: the real spins, their average, the mean field, and m against time."""

from typing import Any, NamedTuple

import numpy as np

from mfcore.numerics.arrays import Array
from mfcore.studies.live import Simulation

from ...plots import look
from ...plots.cards import Grid
from ...plots.chart import Chart, lift
from ...plots.coloring import coloring
from ...plots.lattice import LatticePlot
from ...plots.player import Moving, fill
from ...plots.sampling import Cut
from ...plots.scene import Scene, Shot
from ...plots.stream import Changes, Stream
from ...plots.style import assign
from ...session.options import Options
from ...session.words import units_of, with_unit

#: The frames that m is plotted over.
_HISTORY = 400
#: A model with up to this many sites gets several sweeps a frame, as they cost little.
_SMALL, _SWEEPS_IF_SMALL = 1000, 4
_ORDERS = {"magnetisation": "|m|", "staggered magnetisation": "staggered |m|"}


class Frame(NamedTuple):
    spins: Shot
    #: The real m and mean field's, over the latest frames.
    trace: Array
    readout: str


class Camera:
    """Turns a simulation into frames, away from the page."""

    def __init__(self, simulation: Simulation, options: Options, before: "Camera | None") -> None:
        self.simulation, self.options, model = simulation, options, simulation.model
        self.mean_field = simulation.state.model.whole(simulation.state.m)
        cut = Cut(model, options.slice_axis, options.layer)
        self.scene = Scene(cut, coloring(model, self.mean_field, fluctuating=True), solid=False)
        usual = _SWEEPS_IF_SMALL if model.sites.count <= _SMALL else 1
        self.sweeps_a_frame: int = usual * options.pace
        #: In no field either sign is as good, so then the size of the order is compared.
        self.signed = bool(model.applied.any()) and simulation.order.name == "magnetisation"
        self.name = (
            "m along the field" if self.signed else _ORDERS.get(simulation.order.name, "order")
        )
        #: By frame: the sweep, both of the real `Measures`, and both of mean field's.
        self.history: Array = np.full((_HISTORY, 5), np.nan)
        if before is not None and before.sweeps_a_frame == self.sweeps_a_frame:
            self.history = before.history

    def shot(self, m: Array) -> Shot:
        """Where colour says all, the arrows of blocks would only flicker over it."""
        cut = self.scene.cut
        if cut.tiled and cut.pitch > 1 and self.simulation.model.spin.discrete:
            return {"image": self.scene.image(m)}
        return self.scene.shot(m)

    def frame(self, advance: bool = True) -> Frame:
        now, which = self.simulation, 0 if self.signed else 1
        if advance:
            for _ in range(self.sweeps_a_frame):
                now.sweep()
            self.history = np.vstack(
                [self.history[1:], [now.sweeps, *now.measures, *now.predicted]]
            )
        real, predicted = (
            f"{round(value[which], 3) + 0.0:.3f}".replace("-", "−")
            for value in (now.mean_measures, now.predicted)
        )
        readout = (
            f"Sweep {now.sweeps:,} · {self.name} = {real} over the last {now.averaged:,} · "
            f"mean field says {predicted}"
        )
        return Frame(self.shot(now.m), self.history[:, [1 + which, 3 + which]].T, readout)

    @property
    def most(self) -> float:
        """The m of perfect order."""
        model = self.simulation.model
        squares = np.square(model.moments).sum() / model.free_sites
        return float(np.sqrt(squares * model.spin.norm_squared)) or 1.0


class LivePlots:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.spins = LatticePlot("lattice", "The real spins", axes=False)
        self.average = LatticePlot("average", "Their running average", axes=False)
        self.mean_field = LatticePlot("mean_field", "Mean field", axes=False)
        self._moving = self.spins, self.average
        for lattice in self._moving:  # their frames are rounded, and do not hold still to be read
            lattice.plot.tools = []
        self.trace = Chart("trace", "Order against time", "", "", "", zoom=False)
        self.trace.series("mean_field", look.GMF, "mean field")
        self.trace.series("real", look.MCMC._replace(dash=(5, 2)), "real spins, by MCMC")
        lift(self.trace.plot)
        self._curves = [self.trace.sources[name] for name in ("real", "mean_field")]
        sources = [s for plot in self._moving for s in (plot.heat, plot.arrows, plot.discs)]
        plots = [card.plot for card in (*self._moving, self.mean_field, self.trace)]
        self.stream = Stream([*sources, *self._curves], plots)

    def show(self, camera: Camera, frame: Frame, average: Shot) -> None:
        """What changes from frame to frame, put into the sources from the server."""
        for lattice, shot in zip(self._moving, (frame.spins, average), strict=True):
            lattice.show(camera.scene, shot)
        ago = camera.sweeps_a_frame * np.arange(1 - _HISTORY, 1)
        film = {s: {"x": ago, "y": y} for s, y in zip(self._curves, frame.trace, strict=True)}
        fill(self._curves, film, 0)
        assign(self.stream.readout, text=frame.readout)

    def set_up(self, camera: Camera) -> None:
        """What changes only with the model."""
        model, scene = camera.simulation.model, camera.scene
        self.mean_field.show(scene, camera.shot(camera.mean_field))
        top, span = 1.05 * camera.most, camera.sweeps_a_frame * _HISTORY
        self.trace.fit((-span, 0), (-top if camera.signed else 0, top))
        self.trace.label_axes("sweeps from now", with_unit(camera.name, units_of(model).moment))
        self.trace.show_key(self.trace.sources)
        said = "In a sweep, every spin tries one Metropolis move."
        if model.sites.endless and model.sites.count <= _SMALL:
            said += f" This box of {model.sites.count:,} is far from endless: try a larger size."
        self.trace.caption(said)
        parts: dict[str, Any] = {
            "player": self.stream,
            "lattice": self.spins,
            "average": self.average,
            "mean_field": self.mean_field,
            "trace": self.trace,
        }
        if scene.cut.chain:
            self._grid.arrange(list(parts), parts, "1", "auto 0.6 0.6 0.6 0.8")
        else:
            areas = ["player player player", "lattice average mean_field", "trace trace trace"]
            self._grid.arrange(areas, parts, "1 1 1", "auto 1.7 0.9")

    def pack(self, camera: Camera, frames: list[Frame], average: Shot) -> dict[str, Any]:
        """A batch for the stream. The average changes slowly, so it comes once a batch."""
        color_step = 1 / 64 if camera.scene.coloring.components == 1 else 1
        changes: Changes = {}
        for lattice, shots in zip(
            self._moving, ([f.spins for f in frames], [average]), strict=True
        ):
            for source, columns in lattice.moving(shots, camera.scene.cut.tiled).items():
                changes[source] = {
                    name: (moving, color_step if name in ("image", "value") else 0.01)
                    for name, moving in columns.items()
                }
        traces = np.array([frame.trace for frame in frames]).swapaxes(0, 1)
        for source, trace in zip(self._curves, traces, strict=True):
            changes[source] = {"y": (Moving(trace), camera.most / 1000)}
        return self.stream.pack(changes, [frame.readout for frame in frames])
