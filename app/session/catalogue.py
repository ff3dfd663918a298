"""The views, by group of the navigation. A new view is one file under `views`, and one line here.

A line gives the view's name in links, its title, its module, and the sentence that stands above
it. The module holds a `View` whose class has the capitalised name.
"""

from typing import NamedTuple


class Entry(NamedTuple):
    name: str
    title: str
    module: str
    sentence: str
    #: The step at which its player first stands, if not at the end.
    step: int | None = None


# ruff: noqa: E501
# fmt: off
GROUPS: dict[str, list[Entry]] = {
    "The walk": [
        Entry("overview", "Overview", "walk.overview", "Each spin feels the average of the others. Update all, and repeat."),
        Entry("step", "One step", "walk.step", "Means make a field, and the field makes a new mean.", step=3),
        Entry("landscape", "Landscape", "walk.landscape", "The walk seen on the free energy."),
        Entry("race", "Race", "walk.race", "Several methods, one set of equations."),
        Entry("theory", "Theory", "walk.theory", "Why the walk works."),
    ],
    "Explore": [
        Entry("sweeps", "Sweeps", "explore.sweeps", "Turn one knob through its range."),
        Entry("phases", "Phases", "explore.phases", "Two knobs, and the state that wins at each setting."),
        Entry("paint", "Paint", "explore.paint", "Draw defects, and see how far they are felt."),
        Entry("order", "Order", "explore.order", "The wave of spins that gains most energy orders first."),
    ],
    "How good?": [
        Entry("live", "Live", "quality.live", "Real spins never hold still. Mean field stands in for their average."),
        Entry("truth", "Truth", "quality.truth", "A ladder from mean field to the real system."),
        Entry("scaling", "Scaling", "quality.scaling", "What a step costs as the model grows."),
    ],
    "Applications": [
        Entry("interface", "Interface", "applications.interface", "A frozen wall, and the spins beside it."),
        Entry("electrodes", "Electrodes", "applications.electrodes", "A polar liquid between two metal plates."),
        Entry("continuum", "Continuum", "applications.continuum", "From spins to fields."),
    ],
    "Learn": [
        Entry("basics", "Basics", "basics.view", "One m for every spin: it must make the field that makes it."),
        Entry("lessons", "Lessons", "lessons.index", "Predict first, then look."),
    ],
}
#: These are opened from the sidebar, and belong to no group.
_IN_SIDEBAR = [
    Entry("models", "Models", "gallery.models", "Pick a model. Each picture is its solution."),
    Entry("files", "Files", "gallery.files", "Load your own model, and read off its ordering temperature."),
]
# fmt: on

ENTRIES = {entry.name: entry for group in (*GROUPS.values(), _IN_SIDEBAR) for entry in group}
