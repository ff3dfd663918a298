"""One round of the search: which starts it makes, and how much work each gets."""

from collections.abc import Iterator

import numpy as np

from ...model import State
from ...numerics.arrays import Array
from ...proofs.flips import bonds, find_flips
from . import starts
from .bifurcation import bifurcate
from .flock import Stack
from .metropolis import Annealer
from .race import Race
from .waves import Waves, has_waves

#: Beyond this many colours, a sweep is slower than the bifurcation.
_MOST_COLOURS = 40


def _lengths(effort: float) -> Iterator[float]:
    """The work of each round, over the first's. Long rounds do best, so they grow fast."""
    length, left = 1.0, effort
    while left > 0:
        yield length
        left -= length
        length = left if left < 12 * length else 4 * length


class Rounds:
    def __init__(self, race: Race) -> None:
        self.race, self.batch, self.model = race, race.batch, race.batch.model
        model = self.model
        self.rng = np.random.default_rng(model.options.seed)
        self.flips = find_flips(model)
        #: Where all couplings and fields agree, the uniform starts find the phases.
        self.plain = model.coupling.nonnegative and model.field.min() >= 0 and model.spin.uniform
        self.lattice = has_waves(model) and not self.plain
        #: The starts of each kind. Small models can afford more.
        self.width = int(np.clip(280 / model.field.size**0.5, 1, 1 if self.plain else 16))

    def opening(self) -> Iterator[State]:
        """The starts that need no search: uniform states, waves and the leading modes."""
        signs = None
        if self.flips is not None and (self.flips.balanced & (self.flips.signs < 0)).any():
            signs = self.flips.signs
        fields = [starts.uniform_starts(self.batch, signs)]
        if self.lattice:
            yield from self._waves()
        yield from self._descents(1.0, fields)

    def _waves(self) -> Iterator[State]:
        model, waves = self.model, Waves(self.model)
        patterns = waves.stars(self.rng)
        if model.field.any():
            triads = waves.triads(self.rng, self.width + 2)
            patterns = np.concatenate([patterns[:3], triads]) + 0.2 * model.saturation()
        yield from self.race.run(self._shaken(starts.after(self.batch, patterns)))
        # Well below the transition, a short period that locks to the lattice can beat the peak.
        if len(locked := waves.short_periods(self.rng, self.width + 2)):
            yield from self.race.run(self._shaken(starts.after(self.batch, locked)))

    def rest(self, effort: float) -> Iterator[State]:
        """The first round's other starts, and then longer rounds."""
        race = self.race
        for number, length in enumerate(_lengths(effort)):
            if number:
                yield from self._descents(length**0.5, [])
            if self.model.spin.components == 1 and self.modes.critical < 1 and not self.plain:
                yield from self._signs(self.modes, length)
            yield from self._by_part()
            if not number and (self.plain or (not race.small and race.tally(race.lowest)[0] > 1)):
                continue
            for _ in range(round(4 * length**0.5)):
                before = race.entries[0]
                children = starts.offspring(race, self.rng, round(self.width * length**0.5))
                yield from race.run(self._shaken(children), independent=False)
                yield from self._by_part()
                if not number and race.reached(before, race.lowest):
                    break

    def _by_part(self) -> Iterator[State]:
        if self.flips is not None and np.ptp(self.flips.parts[self.model.moments > 0]):
            yield from self.race.run(self.race.best_by_part(self.flips.parts), independent=False)

    def _descents(self, scale: float, fields: list[Stack]) -> Iterator[State]:
        """Race `fields` against the leading modes and random states, some of them cooled."""
        race, batch, model, rng = self.race, self.batch, self.model, self.rng
        width = round(self.width * scale)
        runs = 1 if self.lattice and width < 4 else min(width, 3)
        self.modes = modes = starts.leading_modes(model, rng, runs, 1 + (width > 6))
        patterns = modes.patterns
        if model.field.any() or not model.spin.symmetric:
            patterns = np.concatenate([patterns, -patterns[: max(1, len(patterns) // 2)]])
        if race.small or self.plain or modes.critical >= 1:
            fields.append(starts.after(batch, patterns))
        fields.append(starts.scattered(batch, rng, max(1, width if race.small else width // 3)))
        if modes.critical < 1 and not self.plain:
            noise = batch.applied + 0.05 * starts.scattered(batch, rng, max(1, width - 3))
            seeds = np.concatenate([starts.after(batch, 0.15 * patterns), noise], axis=1)
            steps = int(min(30 + 4 * model.free_sites**0.5, 120) * scale)
            fields.insert(0, (yield from starts.cooled(race, seeds, modes.critical, steps, rng)))
        yield from race.run(self._shaken(np.concatenate(fields, axis=1)))

    def _shaken(self, fields: Stack) -> Stack:
        """A symmetric start would stop at a saddle."""
        return fields + 0.01 * starts.scattered(self.batch, self.rng, fields.shape[1])

    def _signs(self, modes: starts.Modes, length: float) -> Iterator[State]:
        """Starts from the lowest arrangements of spins that are all up or down."""
        model, count = self.model, self.model.free_sites
        links = bonds(model.coupling, model.moments > 0)
        annealer = None
        if links is not None and links.nnz < 2 * _MOST_COLOURS * count:
            annealer = Annealer(model, links)
        if annealer is None or annealer.colours > _MOST_COLOURS:
            steps = int(length * min(100 + 4 * count, 1000, 100 + 3e6 / count))
            annealer, runs = None, bifurcate(model, modes, 2 * self.width, steps, self.rng)
        else:
            assert links is not None
            replicas = 32 if count <= 30_000 else 8
            sweeps = min(
                1.5 * count + 100, 950 + 5000 * count / (links.nnz + count), 3e7 / count + 100
            )
            runs = annealer.anneal(replicas, int(length * sweeps), self.rng, length > 1)
        for signs in runs:
            yield from self.race.glance(self._after(signs[:1]))
        yield from self.race.run(self._after(signs), annealer is None or length == 1)
        if annealer is not None:
            yield from self.race.run(self._after(annealer.spliced(signs[:12])), False)

    def _after(self, signs: Array) -> Stack:
        return starts.after(self.batch, (signs * self.model.moments)[:, None])
