"""The one flat set of keys that describes a model, and the frozen copy that the core reads."""

import warnings
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, Self

from param.parameterized import batch_call_watchers

from ..numerics.checks import brief
from ..numerics.frozen_lists import FrozenList, LongTuple
from ..numerics.markup import html_table
from ..numerics.values import Values, loosened
from .by_site import check_shapes
from .glossary import parameters_section
from .keys import DEFAULTS, KEYS, AllKeys, key
from .numbering import FileEdges, tied
from .reading import site_count
from .rules import check
from .units import UNITS, agree, overlaid, reciprocal, require_agreement

_READ = attrgetter(*KEYS)
_FROZEN_DEFAULTS = Values(DEFAULTS)
#: A shorter list is checked again in no time.
_LONG = 1000

_HELP = f"""A spin model, its temperature and its field, as one flat set of keys.

{parameters_section()}

Notes
-----
The defaults are Shen and Willard's dipolar chain. Each key is also an attribute that you can read
and set. A bad value, or keys that contradict each other, raise a ValueError that names the key.
A scenario is a `param.Parameterized`, so watchers, subclasses and `pn.Param` work with it.

Examples
--------
>>> from mfcore import Scenario
>>> Scenario(beta=0.5, shape=[200])
Scenario(shape=[200], beta=0.5)
"""


class Scenario(AllKeys):
    __doc__ = _HELP

    def __init__(self, /, **values: Any) -> None:
        for name in values:
            if name not in KEYS and name not in type(self).param:
                key(name)
        if isinstance(values.get("edges"), FileEdges):
            values |= _file_edges(type(self), values)
        self._building = True
        super().__init__(**values)
        del self._building
        if "beta" in values and values.get("temperature") is not None and self.temperature:
            require_agreement(KEYS["beta"].clean(values["beta"]), self.temperature, self.units)
        self._reconcile("beta" if "beta" in values else "temperature")
        freeze(self)

    def _reconcile(self, given: str) -> None:
        """A temperature sets β, and another β clears the temperature."""
        if self.temperature is None:
            return
        if given != "beta":
            self.beta = reciprocal(self.temperature, self.units)
        elif not agree(self.beta, self.temperature, self.units):
            self.temperature = None

    def __setattr__(self, name: str, value: Any) -> None:
        # A subclass may keep attributes of its own. Here, an unknown name is a misspelt key.
        if type(self) is Scenario and not (name.startswith("_") or hasattr(Scenario, name)):
            key(name)
        if name == "edges" and isinstance(value, FileEdges):
            self.param.update(_file_edges(self, {name: value}))
        elif name in ("beta", "temperature", "units") and "_building" not in vars(self):
            with batch_call_watchers(self):
                super().__setattr__(name, value)
                self._reconcile(name)
        else:
            super().__setattr__(name, value)

    @property
    def sites(self) -> int:
        """The number of sites, with vacancies and pinned ones."""
        return site_count(self)

    def to_dict(self, defaults: bool = True) -> dict[str, Any]:
        """The keys and their values.

        Parameters
        ----------
        defaults : bool
            Whether to include the keys that are at their defaults.

        Examples
        --------
        >>> from mfcore import Scenario
        >>> Scenario(spin="ising", beta=0.5).to_dict(defaults=False)
        {'spin': 'ising', 'beta': 0.5}
        """
        values = dict(zip(KEYS, _READ(self), strict=True))
        return values if defaults else _unusual(values, type(self))

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some keys changed.

        Parameters
        ----------
        **changes
            Keys and their new values. A new `beta` or `temperature` replaces the other.

        Examples
        --------
        >>> from mfcore import Scenario
        >>> Scenario(spin="ising", beta=0.5).replace(temperature=4)
        Scenario(spin='ising', temperature=4.0)
        """
        kind = type(self)
        own = {
            name: getattr(self, name)
            for name, declared in kind.param.objects(instance=False).items()
            if name not in KEYS and name != "name" and not declared.readonly
        }
        made = kind.__new__(kind)  # a subclass's constructor may take other arguments
        Scenario.__init__(made, **overlaid({**own, **self.to_dict(defaults=False)}, changes))
        return made

    def __copy__(self) -> Self:
        return self.replace()

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in super().__getstate__().items() if k != "_frozen"}

    def __repr__(self) -> str:
        shown = self.to_dict(defaults=False)
        return f"{type(self).__name__}({', '.join(f'{k}={brief(v)}' for k, v in shown.items())})"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        """The keys that say what the model is, and all those that are not at their defaults."""
        shown = {"spin", "coupling", "field", "beta" if self.temperature is None else "temperature"}
        shown |= {"shape"} if self.positions is None else set()
        shown |= set(self.to_dict(defaults=False))
        rows = {name: brief(value) for name, value in self.to_dict().items() if name in shown}
        if self.units != "reduced":
            units = UNITS[self.units]
            names = units.length, units.moment, units.field, units.temperature, units.energy
            rows["units"] += f" ({', '.join(names)})"
        sites = f"{self.sites:,} site{'s' * (self.sites != 1)}"
        title = f"{type(self).__name__} of {sites}. Other keys have their defaults."
        return html_table(title, rows.items())


def _file_edges(holder: Scenario | type[Scenario], changes: dict[str, Any]) -> dict[str, Any]:
    """The keys that tie a file's edges to the sites of a scenario or its class, with changes."""
    held = {k: v for k, v in zip(KEYS, _READ(holder), strict=True) if not _same(v, DEFAULTS[k])}
    tie = tied({**held, **changes})
    if tie.doubtful:
        warnings.warn(tie.reading, stacklevel=3)
    return tie.keys


def _same(first: Any, second: Any) -> bool:
    try:
        return first is second or (type(first) is type(second) and bool(first == second))
    except ValueError:  # arrays, which a subclass's own parameters may hold
        return False


def _unusual(values: dict[str, Any], kind: type[Scenario]) -> dict[str, Any]:
    """The values that differ from the documented defaults, or from this class's."""
    return {
        name: value
        for (name, value), usual in zip(values.items(), _READ(kind), strict=True)
        if not (_same(value, DEFAULTS[name]) and _same(value, usual))
        and (name != "beta" or values["temperature"] is None)
    }


def _with_beta(values: Values) -> Values:
    if values.temperature is None:
        return values
    return values.changed(beta=reciprocal(values.temperature, values.units))


def freeze(scenario: Scenario | Values) -> Values:
    """The scenario's values as they are now, checked. Later changes do not reach them.

    They are read as any caller would read them, so that watchers, class-level defaults and
    subclasses all count. The last copy serves for as long as they stay the same.
    """
    if isinstance(scenario, Values):
        return scenario
    if not isinstance(scenario, Scenario):
        raise ValueError(
            f"scenario must be a Scenario, not a {type(scenario).__name__}: "
            "make one with Scenario(...) or load(...)"
        )
    now = _READ(scenario)
    seen, frozen = vars(scenario).get("_frozen", (None, None))
    if not _same(now, seen):
        # Cleaned again, as a list may have been changed in place, or a key declared anew.
        changes = {
            name: KEYS[name].cleaned(value)
            for name, value in zip(KEYS, now, strict=True)
            if not _same(value, DEFAULTS[name])
        }
        frozen = _with_beta(_FROZEN_DEFAULTS.changed(**changes))
        check_shapes(frozen, changes)
        check(frozen)
        vars(scenario)["_frozen"] = tuple({**DEFAULTS, **changes}.values()), frozen
    return frozen


def with_frozen_lists(scenario: Scenario) -> Scenario:
    """An equal scenario whose long lists are read-only, so that `replace` need not read them."""
    frozen = freeze(scenario)
    lists = {
        name: FrozenList(name, LongTuple(getattr(frozen, name)))
        for name, value in scenario.to_dict(defaults=False).items()
        if type(value) is list and len(value) > _LONG
    }
    return scenario.replace(**lists) if lists else scenario


def varied(values: Values, **changes: Any) -> Values:
    """Frozen values with some keys changed, and checked."""
    changes = {name: key(name).clean(value) for name, value in changes.items()}
    if "beta" in changes and changes.setdefault("temperature", None) is not None:
        require_agreement(changes["beta"], changes["temperature"], values.units)
    made = _with_beta(values.changed(**changes))
    check_shapes(made, changes)
    check(made)
    return made


def scenario_of(values: Values | Mapping[str, Any]) -> Scenario:
    """A Scenario of frozen values, or of a file's keys and the documented defaults."""
    if isinstance(values, Values):
        values = {name: loosened(value) for name, value in vars(values).items()}
    for name in values:
        key(name)
    given = {"beta": values["beta"]} if "beta" in values else {}
    return Scenario(**{**_unusual({**DEFAULTS, **values}, Scenario), **given})
