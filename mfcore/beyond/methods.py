"""The table of methods, and the functions that run them."""

from collections import deque
from collections.abc import Callable, Iterator
from math import nan
from typing import Any, NamedTuple

from ..model import Model
from ..numerics.arrays import lengths
from ..numerics.checks import choice, whole
from ..numerics.values import Values
from ..scenario import Scenario, limits
from . import belief, plefka, training
from .estimate import Estimate, Steps


class Method(NamedTuple):
    title: str
    #: Takes a model, `max_steps` or None, and the method's own options.
    steps: Callable[..., Steps]
    objection: Callable[[Model], str | None]
    options: tuple[str, ...] = ("tol",)


METHODS = {
    "tap": Method("TAP", plefka.steps, plefka.objection),
    "bethe": Method("Bethe", belief.steps, belief.objection),
    "flow": Method("Flow", training.steps, training.objection, ("samples",)),
}
_COLUMNS = [
    name + ending
    for name in ("magnetisation", "absolute_magnetisation", "order_parameter", "free_energy")
    for ending in ("", "_error")
]


def objection(model: Model, method: str) -> str | None:
    """Why a method cannot take a model, as far as that is known before it runs."""
    return METHODS[choice("method", method, METHODS)].objection(model)


def steps(
    scenario: Scenario | Values, method: str, max_steps: int | None = None, **options: Any
) -> Steps:
    """A method's steps, each of which costs nothing more unless it is called."""
    method, model = choice("method", method, METHODS), Model.of(scenario)
    if unknown := set(options) - set(METHODS[method].options):
        allowed = " and ".join(["max_steps", *METHODS[method].options])
        raise ValueError(f"{method} takes {allowed}, not {min(unknown)}")
    if max_steps is not None:
        max_steps = whole("max_steps", max_steps, 1, limits.STEPS)
    if reason := objection(model, method):
        raise ValueError(f"{method} cannot take this model: {reason}")
    return METHODS[method].steps(model, max_steps, **options)


def walk(scenario: Scenario | Values, method: str, **options: Any) -> Iterator[Estimate]:
    """Follow TAP, Bethe's approximation or a flow one step at a time.

    Parameters
    ----------
    scenario : Scenario
        The model.
    method : str
        "tap", "bethe" or "flow".
    **options
        The keyword arguments of the function of that name.

    Yields
    ------
    Estimate
        One after each step. The last is the result.

    Examples
    --------
    >>> import mfcore
    >>> chain = mfcore.Scenario(spin="ising", shape=[8], coupling="nearest", d_boundary=1)
    >>> *steps, last = mfcore.beyond.walk(chain, "bethe")
    >>> last.converged
    True
    """
    return (step() for step in steps(scenario, method, **options))


def estimate(scenario: Scenario | Values, method: str, **options: Any) -> Estimate:
    """The result of the method of that name."""
    return deque(steps(scenario, method, **options), maxlen=1)[0]()


def bethe(
    scenario: Scenario | Values, *, tol: float = 1e-10, max_steps: int | None = None
) -> Estimate:
    """Bethe's approximation, by belief propagation. It is exact on a tree, and is not a bound.

    Parameters
    ----------
    scenario : Scenario
        Ising, clock, XY or Heisenberg spins on a sparse graph, or up to 64 of them with a coupling
        of long range. Any other model raises a ValueError with the reason.
    tol : float
        It stops when no message changes by more than this.
    max_steps : int, optional
        Give up after this many steps.

    Returns
    -------
    Estimate

    Examples
    --------
    Two Ising spins are a tree, and have F = −ln cosh 1.

    >>> import mfcore
    >>> pair = mfcore.Scenario(spin="ising", shape=[2], coupling="nearest", d_boundary=1, field=0)
    >>> round(mfcore.beyond.bethe(pair).free_energy, 5)
    -0.43378
    """
    return estimate(scenario, "bethe", tol=tol, max_steps=max_steps)


def tap(
    scenario: Scenario | Values, *, tol: float = 1e-10, max_steps: int | None = None
) -> Estimate:
    """The TAP approximation: mean field, less each spin's reaction on itself.

    Its F is right to second order in βJ, and is not a bound. The result has a `warning` where the
    series does not hold.

    Parameters
    ----------
    scenario : Scenario
        Classical vector spins of up to 32 components, with any coupling but electrodes. Any other
        model raises a ValueError with the reason.
    tol : float
        The tolerance on the self-consistency of the polarization.
    max_steps : int, optional
        Give up after this many steps.

    Returns
    -------
    Estimate

    Examples
    --------
    Two hot Ising spins have F = −βJ²/2 to this order.

    >>> import mfcore
    >>> pair = mfcore.Scenario(spin="ising", shape=[2], coupling="nearest", d_boundary=1, field=0)
    >>> round(mfcore.beyond.tap(pair.replace(beta=0.2)).free_energy, 6)
    -0.1
    """
    return estimate(scenario, "tap", tol=tol, max_steps=max_steps)


def flow(
    scenario: Scenario | Values, *, samples: int = 20_000, max_steps: int | None = None
) -> Estimate:
    """An upper bound on F, within its sampling error, from a trained distribution of the spins.

    Parameters
    ----------
    scenario : Scenario
        Up to 400 free Ising, clock, XY or Heisenberg spins. It takes no endless crystal, and no
        anisotropic XY or Heisenberg spin. The scenario's `seed` fixes the random numbers.
    samples : int
        The number of fresh draws on which the trained distribution is measured.
    max_steps : int, optional
        Stop training after this many steps.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> import mfcore
    >>> pair = mfcore.Scenario(spin="ising", shape=[2], coupling="nearest", d_boundary=1, field=0)
    >>> round(mfcore.beyond.flow(pair).free_energy, 2)
    -0.43
    """
    return estimate(scenario, "flow", samples=samples, max_steps=max_steps)


def row(result: Estimate) -> dict[str, Any]:
    """A result as a row of a table, per free spin."""
    model = Model.of(result._values)
    numbers = {name: getattr(result, name) for name in _COLUMNS}
    numbers["free_energy"] /= model.free_sites
    numbers["free_energy_error"] /= model.free_sites
    order = float(lengths(result.polarization.T) @ (model.moments > 0)) / model.free_sites
    return _row(result.method, {**numbers, "order": order}, result.converged, result.warning)


def _row(method: str, numbers: dict[str, float], converged: bool, warning: str) -> dict[str, Any]:
    verdict = {"converged": converged, "optimality": "none", "warning": warning}
    return {"method": method, **numbers, **verdict}


def sweep_row(values: Values, method: str) -> dict[str, Any]:
    """One point of a sweep. If the method cannot take it, the numbers are NaN, with the reason."""
    try:
        return row(estimate(values, method))
    except ValueError as refusal:
        return _row(method, dict.fromkeys([*_COLUMNS, "order"], nan), False, str(refusal))
