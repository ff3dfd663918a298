"""Where the descents begin."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...model import Model, State
from ...numerics.arrays import Array, peak
from ...numerics.lanczos import ritz_pairs
from .flock import Flock, Stack, Stepper
from .race import Race

_STAGES = 10


class Modes(NamedTuple):
    """The patterns that order first, as (patterns, components, sites), best first."""

    patterns: Array
    #: β_c over the model's β.
    critical: float
    #: The least eigenvalue over the greatest.
    spread: float


def after(batch: Stepper, polarizations: Array) -> Stack:
    """The molecular fields of (states, components, sites)."""
    return batch.scaled(batch.model.molecular_field(polarizations) * (batch.model.moments > 0))


def uniform_starts(batch: Stepper, signs: Array | None) -> Stack:
    """Disorder, both senses of the field's axis, a spin-S's plateaus, and the pattern `signs`."""
    model = batch.model
    spin, axis = model.spin, model.preferred_axis[:, None]
    directions = [axis, -axis] if model.field.any() or not spin.symmetric else [axis]
    if signs is not None:
        directions.append(axis * signs)
    states = [
        model.moments * spin.saturated(direction + 0 * model.field) for direction in directions
    ]
    states += [size * model.saturation() for size in (0.0, *spin.plateaus)]
    return after(batch, np.array(states))


def leading_modes(model: Model, rng: np.random.Generator, runs: int, each: int) -> Modes:
    """Each run of Lanczos's method finds another mixture of the modes that are degenerate."""
    strongest = model.beta * peak(model.moments) ** 2 * model.coupling.row_sum
    spin = model.spin.cooled(min(1.0, 3 / strongest))
    shares = model.moments / peak(model.moments)
    root = spin.susceptibility(np.zeros_like(model.field)).mapped(lambda x: shares * np.sqrt(x))
    steps = int(min(4 * model.free_sites**0.5 + 8, 300))
    values, vectors = ritz_pairs(
        lambda y: root(model.coupling(root(y))) / model.coupling.row_sum,
        rng.standard_normal((runs, *model.field.shape)),
        steps,
        each,
    )
    top = max(float(values.max()), 1e-6)
    patterns = root(vectors)
    sizes = np.sqrt((patterns**2).sum(axis=(1, 2), keepdims=True) / model.free_sites)
    patterns *= peak(model.moments) / np.maximum(sizes, 1e-30)
    return Modes(patterns, 1 / (top * strongest), float(values.min()) / top)


def scattered(batch: Stepper, rng: np.random.Generator, count: int) -> Stack:
    """Fields in random directions, of about the size that random spins make."""
    model = batch.model
    spins = model.spin.observe(model.spin.random(rng, (count, model.sites.count)))
    spins = spins * rng.uniform(0.1, 0.5, spins.shape[1:]) * (model.moments > 0)
    return spins.astype(np.float32)


def cooled(
    race: Race, fields: Stack, critical: float, steps: int, rng: np.random.Generator
) -> Generator[State, None, Stack]:
    """Down in temperature from β_c, slowest just below it, where domains are cheap to move."""
    batch, flock = race.batch, Flock.at_rest(fields)
    for stage, excess in enumerate(np.geomspace(0.01, 3, _STAGES)):
        if (cooling := critical * (1 + excess)) >= 1:
            break
        # A field can hold a state symmetric until well below β_c, so it needs fresh seeds.
        seeds = 0.005 * scattered(batch, rng, fields.shape[1])
        flock.fields[...] += seeds
        flock.anchors[...] += seeds
        values = batch.advance(flock, steps // _STAGES, float(np.float32(cooling)))
        if stage % 3 == 2:
            yield from race.glance(flock.fields[:, [values.argmin()]])
    return flock.fields


def offspring(race: Race, rng: np.random.Generator, count: int) -> Stack:
    """The lowest state reversed, blended with others, and scrambled in part."""
    batch = race.batch
    best, *others = (entry.field[:, None] for entry in race.rivals(1 + count))
    made = [2 * batch.applied - best] if batch.applied.any() else []
    for other in others[: count // 2]:
        sign = 1 if batch.applied.any() or rng.random() < 0.5 else -1
        made.append((best + sign * other) / 2)
    kicks = max(count - len(made), 1)
    kicked = rng.random((kicks, best.shape[-1])) < rng.uniform(0.1, 0.6, (kicks, 1))
    made.append(np.where(kicked, scattered(batch, rng, kicks), best))
    return np.concatenate(made, axis=1)
