"""Site-by-site mean field theory of finite spin models, after Shen and Willard's directed walk.

The public names are those in `__all__`, here and in `theory`, `studies`, `beyond`, `continuum` and
`files`.
"""

from . import beyond, continuum, files, studies, theory
from .cli.view import view
from .files import load, save
from .model import Solution, Step
from .plotting import plot
from .scenario import Scenario
from .solvers import solve, walk
from .version import __version__

__all__ = [
    "Scenario",
    "Solution",
    "Step",
    "__version__",
    "beyond",
    "continuum",
    "files",
    "load",
    "plot",
    "save",
    "solve",
    "studies",
    "theory",
    "view",
    "walk",
]
