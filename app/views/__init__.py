"""The tabs. A new view is one file here, one line below, and its name in `options.VIEW_NAMES`."""

from .applications.continuum import Continuum
from .applications.interface import Interface
from .base import View
from .explore.paint import Paint
from .explore.sweeps import Sweeps
from .lessons.index import Lessons
from .quality.scaling import Scaling
from .quality.truth import Truth
from .walk.landscape import Landscape
from .walk.overview import Overview
from .walk.race import Race
from .walk.theory import Theory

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
