"""A scenario that is kept for comparison, as the text that the key `ghost` holds."""

import json
from functools import lru_cache

from mfcore import Scenario
from mfcore.numerics.checks import refusal
from mfcore.scenario.parameters import Key

from . import limits


class _Kept(str):
    """Text that knows its scenario, as a large one takes seconds to read back."""

    scenario: Scenario

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def text(kept: Scenario) -> str:
    made = _Kept(_as_text(kept.to_dict(defaults=False)))
    made.scenario = kept
    return made


def scenario(ghost: str | None) -> Scenario | None:
    if ghost is None:
        return None
    known = ghost.scenario if isinstance(ghost, _Kept) else Scenario(**json.loads(ghost))
    return limits.check(known)


class Ghost(Key):
    """A scenario's keys as a JSON object, or None."""

    __slots__ = ()

    def clean(self, value: object) -> object:
        if value is None or isinstance(value, _Kept) or _is_scenario(value := _as_text(value)):
            return value
        raise refusal(str(self.name), value, "a scenario within the page's limits, as JSON")


def _as_text(value: object) -> str:
    return json.dumps(value, separators=(",", ":")) if isinstance(value, dict) else str(value)


@lru_cache(maxsize=16)
def _is_scenario(ghost: str) -> bool:
    try:
        scenario(ghost)
    except (ValueError, TypeError, RecursionError):
        return False
    return True
