"""The paper's Appendix E: generalised simulated annealing over the angles of XY spins.

At fixed angles θ, G_MF finds the magnitudes, which gives the objective f(θ). SciPy's
`dual_annealing` searches over θ in rounds, and each new lowest state is a step of the walk.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, dots, peak
from ..numerics.pacing import checkpoint
from .descent import noise
from .protocol import TOLERANCE, Move, Settings, Stop

MAX_SITES = 1000
_EVALUATIONS_A_ROUND = 600
_IDLE_ROUNDS = 2


def objection(model: Model) -> str | None:
    if model.spin.components != 2 or model.spin.discrete or not model.spin.turnable:
        return "it searches over one angle a site, so it needs the spin xy"
    if model.spin.anisotropic:
        return "it takes each mean to lie along its field, which anisotropy does not allow"
    if model.sites.count > MAX_SITES:
        return f"it is limited to {MAX_SITES:,} sites"
    return None


class Objective:
    """f(θ) over the free sites, with a record of each new lowest state."""

    def __init__(self, model: Model) -> None:
        self.model, self.free = model, model.moments > 0
        self.records: list[State] = []
        self.lowest = np.inf
        #: Of the magnitudes. The error of f is its square.
        self.rtol = 1e-6
        self._saturation = model.saturation()
        self._last: tuple[bytes, State, Array] | None = None

    def state(self, angles: Array) -> tuple[State, Array]:
        """The state whose magnitudes are self-consistent at these angles, and its unit vectors."""
        if self._last is None or self._last[0] != angles.tobytes():
            units = np.zeros_like(self.model.field)
            units[:, self.free] = np.cos(angles), np.sin(angles)
            self._last = angles.tobytes(), self._magnitudes(units), units
        return self._last[1:]

    def _magnitudes(self, units: Array) -> State:
        """They carry a sign. Cut off at zero, they would leave f flat where a spin points back."""
        model = self.model
        along = dots(units, model.molecular_field(units * dots(units, self._saturation)))
        mixing, last = 1.0, np.inf
        for _ in range(300):
            state = model.respond(along * units)
            change = dots(units, state.field) - along
            size = peak(change)
            if size <= self.rtol * peak(along) or size * peak(model.gain) < 1e-15:
                break
            if size >= last:  # frustrated bonds make the plain walk overshoot
                mixing = max(mixing / 2, 0.1)
            along, last = along + mixing * change, size
        return state

    def __call__(self, angles: Array) -> float:
        checkpoint()
        state = self.state(angles)[0]
        if state.free_energy < self.lowest:
            self.lowest = state.free_energy
            self.records.append(state)
        return state.free_energy

    def gradient(self, angles: Array) -> Array:
        """Minus the torque. The magnitudes are at a minimum, so their change does not count."""
        state = self.state(angles)[0]
        return (state.m[1] * state.field[0] - state.m[0] * state.field[1])[self.free]


def _half_range(model: Model) -> float:
    """With J ≥ 0, no spin turns farther from x than the wall and the field do."""
    pulls = np.hstack([model.direction[:, None] * model.applied, model.whole(0 * model.field)])
    widest = peak(np.arctan2(pulls[1], pulls[0] + 0.0))
    if model.coupling.nonnegative and widest < 1.4:
        return max(np.pi / 4, widest + 0.05)
    return np.pi  # two periods of f, so that no minimum lies on the edge of the box


def annealing(model: Model, settings: Settings) -> Iterator[Move]:
    from scipy.optimize import dual_annealing, root

    objective, half = Objective(model), _half_range(model)
    count = int(objective.free.sum())
    rng = np.random.default_rng([model.options.seed, 2])
    angles = rng.uniform(-half, half, count)
    if settings.start is not None:
        angles = np.clip(np.arctan2(*settings.start.m[::-1, objective.free]), -half, half)
    best = objective.state(angles)[0]
    yield Move(best)

    bounds = [(-half, half)] * count
    local = {
        "method": "L-BFGS-B",
        "jac": objective.gradient,
        "bounds": bounds,
        "options": {"ftol": 1e-11, "gtol": 1e-6 / model.beta, "maxiter": 200},
    }
    idle = 0
    while count and idle < _IDLE_ROUNDS:
        before = objective.lowest
        result = dual_annealing(
            objective,
            bounds,
            maxiter=max(1, _EVALUATIONS_A_ROUND // (2 * count)),
            minimizer_kwargs=dict(local),
            rng=rng,
            x0=angles,
        )
        angles = result.x
        best = objective.state(angles)[0]
        idle = idle + 1 if before - best.free_energy < 1e7 * noise(best) else 0
        yield from map(Move, objective.records)
        objective.records.clear()

    # Values of f resolve the angles only to 1e-8 at best. The root of the torque is sharper.
    if count:
        objective = Objective(model)
        objective.rtol = 1e-13
        best = objective.state(angles)[0]
        scale = peak(model.moments) * peak(best.field) or 1.0
        options = {
            "fatol": 1e-14 * scale * count**0.5,
            "ftol": 0.0,
            "maxfev": 2000,
            "sigma_0": 1 / scale,
        }
        with np.errstate(all="ignore"):  # a zero torque divides zero by zero in its step length
            polished = root(objective.gradient, angles, method="df-sane", options=options).x
        if np.isfinite(polished).all():
            state = objective.state(polished)[0]
            best = state if state.free_energy <= best.free_energy + 100 * noise(best) else best
    residual = peak(model.polarize(best.field) - best.m)
    if residual <= max(settings.tol, TOLERANCE * model.unit):
        yield Move(best, Stop(True, "Further rounds of annealing found nothing lower."))
    else:
        yield Move(best, Stop(False, f"Annealing ended {residual:.1e} short of self-consistency."))
