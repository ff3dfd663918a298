from .scenario import Scenario
from .solution import Solution, Step
from .solvers import solve, walk
