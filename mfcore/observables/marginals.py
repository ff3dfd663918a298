"""One spin at a time: its distribution, potential of mean force, entropy and molecular field."""

from typing import NamedTuple

import numpy as np

from ..model import Model, Solution, State, Step, state_of
from ..numerics.arrays import Array, Indices, dots
from ..numerics.checks import whole
from ..spins import Spin


class Marginal(NamedTuple):
    """One spin's distribution ν as it turns from x towards y. A frame turns about z.

    An Ising spin's levels are the cosines of `degrees`. A quantum spin has Husimi's distribution.
    """

    degrees: Array
    #: ν against the normalised uniform measure, so a free spin has 1.
    density: Array
    #: The potential of mean force, −kT ln ν.
    pmf: Array


def circle_pmf(
    model: Model, sources: Array, sites: Indices, plane: tuple[int, int] = (0, 1)
) -> Array:
    """The PMF (sites, angles) of spins in the fields `sources`, given as whole vectors.

    The angle of a vector spin runs from component `plane[0]` towards `plane[1]`.
    """
    states = model.spin.circle()[1]
    if plane != (0, 1):
        flat, states = states[:2], np.zeros_like(states)
        states[list(plane)] = flat
    return -model.spin.at(sites).log_density(model.gain[sites] * sources, states) / model.beta


def marginal(result: Solution | Step, site: int) -> Marginal:
    """The distribution of the free spin at `site`, counted from 0.

    Parameters
    ----------
    result : Solution or Step
        A mean field, or a step on the way to one.
    site : int
        It must not be pinned or vacant.

    Examples
    --------
    >>> import mfcore
    >>> spin = mfcore.Scenario(spin="ising", shape=[1], d_boundary=1, field=1, beta=1)
    >>> sorted(mfcore.theory.marginal(mfcore.solve(spin), 0).density.round(3).tolist())
    [0.238, 1.762]
    """
    state = state_of(result)
    model = state.model
    site = whole("site", site, 0, model.sites.count - 1)
    if model.moments[site] == 0:
        raise ValueError(f"site = {site} is not allowed: it is pinned or vacant, so it has no PMF")
    ion, t = model.spin.ion(site), model.gain[site] * model.vectors(state.source[:, [site]])
    degrees, states = ion.circle()
    log_density = ion.log_density(t, states)[0]
    return Marginal(degrees, np.exp(log_density), -log_density / model.beta)


def reduced_fields(state: State) -> Array:
    """t = β d h at each site, as whole vectors."""
    return state.model.vectors(state.model.gain * state.source)


def site_entropies(state: State) -> Array:
    model = state.model
    return model.law.entropy(model.gain * state.source) * (model.moments > 0)


def entropies(result: Solution | Step) -> Array:
    """Each site's entropy in units of k. A free spin, a pinned one and a vacancy have 0.

    Parameters
    ----------
    result : Solution or Step
        A mean field, or a step on the way to one.

    Examples
    --------
    >>> import mfcore
    >>> frozen = mfcore.solve(mfcore.Scenario(spin="ising", shape=[2], beta=100))
    >>> mfcore.theory.entropies(frozen).round(4).tolist()
    [-0.6931, -0.6931]
    """
    return site_entropies(state_of(result))


def molecular_field(result: Solution | Step) -> Array:
    """The paper's E_MF = E + J m, as (sites, components), in the unit of `field`.

    It is zero where there is no free spin.

    Parameters
    ----------
    result : Solution or Step
        A mean field, or a step on the way to one.

    Examples
    --------
    >>> import mfcore
    >>> magnet = mfcore.solve(mfcore.load("textbook"))
    >>> mfcore.theory.molecular_field(magnet)[0].round(3).tolist()
    [3.102]
    """
    state = state_of(result)
    model = state.model
    return (model.vectors(state.field) * (model.moments > 0) / model.system.units.zeeman).T


def activation(spin: Spin, t: Array) -> tuple[Array, Array]:
    """Q(t) and the entropy, of the first site, along x, an easy axis, or a frame's identity."""
    spin = spin.ion(0)
    along = spin.saturated(np.zeros((spin.components, 1)))
    field = along * t
    return dots(along, spin.mean(field)) / spin.norm_squared, spin.entropy(field)
