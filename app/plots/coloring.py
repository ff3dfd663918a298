"""The colour of a spin. Every scale is fixed by what the quantity can be, so weak order is pale.

Opposite spins always differ: a spin on one axis runs from orange to blue, and one that turns has a
hue for its angle.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from PIL import ImageColor

from mfcore.model import Model
from mfcore.numerics.arrays import Array, lengths, peak, quotient

from . import look

#: By the number of components that a colour shows, the levels to which each is rounded.
_LEVELS = {2: 41, 3: 13}
_GREY, _DARK = 0.74, 0.2


def _rgb(colors: Any) -> Array:
    return np.array([ImageColor.getrgb(color) for color in colors]) / 255


def _hue(degrees: Array) -> Array:
    turns = (degrees + 180) / 360 % 1
    return _rgb(look.HUES)[np.rint(turns * (len(look.HUES) - 1)).astype(int)]


def _hex(rgb: Array) -> tuple[str, ...]:
    return tuple(f"#{row.tobytes().hex()}" for row in np.rint(255 * rgb.clip(0, 1)).astype("u1"))


@cache
def _vector_palette(components: int) -> tuple[str, ...]:
    """A colour for each point of a grid of vectors. A third component makes it light or dark."""
    levels = _LEVELS[components]
    grid = np.indices((levels,) * components).reshape(components, -1) * 2 / (levels - 1) - 1
    x, y, *rest = (grid / np.maximum(lengths(grid), 1))[..., None]
    middle = _GREY if rest else _rgb([look.NO_ORDER])
    rgb = middle + np.hypot(x, y) * (_hue(np.degrees(np.arctan2(y, x))[:, 0]) - middle)
    for z in rest:
        rgb += z * np.where(z > 0, 1 - _GREY, _GREY - _DARK)
    return _hex(rgb)


class Coloring(NamedTuple):
    #: "sign", "angle" or "state" for spins, or a name for any other quantity.
    kind: str
    #: What the colour bar shows, with its colours and its ends.
    label: str
    palette: Any
    span: tuple[float, float]
    #: Its rows take a spin to the one, two or three numbers that set the colour.
    basis: Array | None = None
    #: A sentence on what the colour bar leaves out.
    note: str = ""

    @property
    def components(self) -> int:
        return 1 if self.basis is None else len(self.basis)

    def scale(self) -> tuple[Any, float, float]:
        """The palette that `values` are looked up in, and its ends."""
        if self.components == 1:
            return self.palette, *self.span
        palette = _vector_palette(self.components)
        return palette, -0.5, len(palette) - 0.5

    def shares(self, model: Model, m: Array) -> Array:
        """The numbers that set each site's colour, from −1 to 1. They are NaN at a vacancy."""
        assert self.basis is not None
        most = model.all_moments * model.spin.norm_squared**0.5
        return np.where(most > 0, quotient(self.basis @ m, most), np.nan)

    def values(self, shares: Array) -> Array:
        """One number a site. For a vector it is a place in the palette, and a tenth of the
        vector's length is added for the tooltip."""
        if self.components == 1:
            return shares[0]
        levels = _LEVELS[self.components]
        digits = np.rint((shares + 1) * (levels - 1) / 2).clip(0, levels - 1)
        places = np.tensordot(levels ** np.arange(self.components)[::-1], digits, 1)
        return places + np.minimum(lengths(shares), 1) / 10

    def reader(self) -> dict[str, int]:
        """What assets/js/spin_tooltip.js needs to turn one of `values` back into words."""
        states = len(self.palette) * (self.kind == "state")
        levels = _LEVELS.get(self.components, 0)
        return {"components": self.components, "levels": levels, "states": states}

    def rgba(self, values: Array) -> Array:
        """The colours of `values` as bytes along a new last axis. A vacancy is clear."""
        palette, low, high = self.scale()
        places = np.nan_to_num((values - low) / (high - low)) * len(palette)
        table = np.rint(255 * np.c_[_rgb(palette), np.ones(len(palette))]).astype(np.uint8)
        return table[places.clip(0, len(palette) - 1).astype(int)] * np.isfinite(values)[..., None]


def _by_sign(axis: Array, label: str) -> Coloring:
    return Coloring("sign", label, look.SIGNS, (-1, 1), axis[None])


def _along_strongest(model: Model, m: Array) -> Coloring:
    """The sign along the direction of the most ordered site."""
    axis = m[:, lengths(m).argmax()] if peak(m) > 1e-6 * model.unit else model.preferred_axis
    main = int(np.abs(axis).argmax())
    axis = axis * np.sign(axis[main]) / np.linalg.norm(axis)
    if len(m) == 3 and model.spin.arrow and axis[main] > 0.9999:
        return _by_sign(axis, f"m_{'xyz'[main]}/d")
    return _by_sign(axis, "m/d along the most ordered spin")


def _by_state(model: Model) -> Coloring:
    """A hue for each of a few states that are not directions in space."""
    states = model.spin.circle()[1].T
    turns = 2 * np.pi * np.arange(len(states)) / len(states)
    basis = np.linalg.lstsq(states, np.c_[np.cos(turns), np.sin(turns)], rcond=None)[0].T
    palette, span = _hex(_hue(np.degrees(turns))), (0.5, len(states) + 0.5)
    basis *= model.spin.norm_squared**0.5
    return Coloring("state", "likeliest state", palette, span, basis.astype(float), "Pale is weak.")


def _by_angle(components: int, axes: list[int]) -> Coloring:
    """The first two axes give the hue, and a third one the lightness."""
    first, second, *third = ("xyz"[axis] for axis in axes)
    note = "Pale is weak."
    if third:
        note = f"Grey is weak, white is +{third[0]} and dark is −{third[0]}."
    label = f"angle from {first} to {second} (°)"
    return Coloring("angle", label, look.HUES, (-180, 180), np.eye(components)[axes], note)


def coloring(model: Model, m: Array, *, fluctuating: bool = False) -> Coloring:
    """The simplest colours that tell apart the means m, (components, sites).

    With `fluctuating`, they also serve real spins, which point in any direction.
    """
    spin, noise = model.spin, 1e-6 * model.unit

    def used(part: Array, share: float) -> bool:
        return bool(part.size and peak(part) > max(share * peak(m), noise))

    if len(m) == 1:
        return _by_sign(np.ones(1), "m/d")._replace(note="Blue is up, and orange is down.")
    if spin.discrete and not spin.spatial:
        return _by_state(model)
    if not spin.arrow or used(m[3:], 0.1):
        return _along_strongest(model, m)
    if fluctuating and len(m) > 2:
        return _by_angle(len(m), [2, 0, 1] if used(m[2], 0.9) else [0, 1, 2])
    if not used(m[2:], 0.1):
        return _by_angle(len(m), [0, 1])
    signed = _along_strongest(model, m)
    assert signed.basis is not None
    across = m - signed.basis.T @ (signed.basis @ m)
    return _by_angle(len(m), [0, 1, 2]) if used(across, 0.1) else signed
