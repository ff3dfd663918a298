"""The Overview of one scenario, drawn for each site that a student may pick."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.numerics.arrays import Indices

from ..plots.chart import spread
from ..runtime.jobs import Draw, is_drawing
from ..session.options import Options
from ..session.solved import solving
from ..views.walk.closeup import Closeup
from ..views.walk.frames import Recording
from ..views.walk.walk_plots import WalkPlots

#: At β_c the walk would take hours. Its last frame is the solver's minimum, as on the page.
_MOST_STEPS = 2000


def result(work: Any) -> Any:
    """What a generator returns."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def _pickable(recording: Recording, most: int) -> Indices:
    """Every site; or those that the plots name, with a spread of those that they show."""
    count = recording.model.sites.count
    if count <= most:
        return np.arange(count)
    shown, named = recording.scene.cut.shown(), [recording.site, *recording.pmf_sites]
    return np.unique(np.hstack([named, shown[spread(len(shown), max(most - len(named), 2))]]))


def targets(recording: Recording, sites: Indices) -> dict[str, list[list[float]]]:
    """[site, x, y] for each place in a plot at which a click picks a site."""
    cut, layers = recording.scene.cut, recording.depth.layer_of[sites]
    members = [sites[layers == layer] for layer in np.unique(layers)]
    middles = np.array([row[len(row) // 2] for row in members])
    # A crystal's site is drawn at each of its images too.
    shown = cut.arrows if cut.crystal else cut.shown()
    places = cut.spots[cut.axes] if cut.crystal else cut.flat(shown)
    return {
        "profile": np.column_stack([middles, np.unique(layers)]).tolist(),
        "lattice": np.vstack([shown, places]).T[np.isin(shown, sites)].tolist(),
    }


class StillPlots(WalkPlots):
    """They draw finished walks only, so the picture does not depend on the machine's speed."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self._options, self.pick = options, None
        self.player.seek(options.step)
        self.grid.focus(options.only if options.view == "overview" else None)

    def walk(
        self, scenario: Scenario, most_sites: int
    ) -> tuple[Recording, Indices, Callable[[int], None]]:
        """The recording, the sites that can be picked, and a function that draws with one."""
        options, solved = self._options, result(solving(scenario, None))
        solved.beta_c()
        if options.ghost != self._ghost[0]:
            self._ghost = options.ghost, result(self._ghost_profile(solved, options.ghost))
        recording = Recording(solved, options)
        sites = _pickable(recording, most_sites)
        recording.keep(np.hstack([recording.row(site) for site in sites]))
        recording.begin()
        for _ in range(_MOST_STEPS):
            if not recording.advance():
                break
        take = recording.take()
        noise: list[Draw] = list(filter(is_drawing, self._sample(solved)))[-1:]

        def draw(site: int) -> None:
            if self.take is not take and noise:
                noise[0]()
            self._draw(Closeup(take, site))

        return recording, sites, draw
