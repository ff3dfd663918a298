"""The temperature and the external field."""

import param

from ...system import UNITS
from ..by_site import BySite
from ..parameters import Choice, Real, Reals


class ConditionsKeys(param.Parameterized):
    beta = Real(
        1.0,
        "Coldness β = 1/kT",
        "The inverse temperature. Spins order as it grows.",
        (1e-30, 1e30),
        (0.01, 10),
        log=True,
    )
    temperature = Real(
        None,
        "Temperature",
        "Another way to give β. It is in kelvin, unless the units are reduced.",
        (1e-25, 1e25),
        (0.1, 1000),
        log=True,
    )
    units = Choice(
        "reduced",
        "Units",
        "Magnetic: Å, μB, tesla, kelvin and meV. Electric: Å, debye, V/nm, kelvin and meV.",
        UNITS,
    )
    field = BySite(
        0.2,
        "Field E",
        "The external field: one number, or one a site.",
        (-1e30, 1e30),
        (1e-6, 10),
        log=True,
    )
    field_angle = Real(
        0.0, "Field angle", "Degrees from x, in the xy plane.", (-3600, 3600), (-180, 180)
    )
    field_direction = Reals(
        None, "Field direction", "A vector of any length, in place of the angle.", (-1e30, 1e30)
    )
    field_axes = Reals(
        [1.0, 1.0, 1.0],
        "Field on each axis",
        "The field on a frame is the matrix field · diag(these three).",
        (-1e6, 1e6),
    )
    source = Real(
        0.0, "Source", "The integral of a local bump added to the field.", (-1e30, 1e30), (-5, 5)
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
