"""The page's own keys: which view is open and how it is set. Links hold them beside the model's."""

import re
from typing import Any

import param

from mfcore.numerics.checks import refusal
from mfcore.scenario.parameters import Choice, Flag, Key, Real, Reals, Whole
from mfcore.scenario.swept import SWEEPABLE

from . import limits
from .axis_keys import SweptKey, Zoom
from .catalogue import ENTRIES
from .ghosts import Ghost

VIEW_NAMES = tuple(ENTRIES)
QUANTITIES = (
    *("auto", "phase", "magnetisation", "order"),
    *("susceptibility", "heat_capacity", "entropy", "free_energy"),
)
TOPICS = ("magnet", "landau", "curie-weiss", "exponents", "hysteresis", "fluid")
_ANY = (-1e15, 1e15)
#: Older links and lessons choose the Overview's plots with the key `plots`.
_OLD_PLOTS = {
    "all": None,
    "walk": "lattice,distribution,energy",
    "errors": "lattice,energy,error",
    "profile": "lattice,profile,pmf",
}
#: Older links ask Sweeps for a phase map, with a second key.
_OLD_AXES = {
    **{"sweep": "x_axis", "sweep_from": "x_from", "sweep_to": "x_to"},
    **{"sweep2": "y_axis", "sweep2_from": "y_from", "sweep2_to": "y_to"},
}


class Point(Reals):
    """Two coordinates, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        point = super().clean(value)
        if point is not None and len(point) != 2:
            raise refusal(str(self.name), value, "a list of two numbers")
        return point


class Name(Key):
    """A short text, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if not (value is None or (isinstance(value, str | int) and len(str(value)) <= 100)):
            raise refusal(str(self.name), value, "a name of at most 100 characters")
        return value if value is None else str(value)


class Names(Key):
    """A tuple of names, from a list or from text with commas. None, or "all", means all."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if value is None or value in ("all", ""):
            return None
        if value == "none":
            return ()
        names = re.findall(r'[^\s,\[\]"]+', value) if isinstance(value, str) else value
        if not (
            isinstance(names, list | tuple)
            and len(names) <= 30
            and all(isinstance(one, str) and re.fullmatch(r"[\w-]{1,40}", one) for one in names)
        ):
            raise refusal(str(self.name), value, "at most 30 names, with commas between them")
        return tuple(dict.fromkeys(names))


class Options(param.Parameterized):
    """Replaced as a whole on every change, so that a worker thread can keep the one it got."""

    view = Choice("overview", "View", "The open view.", VIEW_NAMES)
    only = Names(None, "Plots", "Just these plots of the view, which then fill the space.")
    controls = Names(None, "Controls", "Just these controls, of the model or of the view.")
    embed = Flag(False, "Embed", "No header or sidebar: the plots, the player and named controls.")
    step = Whole(None, "Step", "The step at which the player stands.", (0, limits.WALK_STEPS))
    site = Whole(None, "Site", "The site that is marked in every plot.", (0, limits.SITES))
    slice_axis = Choice("z", "Slice across", "The axis that a 3D lattice is cut across.", "xyz")
    layer = Whole(0, "Layer", "The layer that is cut out.", (0, limits.SITES))
    walk_from = Choice(
        "saturated",
        "Start",
        "Uniform: every direction is as likely. Saturated: every spin is frozen along the field.",
        ("uniform", "saturated", "random"),
    )
    walk_by = Choice(
        "gmf",
        "Steps",
        "Whole steps are the paper’s G_MF. Short ones only go downhill, so they cannot cycle.",
        ("gmf", "relax"),
    )
    plots = Choice("all", "Plots", "An older way to set `only` in the Overview.", _OLD_PLOTS)
    ghost = Ghost(None, "Ghost", "The scenario that is drawn in grey, for comparison.")
    start = Point(None, "Start", "Where the walk on the landscape begins.", _ANY)

    topic = Choice("magnet", "Topic", "The part of the first lecture that is shown.", TOPICS)
    dot = Real(None, "Start the dot at m", "Where its walk begins. Empty is the usual.", (-1, 1))

    metric = Choice(
        "error",
        "Measure",
        "The paper's error ε is the length of the last step. The distance is what is left to go.",
        ("error", "distance"),
    )
    against = Choice(
        "steps", "Against", "Count steps, or the processor time they took.", ("steps", "seconds")
    )

    angle1 = Real(130.0, "Angle θ₁", "The first dipole's angle from x, in degrees.", (-180, 180))
    angle2 = Real(-40.0, "Angle θ₂", "The second dipole's angle from x, in degrees.", (-180, 180))

    draws = Whole(
        500, "Draws", "Random walls of each kind.", (1, limits.DRAWS), (10, 2000), log=True
    )

    continuum = Choice(
        "gaussian",
        "Field",
        "Gaussian: V = −Δ + m². White: independent points. Bounded: f = Q(β(O − ∫V f)).",
        ("gaussian", "white", "bounded"),
    )
    mass = Real(1.0, "Mass m", "The field fades over 1/m.", (1e-6, 1e6), (0.1, 10), log=True)
    noise = Real(1.0, "Noise c", "White noise has V⁻¹ = c·δ.", (1e-6, 1e6), (0.1, 10), log=True)
    refine = Whole(2, "Halvings of a", "How often the grid's cells are halved.", (0, 6))

    pace = Whole(1, "Pace", "Live takes this many times its usual sweeps for a frame.", (1, 30))

    truth = Choice(
        "auto",
        "Truth by",
        "Auto sums over all states where that is feasible, and samples otherwise.",
        ("auto", "monte-carlo"),
    )
    truth_plots = Choice(
        "all",
        "Plots",
        "Curves against the temperature, or the cost, or a pair of spins. Fewer plots are larger.",
        ("all", "curves", "cost", "pair"),
    )
    monte_carlo_sweeps = Whole(
        1000,
        "Sweeps",
        "Monte Carlo sweeps of the real system. The first quarter is dropped.",
        (10, limits.MONTE_CARLO_SWEEPS),
        (100, 20_000),
        log=True,
    )

    sweep = SweptKey("beta", "Sweep", "The key along the horizontal axis.")
    sweep_from = Real(None, "From", "The first value. Leave it empty for a usual one.", _ANY)
    sweep_to = Real(None, "To", "The last value. Leave it empty for a usual one.", _ANY)
    sweep2 = Choice("none", "And", "An older way to open Phases.", ["none", *SWEEPABLE])
    sweep2_from = Real(None, "From", "The second key's first value.", _ANY)
    sweep2_to = Real(None, "To", "The second key's last value.", _ANY)
    points = Whole(41, "Points", "Values of each key.", (2, limits.SWEEP_POINTS))
    quantity = Choice(
        "auto",
        "Colour by",
        "The phases in flat colours, or a quantity under their lines.",
        QUANTITIES,
    )

    response = Choice("chi", "Show", "The susceptibility, or its inverse.", ("chi", "inverse"))

    x_axis = SweptKey("temperature", "Across", "The key along the diagram’s horizontal axis.")
    x_from = Real(None, "From", "The left end. Leave it empty for a usual one.", _ANY)
    x_to = Real(None, "To", "The right end. Leave it empty for a usual one.", _ANY)
    y_axis = SweptKey("field", "Up", "The key along the diagram’s vertical axis.")
    y_from = Real(None, "From", "The lower end. Leave it empty for a usual one.", _ANY)
    y_to = Real(None, "To", "The upper end. Leave it empty for a usual one.", _ANY)
    zoom = Zoom(None, "Zoom", "The part of the diagram that is shown.", _ANY)

    plane = Choice(
        "auto", "Plane", "The plane of wavevectors that is mapped.", ("auto", "hk0", "hhl")
    )

    brush = Choice(
        "vacancy", "Paint", "What the mouse puts on the lattice.", ("vacancy", "moment", "field")
    )
    brush_moment = Real(2.0, "Moment", "The moment that is painted.", (0, 1e6), (0, 3))
    brush_field = Real(-1.0, "Field", "The field that is painted.", (-1e6, 1e6), (-3, 3))
    brush_size = Whole(1, "Brush", "The brush's width, in sites.", (1, 100), (1, 15))

    lesson = Name(None, "Lesson", "The open lesson: its file's name without .md.")
    lesson_step = Whole(1, "Lesson step", "The step of the open lesson, from 1.", (1, 1000))
    guess = Whole(None, "Prediction", "The choice that was made in this step, from 1.", (1, 100))

    def __init__(self, plots: str = "all", **values: Any) -> None:
        if values.get("view", "overview") == "overview":
            values.setdefault("only", _OLD_PLOTS[plots])
        if values.get("sweep2", "none") != "none":
            values |= {new: values.pop(old, OPTIONS[old].default) for old, new in _OLD_AXES.items()}
            values |= {"view": "phases"} if values.get("view") == "sweeps" else {}
        super().__init__(**values)

    def shows_control(self, name: str) -> bool:
        return not self.embed if self.controls is None else name in self.controls

    def changed(self) -> dict[str, Any]:
        """The keys that differ from their defaults."""
        values = {name: getattr(self, name) for name in OPTIONS}
        return {name: value for name, value in values.items() if value != OPTIONS[name].default}

    def replace(self, **changes: Any) -> "Options":
        """Another view shows all its plots and controls, as their names belong to this one."""
        if changes.get("view", self.view) != self.view:
            changes = {"only": None, "controls": None, **changes}
        return Options(**{**self.changed(), **changes})


OPTIONS: dict[str, Key] = {k: v for k, v in vars(Options).items() if isinstance(v, Key)}
