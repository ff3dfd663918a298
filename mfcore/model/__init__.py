"""A scenario as arrays, a state of its spins, and the results that hold one."""

from .model import Model, State
from .solution import Optimality, Solution, Step, model_of, state_of, step_error

__all__ = ["Model", "Optimality", "Solution", "State", "Step", "model_of", "state_of", "step_error"]
