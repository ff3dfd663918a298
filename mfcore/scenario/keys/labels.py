"""The user's own names for the sites."""

from typing import Any

import param

from ...numerics.checks import brief, is_number, refusal
from ..parameters import Key, is_none, listed

_LONGEST = 200


class Labels(Key):
    """Different names, or None. A whole number is taken as its digits."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_none(value):
            return None
        if isinstance(value, str):
            raise refusal("labels", value, 'a list of names, such as ["a", "b"]')
        places: dict[str, int] = {}
        for site, label in enumerate(listed(value)):
            if is_number(label) and abs(label) < 1e30 and label == int(label):
                label = str(int(label))
            if not (isinstance(label, str) and label.isprintable() and 0 < len(label) <= _LONGEST):
                allowed = f"one line of text, of 1 to {_LONGEST} characters"
                raise refusal(f"labels[{site}]", label, allowed)
            if (first := places.setdefault(str(label), site)) != site:
                raise ValueError(f"labels: sites {first} and {site} are both {brief(str(label))}")
        return list(places)


class LabelsKeys(param.Parameterized):
    labels = Labels(None, "Labels", "Your own name for each site. Exports keep them.")
