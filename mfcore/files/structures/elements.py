"""Chemical elements, from the ways in which files spell them."""

import re
from collections.abc import Container
from functools import cache
from typing import Any

#: The elements whose ions usually carry a moment.
MAGNETIC = "V Cr Mn Fe Co Ni Cu Ru Os Ir Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb U Np Pu".split()  # noqa: SIM905
_COUNTED = re.compile(r"([A-Za-z][a-z]?)(\d+\.?\d*|\.\d+)?")


@cache
def data_of(symbol: str) -> Any:
    """gemmi's record of an element, or None if there is no such element."""
    import gemmi

    found = gemmi.Element(symbol) if re.fullmatch("[A-Z][a-z]?", symbol) else None
    return found if found and found.atomic_number else None


def element_in(name: str, expected: Container[str] = ()) -> str:
    """The element in a name such as Fe, FE1, Fe3+, Fe_pv or O1W. Any other name is kept.

    CO1 may be cobalt or carbon. It is carbon only if that is `expected`, and cobalt is not.
    """
    letters = re.search("[A-Za-z]+", name)
    if not letters:
        return name
    word = letters[0].capitalize()
    if word.startswith("Wat"):  # mineralogists' water, which is not tungsten
        return "O"
    known = [symbol for symbol in (word[:2], word[:1]) if data_of(symbol)]
    return next((symbol for symbol in known if symbol in expected), known[0] if known else word)


def formula_in(text: str) -> dict[str, float]:
    """The atoms in a formula such as Fe2O3 or 'FE2 O3'. It is empty if the text is no formula."""
    atoms: dict[str, float] = {}
    if re.search(r"[)\]]\s*[\d.]", text):  # a bracket with a factor
        return {}
    for word in re.sub(r"[()\[\]]", " ", text).split():
        if re.fullmatch(r"[A-Z]{2}[\d.]*", word) and data_of(word[:2].capitalize()):
            word = word.capitalize()
        parts = _COUNTED.findall(word)
        if "".join(map("".join, parts)) != word or not all(data_of(name) for name, _ in parts):
            return {}
        for name, count in parts:
            atoms[name] = atoms.get(name, 0) + float(count or 1)
    return atoms
