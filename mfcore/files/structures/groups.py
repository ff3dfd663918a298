"""A CIF's symmetry operators: those that it lists, or else those of its group's symbol."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...geometry.symmetry import Operators
from ...numerics.arrays import Array
from ...numerics.checks import brief
from ..reading import Doubt, counted
from .cif_items import Block, Item

#: An operator is a 4×4 matrix of whole numbers, with its translation in these parts of a cell.
_PARTS = 2**6 * 3**3 * 5**4 * 7 * 11 * 13
_MOST_OPERATORS = 20_000
_TERM = re.compile(r"([+-]?)(\d{1,9}/[1-9]\d{0,8}|\d{0,9}\.\d{1,20}|\d{1,9})?\*?([xyz]?)")
_SYMBOL = r"(symmetry_)?space_group_name_h-m(_alt|_full|_ref)?"
_NUMBER = "space_group_it_number|symmetry_int_tables_number"
_INVERSION = "-x,-y,-z"


class Setting(NamedTuple):
    """One way to read a file's symmetry."""

    name: str
    operators: Operators
    #: Its choice of origin, "1" or "2", if the file leaves that open.
    origin: str = ""
    notes: tuple[str, ...] = ()


def _operator(text: str) -> np.ndarray:
    """As in -x+1/2,y,z. A magnetic operator's time reversal moves no atom, and is left out."""
    plain = re.sub(r"x([123])", lambda found: "xyz"[int(found[1]) - 1], text.lower())
    parts, matrix = re.sub(r"[\s']", "", plain).split(","), np.diag([0, 0, 0, 1])
    for row, part in enumerate(parts[:3]):
        terms = [term for term in _TERM.findall(part.replace("*", "")) if any(term)]
        if "".join(map("".join, terms)) != part.replace("*", ""):
            matrix[row] = 0
            break
        for sign, size, axis in terms:
            number = Fraction(f"{sign}{size or 1}")
            if axis and number.denominator == 1:
                matrix[row, "xyz".index(axis)] += int(number)
            elif not axis:  # 0.333 is a third
                near = Fraction(round(12 * number), 12)
                rounded = "." in size and abs(number - near) < 0.7 * 10 ** -len(size.split(".")[1])
                matrix[row, 3] += round(
                    _PARTS * ((near if rounded and len(size) > 3 else number) % 1)
                )
    if abs(round(np.linalg.det(matrix[:3, :3]))) != 1:
        raise ValueError(f"{brief(text)} is not a symmetry operator such as -x+1/2,y,z")
    return _wrapped(matrix)


def _wrapped(matrices: np.ndarray) -> np.ndarray:
    matrices[..., :3, 3] %= _PARTS
    return matrices


def _as_operators(matrices: np.ndarray) -> Operators:
    return Operators(matrices[:, :3, :3], matrices[:, :3, 3] / _PARTS)


def _completed(listed: np.ndarray) -> np.ndarray:
    """The listed operators, each once, and then those of their products that are missing."""
    group = {np.eye(4, dtype=int).tobytes(): np.eye(4, dtype=int)}
    generators: list[np.ndarray] = []
    for matrix in listed:
        if matrix.tobytes() in group:
            continue
        generators.append(matrix)
        new = np.array(list(group.values()))
        while len(new):
            products = _wrapped(np.array(generators)[:, None] @ new).reshape(-1, 4, 4)
            found = {one.tobytes(): one for one in products if one.tobytes() not in group}
            group |= found
            new = np.array(list(found.values()))
            if len(group) > _MOST_OPERATORS or np.abs(products[:, :3, :3]).max() > 100:
                raise ValueError("the symmetry operators form no space group; is one mistyped?")
    return np.array(list(({one.tobytes(): one for one in listed} | group).values()))


def _matrices(item: Item) -> np.ndarray:
    if len(item.values) > _MOST_OPERATORS:
        raise ValueError(f"line {item.line}: there are more than {_MOST_OPERATORS:,} operators")
    try:
        return np.array([_operator(text) for text in item.values])
    except ValueError as error:
        raise ValueError(f"in the loop at line {item.line}, {error}") from None


def _listed(block: Block, item: Item) -> Setting:
    listed = _matrices(item)
    if centrings := block.find(r".*centering_(xyz|algebraic)"):
        if len(listed) * len(centrings.values) > _MOST_OPERATORS:
            raise ValueError(f"line {item.line}: there are more than {_MOST_OPERATORS:,} operators")
        listed = _wrapped(_matrices(centrings)[:, None] @ listed).reshape(-1, 4, 4)
    group, notes = _completed(listed), []
    if missing := len(group) - len(np.unique(listed, axis=0)):
        notes.append(Doubt(f"Its operators imply {missing:,} more, which were added."))
    named = _named(block.word(_SYMBOL))
    if named and len(group) == 1 < len(named.operations()):
        notes.append(
            Doubt(f"It names the group {_title(named)}, but lists only x,y,z, which wins.")
        )
    return Setting(f"its {counted(len(group), 'operator')}", _as_operators(group), "", (*notes,))


def _title(group: Any) -> str:
    return str(group.xhm().replace(" ", ""))


@cache
def _generators() -> dict[str, list[str]]:
    lines = Path(__file__).with_name("generators.txt").read_text().splitlines()
    return {name: rest for name, *rest in map(str.split, lines) if name != "#"}


def operators_of(group: Any) -> Operators:
    """The operators of one of gemmi's groups, in the order of the International Tables."""
    if _title(group) not in _generators():
        return _as_operators(np.array([_operator(one.triplet()) for one in group.operations()]))
    matrices = np.eye(4, dtype=int)[None]
    for text in _generators()[_title(group)]:
        generator = _operator(text)
        if text == _INVERSION:
            more = [matrices * np.where(np.arange(4) < 3, -1, 1)]
        else:
            more = [_wrapped(generator @ matrices)]
            twice, shifts = generator @ generator, (generator[:3, :3] == np.eye(3)).all()
            third = np.trace(generator[:3, :3]) == 0 or (shifts and _wrapped(twice)[:3, 3].any())
            more += [_wrapped(twice @ matrices)] if third else []
        matrices = np.concatenate([matrices, *more])
    return _as_operators(matrices)


def _origin_in(symbol: str) -> tuple[str, str]:
    """The symbol without its choice of origin or axes, and that choice. S and Z are the ICSD's."""
    found = re.fullmatch(
        r"(?i)(.{2,}?)\s*(?::\s*([12HR])|\s([SZ])|([SZHR])|\sHR|\(?origin\D*([12])\)?)", symbol
    )
    if not found:
        return symbol, ""
    choice = "".join(filter(None, found.groups()[1:])).upper()
    return found[1], {"S": "1", "Z": "2"}.get(choice, choice)


def _named(symbol: str) -> Any:
    """gemmi's group of a Hermann–Mauguin symbol, short or full, or None."""
    import gemmi

    spaced = re.sub(r"[_(){}$]", "", _origin_in(symbol)[0])
    # A full symbol, such as P 21/b 21/n 21/m, has axes that the short one leaves out.
    parts = re.fullmatch(r"(.?)((?:4[12]?|63?)/)?(.*)", spaced.replace(" ", ""), re.DOTALL)
    assert parts
    short = parts[1] + (parts[2] or "") * ("3" not in parts[3]) + re.sub("21?/", "", parts[3])
    found = (gemmi.find_spacegroup_by_name(name) for name in (spaced, short) if name)
    return next(filter(None, found), None)


def _groups(block: Block) -> Iterator[Any]:
    """The settings that the file's symbols and number allow, the standard one first."""
    import gemmi

    symbol, number = block.word(_SYMBOL), block.word(_NUMBER)
    named = _named(symbol)
    if named and number.isdecimal() and named.number != int(number) != 0:
        raise ValueError(
            f"its group {brief(symbol)} has the number {named.number}, but it states "
            f"{brief(number)}; correct one of them, or list the symmetry operators"
        )
    if not named and symbol:
        raise ValueError(f"its group {brief(symbol)} is not known; list the symmetry operators")
    bare, choice = _origin_in(symbol)
    code = block.word("space_group_it_coordinate_system_code|symmetry_space_group_setting")
    choice = choice or (code[:1] if code[:1] in ("1", "2") else "")
    for group in gemmi.spacegroup_table_itb():
        if not named:
            fits = str(group.number) == number
        elif named.crystal_system_str() == "monoclinic" and len(bare.split()) < 4:
            fits = group.hm == named.hm or _without_ones(group.hm) == _without_ones(named.hm)
        else:
            fits = group.hm == named.hm
        if fits and (group.ext not in "12" or choice not in ("1", "2") or group.ext == choice):
            yield group
    if named and named.hm not in {group.hm for group in gemmi.spacegroup_table_itb()}:
        yield named


def _without_ones(symbol: str) -> list[str]:
    """A short monoclinic symbol does not say which axis is unique."""
    return [word for word in symbol.split() if word != "1"]


def _fits(operators: Operators, vectors: Array) -> bool:
    """Whether the cell's lengths and angles have the symmetry."""
    metric, rotations = vectors @ vectors.T, operators.rotations
    scale = np.sqrt(np.outer(np.diag(metric), np.diag(metric)))
    return bool(
        (np.abs(rotations.swapaxes(1, 2) @ metric @ rotations - metric) < 0.01 * scale).all()
    )


def _of_hall_symbol(block: Block) -> Any:
    """gemmi's operators. A faulty Hall symbol is passed over if there is another symbol."""
    import gemmi

    if not (hall := block.word("(symmetry_)?space_group_name_hall")).strip("?."):
        return None
    try:
        return gemmi.symops_from_hall(re.sub("[_;]", " ", hall))
    except (RuntimeError, ValueError):
        if block.word(_SYMBOL):
            return None
        raise ValueError(f"its Hall symbol {brief(hall)} is not valid") from None


def _settings(block: Block) -> list[Setting]:
    import gemmi

    magnetic = block.find(r".*magn.*operation_(xyz|algebraic)")
    plain = block.find(r"symmetry_equiv_pos_as_xyz_?|space_group_symop.*operation_(xyz|algebraic)")
    if listed := magnetic or plain:
        return [_listed(block, listed)]
    if (operators := _of_hall_symbol(block)) is not None:
        if group := gemmi.find_spacegroup_by_ops(operators):
            return [Setting(_title(group), operators_of(group))]
        return [_listed(block, Item(0, [one.triplet() for one in operators]))]
    if groups := list(_groups(block)):
        guess = "It gives only the group's number, so {} is a guess. To be sure, add the symbol."
        several = not block.word(_SYMBOL) and len({group.hm for group in groups}) > 1
        return [
            Setting(
                _title(group),
                operators_of(group),
                group.ext if group.ext in "12" else "",
                (Doubt(guess.format(_title(group))),) * several,
            )
            for group in groups
        ]
    if block.find(r".*(name_bns|bns_name|number_bns|bns_number)") or block.word(_NUMBER):
        raise ValueError("it has no known symbol of its group, and no operators; list them")
    note = Doubt("It gives no symmetry, so the atoms that it lists are taken as the whole cell.")
    return [Setting("P1", _as_operators(np.eye(4, dtype=int)[None]), "", (note,))]


def settings_of(block: Block, vectors: Array) -> list[Setting]:
    """The ways to read the file's symmetry that its cell allows, the likeliest first."""
    settings = _settings(block)
    if fitting := [one for one in settings if _fits(one.operators, vectors)]:
        return fitting
    raise ValueError(
        f"the cell's lengths and angles do not have the symmetry of {settings[0].name}"
    )
