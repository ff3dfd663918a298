"""TAP: the second order of Plefka's expansion, for any coupling and any classical vector spin.

With C_i the covariance of spin i and K = β d J d,

    βF_TAP(m) = βF_MF(m) − ¼ Σ_ij tr(C_i K_ij C_j K_ji).

It is minimised from the mean field. The slope of the new term is Onsager's reaction field.
"""

from collections import deque
from functools import partial

import numpy as np

from ..model import Model
from ..numerics.arrays import Array, inner, lengths, peak
from ..numerics.cached import cached_property
from ..numerics.checks import real
from ..numerics.pacing import checkpoint
from ..numerics.printing import number
from ..spins.response import Response
from .estimate import Estimate, Status, Steps, estimate_of
from .reaction import Reaction, obstacle, reaction_of
from .starts import Run, from_each_phase, mean_field

_MOST_ENTRIES, _MEMORY = 20_000_000, 8
#: A descent that is outside the range of validity after so many steps is given up.
_PATIENCE = 200


def objection(model: Model) -> str | None:
    spin = model.spin
    if spin.quantum:
        return "the reaction on a quantum spin depends on its dynamics"
    if spin.restriction:
        return "it needs the fluctuations of a whole frame, and the model keeps only the diagonal"
    entries = model.sites.count * spin.components**2
    if spin.components > 32 or entries > _MOST_ENTRIES:
        return f"{model.sites.count:,} sites of {spin.components} components are past its size"
    if model.system.has_electrodes:
        return "it cannot sum the squared couplings of dipoles and their mirrors between electrodes"
    return obstacle(model)


def _matrices(response: Response, like: Array) -> Array:
    return response(np.eye(len(like))[:, :, None] * np.ones(like.shape[1]))


class Point:
    """βF_TAP of independent spins in the reduced fields t, which have no bounds."""

    def __init__(self, model: Model, squared: Reaction, t: Array) -> None:
        self.model, self.squared, self.t = model, squared, t
        law = model.spin
        self.mean, self.covariance = law.mean(t), law.susceptibility(t)
        spread = _matrices(self.covariance, t)
        self.reaction = squared(spread)
        self.field = model.gain * model.molecular_field(model.moments * self.mean)
        terms = (
            -inner(self.mean, self.field + model.gain * model.field) / 2,
            inner(t, self.mean),
            -float(law.log_partition(t) @ (model.moments > 0)),
            -inner(self.reaction, spread) / 4,
        )
        self.value, self.noise = sum(terms), 4e-15 * sum(map(abs, terms))

    @cached_property
    def force(self) -> Array:
        """−∂βF/∂⟨s⟩: the molecular field, less the reaction, less t."""
        law, t = self.model.spin, self.t
        # The third cumulant, by differences. Only a plain sphere's grows smoother with t.
        width = 2e-5 * (1.0 if law.discrete or law.anisotropic else 1 + lengths(t))
        slope = np.empty_like(t)
        for axis, unit in enumerate(np.eye(len(t))[:, :, None]):
            checkpoint()
            up, down = (_matrices(law.susceptibility(t + k * width * unit), t) for k in (1, -1))
            slope[axis] = np.einsum("abn,abn->n", self.reaction, up - down) / (4 * width)
        floor = 1e-9 * self.covariance.largest + 1e-300
        return self.field - t + self.covariance.mapped(lambda value: 1 / (value + floor))(slope)

    def expansion_parameter(self) -> float:
        """The largest eigenvalue of X → C^½ K C^½ X C^½ K C^½. Plefka's series needs it below 1.

        In a dense Ising glass it is β²J²⟨(1 − m²)²⟩, of de Almeida and Thouless.
        """
        root = _matrices(self.covariance.mapped(np.sqrt), self.t)

        def sandwich(matrices: Array) -> Array:
            return np.einsum("acn,cdn->adn", np.einsum("abn,bcn->acn", root, matrices), root)

        vector, value = np.eye(len(root))[:, :, None] * (self.model.moments > 0), 0.0
        for _ in range(40):
            if not vector.any():
                break
            vector = vector / peak(vector)
            image = sandwich(self.squared(sandwich(vector)))
            top, before = peak(image) or 1.0, value
            value = top * (inner(image / top, image / top) / inner(vector, vector)) ** 0.5
            if top < 0.5 or abs(value - before) < 1e-4 * value:
                break
            vector = image
        return value

    def estimate(self, status: Status) -> Estimate:
        model = self.model
        return estimate_of("tap", model, self.value / model.beta, model.moments * self.mean, status)


def _direction(point: Point, memory: deque[tuple[Array, Array, Array]]) -> Array:
    """The L-BFGS step in ⟨s⟩, begun from the covariance, as a change of t.

    The memory holds past changes of t, of ⟨s⟩ and of the gradient, so nothing is inverted.
    """
    change, shares = point.force.copy(), []
    for _, moved, bent in reversed(memory):
        shares.append(inner(moved, change) / inner(moved, bent))
        change -= shares[-1] * bent
    step = point.covariance(change)
    for (shifted, moved, bent), share in zip(memory, reversed(shares), strict=True):
        weight = share - inner(bent, step) / inner(moved, bent)
        step += weight * moved
        change += weight * shifted
    return change


def _lower(point: Point, change: Array) -> Point | None:
    reach = 1 + peak(point.t) / 2
    change = change * (reach / max(peak(change), reach))
    for _ in range(30):
        checkpoint()
        trial = Point(point.model, point.squared, point.t + change)
        gain = 1e-4 * max(inner(point.force, trial.mean - point.mean), 0.0)
        if trial.value <= point.value - gain + point.noise:
            return trial
        change = change / 3
    return None


def _run(model: Model, squared: Reaction, tol: float, m: Array, numbers: range) -> Run:
    point = Point(model, squared, model.gain * model.molecular_field(m))
    memory: deque[tuple[Array, Array, Array]] = deque(maxlen=_MEMORY)
    for step in numbers:
        residual = peak(model.spin.mean(point.t + point.force) - point.mean)
        if residual <= tol:
            break
        lower = _lower(point, _direction(point, memory))
        if lower is None and not memory:
            break
        if lower is not None:
            moved, bent = lower.mean - point.mean, point.force - lower.force
            memory.append((lower.t - point.t, moved, bent))
            point = lower
        if lower is None or not inner(moved, bent) > 1e-300:
            memory.clear()
        if step == numbers[-1] or (step % _PATIENCE == 0 and point.expansion_parameter() > 1):
            break
        yield partial(point.estimate, Status(step))
    parameter = point.expansion_parameter()
    warning = (
        "TAP is outside its range of validity: Plefka's expansion needs a parameter below 1, "
        f"and here it is {number(parameter, 3)}."
    )
    reason = (
        "F is stationary at second order in the coupling. It is neither exact nor a bound."
        if residual <= tol
        else f"Not converged: after {step:,} steps a spin is {residual:.1e} from its equation."
    )
    return point.estimate(Status(step, residual <= tol, reason, warning if parameter >= 1 else ""))


def steps(model: Model, max_steps: int | None, *, tol: float = 1e-10) -> Steps:
    tol, squared = real("tol", tol, 0, 1e300), reaction_of(model)
    # The reaction can make a transition discontinuous, as it does on the square lattice.
    disorder_is_sound = Point(model, squared, model.gain * model.field).expansion_parameter() < 1
    run = partial(_run, model, squared, tol)
    return from_each_phase(mean_field(model), run, max_steps or 4000, disorder_is_sound)
