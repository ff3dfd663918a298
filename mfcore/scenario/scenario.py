"""The one flat set of keys that describes a model, in Python, files, links and widgets."""

import math
from types import SimpleNamespace
from typing import Any, cast

import param

from ..couplings import COUPLINGS
from ..numerics.checks import brief, suggestion
from ..spins import SPINS
from . import limits
from .parameters import Choice, Edges, Flags, Key, Positions, Real, Reals, Shape, Whole
from .rules import check


class Scenario(param.Parameterized):
    """A spin model and its temperature. The defaults are the paper's dipolar chain.

    A bad value, or keys that contradict each other, raise a ValueError that names the key.

    >>> Scenario(beta=0.5, shape=[200])
    Scenario(shape=[200], beta=0.5)
    """

    spin = Choice("xy", "Spin", "What one spin can do.", SPINS)
    dim = Whole(3, "Dimension p", "The number of components of a sphere spin.", (1, 1000), (1, 12))
    states = Whole(6, "States N", "The number of directions of a clock spin.", (2, 360), (2, 16))

    shape = Shape(
        [100],
        "Size",
        "Sites along each of one to three axes. The first runs from boundary to boundary.",
        (1, limits.SITES),
    )
    spacing = Real(
        1.0, "Spacing a", "The distance between neighbours.", (1e-6, 1e6), (0.25, 4), log=True
    )
    periodic = Flags(
        False, "Periodic", "Whether an axis closes on itself: one flag, or one an axis."
    )
    positions = Positions(
        None, "Positions", "Your own sites, in place of the lattice: rows x, y, z.", (-1e12, 1e12)
    )

    coupling = Choice("dipolar", "Coupling", "How two spins interact.", COUPLINGS)
    strength = Real(
        1.0,
        "Strength J",
        "Scales every coupling. A negative value makes an antiferromagnet.",
        (-1e12, 1e12),
        (-2, 2),
    )
    exponent = Real(
        1.0,
        "Exponent α",
        "The power law falls as 1/r^α. At 0 all pairs are alike.",
        (0, 50),
        (0, 6),
    )
    kernel_range = Real(
        1.0,
        "Kernel range",
        "The length over which a Gaussian or exponential kernel falls.",
        (1e-6, 1e6),
        (0.1, 10),
        log=True,
    )
    edges = Edges(
        None, "Edges", "Your own graph: rows i, j, J, from site 0, each pair once.", (-1e12, 1e12)
    )

    beta = Real(
        1.0,
        "Coldness β = 1/kT",
        "The inverse temperature. Spins order as it grows.",
        (1e-15, 1e15),
        (0.01, 10),
        log=True,
    )
    field = Reals(
        0.2,
        "Field E",
        "The external field: one number, or one a site.",
        (-1e15, 1e15),
        (1e-6, 10),
        log=True,
    )
    field_angle = Real(
        0.0, "Field angle", "Degrees from x, in the xy plane.", (-3600, 3600), (-180, 180)
    )
    field_axes = Reals(
        [1.0, 1.0, 1.0],
        "Field on each axis",
        "The field on a frame is the matrix field · diag(these three).",
        (-1e6, 1e6),
    )
    source = Real(
        0.0, "Source", "The integral of a local bump added to the field.", (-1e12, 1e12), (-5, 5)
    )
    source_position = Reals(
        [0.5, 0.5, 0.5],
        "Source position",
        "Where the bump is, as a fraction of the box along each axis.",
        (0, 1),
    )
    source_width = Real(
        0.0,
        "Source width",
        "The bump's standard deviation. At 0 it fills one cell.",
        (0, 1e6),
        (0, 3),
    )

    d_bulk = Real(1.0, "Bulk moment", "The dipole moment far from the ends.", (0, 1e6), (0, 3))
    d_boundary = Real(
        2.0, "End moment", "The dipole moment of the two end layers.", (0, 1e6), (0, 3)
    )
    d_decay = Real(
        0.0,
        "Moment decay",
        "The number of layers over which the end moment fades into the bulk's.",
        (0, 1e9),
        (0, 20),
    )
    moments = Reals(
        None, "Moments", "One moment a site, in place of the profile. 0 is a vacancy.", (0, 1e6)
    )

    pinned = Choice(
        "none",
        "Pinned wall",
        "Freezes the first layer: along x, at random angles, or at given ones.",
        ("none", "aligned", "uniform", "gaussian", "given"),
    )
    pinned_angles = Reals(
        None, "Wall angles", "Degrees, one for each site of a given wall.", (-3600, 3600)
    )
    pinned_width = Real(
        45.0, "Wall range", "Random wall angles lie within this many degrees of x.", (0, 180)
    )
    pinned_sigma = Real(
        15.0,
        "Wall σ",
        "The Gaussian's σ in degrees, before it is cut to the range.",
        (0, 1e6),
        (0, 90),
    )

    samples = Whole(
        1000,
        "MCMC samples",
        "Metropolis samples a site in each sweep. The noise falls as 1/√samples.",
        (1, limits.SAMPLES),
        (10, 100_000),
        log=True,
    )
    grid_points = Whole(
        100,
        "Angular grid",
        "The fewest angles that message passing uses. It takes more for a sharp distribution.",
        (4, 4096),
        (4, 400),
    )
    seed = Whole(
        0, "Seed", "The same seed gives the same random numbers.", (0, 2**63 - 1), (0, 100)
    )

    def __init__(self, /, **values: Any) -> None:
        for name in values:
            key(name)
        super().__init__(**values)
        check(snapshot(self))

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and name != "name":
            key(name)
        super().__setattr__(name, value)

    @property
    def sites(self) -> int:
        """The number of sites, with vacancies and pinned ones."""
        return math.prod(self.shape) if self.positions is None else len(self.positions)

    def to_dict(self, defaults: bool = True) -> dict[str, Any]:
        """The keys and their values. With `defaults=False`, only those that differ."""
        values = {name: getattr(self, name) for name in KEYS}
        return {k: v for k, v in values.items() if defaults or v != KEYS[k].default}

    def replace(self, /, **changes: Any) -> "Scenario":
        """A copy with some keys changed."""
        return Scenario(**{**self.to_dict(defaults=False), **changes})

    def __copy__(self) -> "Scenario":
        return self.replace()

    def __repr__(self) -> str:
        shown = self.to_dict(defaults=False)
        return f"Scenario({', '.join(f'{k}={brief(v)}' for k, v in shown.items())})"

    __str__ = __repr__


KEYS: dict[str, Key] = {k: v for k, v in vars(Scenario).items() if isinstance(v, Key)}
_DEFAULTS = {name: declared.default for name, declared in KEYS.items()}
_LISTS = [name for name, default in _DEFAULTS.items() if isinstance(default, list)]


class _Snapshot(SimpleNamespace):
    sites = Scenario.sites
    to_dict = Scenario.to_dict
    replace = Scenario.replace


def snapshot(scenario: Scenario) -> Scenario:
    """A read-only stand-in that later changes do not reach. `replace()` makes it a Scenario again.

    A real copy, and Param's attribute lookups, would take a third of a small model's solve.
    """
    if isinstance(scenario, _Snapshot):
        return scenario
    if not isinstance(scenario, Scenario):
        raise ValueError(
            f"scenario must be a Scenario, not a {type(scenario).__name__}: "
            "make one with Scenario(...) or load(...)"
        )
    assigned = vars(scenario).get("_assigned", {})
    values = {**_DEFAULTS, **assigned}
    for name in {*_LISTS, *assigned}:
        if isinstance(values[name], list):  # it may have been changed in place
            value = getattr(scenario, name)
            same = value == _DEFAULTS[name]
            values[name] = _DEFAULTS[name] if same else KEYS[name].clean(value)
    return cast(Scenario, _Snapshot(**values))


def key(name: Any) -> Key:
    """The declaration of a key."""
    if name not in KEYS:
        raise ValueError(f"unknown key {brief(name)}: {suggestion(name, KEYS)}")
    return KEYS[name]
