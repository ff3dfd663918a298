"""Training a flow from the mean field, and measuring it on fresh samples.

For any distribution q, the mean of βH + ln q over q is at least βF. Training lowers that mean along
its natural gradient. The samples that judge the result play no part in training or in stopping it,
so the estimate has no bias.
"""

from collections import deque
from collections.abc import Iterable
from functools import partial
from itertools import islice

import numpy as np

from ..model import Model, State
from ..numerics.arrays import EPSILON, Array, lengths, peak
from ..numerics.checks import whole
from ..numerics.pacing import checkpoint
from ..solvers.descent import descend
from .bonds import bonds_of, is_endless
from .estimate import Errors, Estimate, Status, Steps, estimate_of
from .grids import fits_a_grid
from .network import Batch, Network
from .starts import mean_field

MOST_SPINS, _MOST_COMPONENTS = 400, 11
_BATCH, _WINDOW, _COOLING, _DEFAULT_STEPS = 512, 20, 30, 600
_COLDEST = 1e8
_RATE, _RIDGE = 0.7, 2e-3
_BOUND = "F is an upper bound within its error, which is from {:,} fresh samples."


def objection(model: Model) -> str | None:
    spin = model.spin
    if not fits_a_grid(spin):
        return "it takes classical spins with finitely many states, and XY and Heisenberg spins"
    if is_endless(model):
        return "it draws a finite system, not an endless crystal; use images = 'nearest'"
    if spin.anisotropic and not spin.discrete:
        return "its layers cannot hold the anisotropy of an XY or Heisenberg spin; use tap or bethe"
    if not 0 < np.count_nonzero(model.moments) <= MOST_SPINS:
        return f"it takes 1 to {MOST_SPINS} free spins, not {np.count_nonzero(model.moments):,}"
    if spin.components > _MOST_COMPONENTS:
        return f"it takes spins of up to {_MOST_COMPONENTS} components, not {spin.components}"
    fields = peak(model.gain) * (peak(model.field) + peak(model.moments) * model.coupling.row_sum)
    if not spin.discrete and fields > _COLDEST:
        return "it is so cold that rounding would hide the spins' fluctuations; lower beta"
    return None


def _phases(model: Model, m: Array) -> tuple[Array, Array]:
    """The reduced fields of the mean field and of the minima near its images, with their shares."""
    turns = [-np.eye(len(m))]
    counts = model.spin.state_counts
    if counts is not None and len(m) > 1 and counts[0] <= 12:
        turns = [np.linalg.matrix_power(model.spin.symmetries[0], k) for k in range(1, counts[0])]
    found = [model.respond(model.molecular_field(m))]
    for turn in turns:
        start = model.respond(model.molecular_field(turn @ m))
        state = deque(islice(descend(start, 1e-10 * model.unit), 200), maxlen=1)[0].state
        if all(_distance(state, other) > 1 for other in found):
            found.append(state)
    energies = model.beta * np.array([state.free_energy for state in found])
    # A difference within rounding is none, however cold it is.
    excess = np.maximum(energies - energies.min() - 100 * EPSILON * peak(energies), 0.0)
    shares = np.exp(-excess[excess < 8])
    fields = np.array([(model.gain * state.source)[:, model.moments > 0] for state in found])
    return fields[excess < 8], shares / shares.sum()


def _distance(first: State, second: State) -> float:
    """The sum of the two KL divergences between product distributions."""
    return first.model.beta * float(((first.source - second.source) * (first.m - second.m)).sum())


def _learn(network: Network, batch: Batch, rate: float) -> None:
    """One natural-gradient step. Fisher's matrix has a block a spin, so the step is the regression
    of the losses on each spin's scores."""
    known, samples = len(network.shares), len(batch.losses)
    losses = batch.losses - batch.losses.mean()
    losses = np.clip(losses, -5 * np.abs(losses).mean(), 5 * np.abs(losses).mean())
    losses -= losses.mean()
    member = np.eye(known)[:, batch.phase]
    changes, length = [], 0.0
    for site, weights in enumerate(network.weights):
        checkpoint()
        t = batch.fields[site] + weights[:, batch.phase]
        surprise = batch.spins[site] - network.laws[site].mean(t)
        inputs = np.vstack([member, network.inputs(batch.spins, batch.pulls[site], site)])
        scores = (surprise[:, None] * inputs).reshape(-1, samples)
        slope = scores @ losses / samples
        if network.spin.discrete:
            # A batch misses rare flips, so their share of Fisher's matrix is taken from the law.
            root = network.laws[site].susceptibility(t).mapped(np.sqrt)
            columns = root(np.eye(len(t))[:, :, None] * np.ones(samples)).swapaxes(0, 1)
            scores = (columns[:, None] * inputs[:, None]).reshape(len(slope), -1)
        fisher = scores @ scores.T / samples
        # The ridge stills what the batch has not seen. A cold continuous spin's scores go as 1/t.
        ridge = _RIDGE if network.spin.discrete else _RIDGE / (1 + lengths(t).mean()) ** 2
        fisher.flat[:: len(fisher) + 1] += ridge + 1e-11 * fisher.trace()
        change = np.linalg.solve(fisher, slope)
        if network.spin.discrete:
            # A spin that one step froze would never flip again, and so never learn.
            change /= max(rate * peak(change.reshape(len(t), -1) @ inputs), 1.0)
        changes.append(change)
        length += changes[-1] @ slope
    # Noise grows with the weights a sample, and no step may move q by more than about one nat.
    rate *= 1 / (1 + sum(map(len, changes)) / samples)
    rate = min(rate, (1 / max(length, 1e-300)) ** 0.5)
    for weights, change in zip(network.weights, changes, strict=True):
        weights -= rate * change.reshape(weights.shape)
    excess = member @ losses / (member.sum(axis=1) + 1)
    shares = np.maximum(network.shares * np.exp(-np.clip(rate * excess, -0.5, 0.5)), 1e-12)
    network.shares = shares / shares.sum()


def _measured(model: Model, network: Network, batch: Batch) -> Array:
    """By sample: the loss, its rounding, the magnetisation, its size, the order, then the spins."""
    m = (model.moments[network.free, None, None] * batch.spins).swapaxes(0, 1)
    along = np.tensordot(model.field_pattern[:, network.free], m, 2) / model.free_sites
    rounding = 8 * EPSILON * np.abs(batch.energies)
    spins = batch.spins.reshape(-1, len(rounding))
    sizes = [along, *(order(m) for order in network.orders)]
    return np.vstack([batch.losses, rounding, *sizes, spins])


def _estimate(model: Model, network: Network, batches: Iterable[Batch], status: Status) -> Estimate:
    origin, total, squares, samples = np.zeros(1), np.zeros(1), np.zeros(1), 0
    for batch in batches:
        values = _measured(model, network, batch)
        origin = origin if samples else values.mean(axis=1)
        values -= origin[:, None]
        total, squares = total + values.sum(axis=1), squares + (values**2).sum(axis=1)
        samples += values.shape[1]
    means = origin + total / samples
    errors = np.sqrt(np.maximum(squares - total**2 / samples, 0.0) / (samples * (samples - 1)))
    # States too rare to be drawn hold about 1/samples of q, and the scatter cannot show them.
    unseen = np.ones_like(errors) / samples
    unseen[0] *= min(max(map(peak, network.weights)), 1.0)
    unseen[2:5] *= peak(model.moments)
    errors = np.hypot(errors, unseen)
    m, m_error = np.zeros((2, *model.field.shape))
    for out, by_spin in (m, means), (m_error, errors):
        out[:, network.free] = by_spin[5:].reshape(len(network.free), -1).T
        out *= model.moments
    f_error = float(errors[0] + means[1]) / model.beta
    size, order = ((float(means[k]), float(errors[k])) for k in (3, 4))
    spread = Errors(f_error, m_error, float(errors[2]), size, order)
    trial = network if status.reason != Status(0).reason else None
    return estimate_of("flow", model, float(means[0]) / model.beta, m, status, trial, spread)


def _has_settled(history: list[float]) -> bool:
    """Whether the last window of losses is no lower than the one before, to within their noise or
    to 0.5% of all that has been gained."""
    if len(history) < 2 * _WINDOW or len(history) % _WINDOW:
        return False
    before, last = np.reshape(history[-2 * _WINDOW :], (2, -1))
    noise = np.diff(last).std() / _WINDOW**0.5
    return bool(before.mean() - last.mean() <= max(noise, 0.005 * (history[0] - last.mean())))


def _run(model: Model, m: Array, samples: int, max_steps: int) -> Steps:
    rng = np.random.default_rng([model.options.seed, 5])
    network = Network(model, bonds_of(model), *_phases(model, m))
    history: list[float] = []
    # The rate falls to nothing over the last steps, which takes the noise out of the weights.
    cooling = min(_COOLING, max_steps // 3)
    end, settled = max_steps, False
    while len(history) < end:
        batch = network.draw(_BATCH, rng)
        history.append(float(batch.losses.mean()))
        yield partial(_estimate, model, network, [batch], Status(len(history)))
        _learn(network, batch, _RATE * min((end - len(history) + 1) / (cooling + 1), 1.0))
        if len(history) <= end - cooling and not settled and _has_settled(history):
            end, settled = len(history) + cooling, True
    reason = "F has stopped falling." if settled else f"Not converged: stopped after {end:,} steps."
    sizes = np.diff([*range(0, samples, 2048), samples])
    fresh = (network.draw(size, rng) for size in sizes)
    result = _estimate(
        model, network, fresh, Status(end, settled, f"{reason} {_BOUND.format(samples)}")
    )
    yield lambda: result


def steps(model: Model, max_steps: int | None, *, samples: int = 20_000) -> Steps:
    samples = whole("samples", samples, 100, 10**8)
    return _run(model, mean_field(model), samples, max_steps or _DEFAULT_STEPS)
