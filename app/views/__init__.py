"""The tabs. A new view is one file here, one line below, and its name in `options.VIEW_NAMES`."""

from .base import View
from .continuum import Continuum
from .interface import Interface
from .landscape import Landscape
from .lessons import Lessons
from .overview import Overview
from .paint import Paint
from .race import Race
from .scaling import Scaling
from .sweeps import Sweeps
from .theory import Theory
from .truth import Truth

VIEWS: dict[str, type[View]] = {
    "overview": Overview,
    "landscape": Landscape,
    "race": Race,
    "theory": Theory,
    "interface": Interface,
    "scaling": Scaling,
    "continuum": Continuum,
    "truth": Truth,
    "sweeps": Sweeps,
    "paint": Paint,
    "lessons": Lessons,
}
