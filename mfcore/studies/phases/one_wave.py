"""A phase that mixes several waves is named after one of them, if that alone has the same F.

The stripes of the J₁–J₂ Heisenberg magnet are the usual case. Mean field lets those along x and
along y mix freely, and a search finds some mixture.
"""

import numpy as np

from ...numerics.arrays import Array
from .survey import Sample, Survey
from .textures import spectrum


def _strongest_alone(source: Array, shape: tuple[int, ...]) -> Array | None:
    """A state's uniform part and its strongest wave, with the power of all. None if that is all."""
    waves, power, strongest = spectrum(source, shape)
    kept = np.zeros(shape)
    kept[*strongest] = kept[*-strongest] = 1.0
    if (own := (kept * power).sum()) >= (1 - 1e-13) * power.sum():
        return None
    kept *= np.sqrt(power.sum() / own)
    kept.flat[0] = 1.0
    axes = range(1, 1 + len(shape))
    return np.fft.ifftn(waves * kept[..., None], axes=axes).real.reshape(source.shape)


def prefer_one_wave(survey: Survey, lowest: list[Sample]) -> None:
    """Try it on the most ordered of each phase's `lowest` states."""
    model = survey.symmetry.model
    if not (model.system.is_lattice and all(model.sites.periodic) and model.spin.rotates):
        return
    usable = [x for x in lowest if x.source.size and x.invariants[0] > 0.01 and 0 not in x.point]
    ranked = sorted(usable, key=lambda sample: sample.invariants[0])
    for phase, mixed in {sample.phase: sample for sample in ranked}.items():
        if phase.texture or phase.broken.equal == survey.symmetry.unbroken.equal:
            continue
        if (start := _strongest_alone(mixed.source, model.sites.shape)) is None:
            continue
        found = survey.family.minimise(np.array([mixed.point]), start[None], leave_saddles=False)
        (pure,) = survey.samples(found, [mixed.point])
        ties = not (survey.is_lower(pure, mixed) or survey.is_lower(mixed, pure))
        if ties and _strongest_alone(found.source[0], model.sites.shape) is None:
            survey.merge(mixed, pure)
            mixed.phase.example = found.m[0]
