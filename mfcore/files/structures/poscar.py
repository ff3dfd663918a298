"""VASP's POSCAR and CONTCAR, of every version."""

import re
from collections.abc import Iterator

import numpy as np

from ...numerics.checks import brief
from ..lines import Line, Lines
from ..reading import Doubt, some
from ..tables.columns import NUMBER
from .elements import data_of, element_in, formula_in
from .rounding import fraction_errors, length_errors
from .structure import MOST_ATOMS, Site, Structure


def _scales(line: Line, vectors: np.ndarray) -> np.ndarray:
    """A factor for each Cartesian axis. One negative number is the cell's volume."""
    three = len(line.words) > 2 and all(map(NUMBER.fullmatch, line.words[:3]))
    scales, volume = line.reals(3 if three else 1, "the scale"), abs(np.linalg.det(vectors))
    if not three and scales[0] < 0 and volume:
        scales = (-scales / volume) ** (1 / 3)
    if (scales <= 0).any():
        raise line.fault("the scale must be positive")
    return scales * np.ones(3)


def _names_and_counts(lines: Lines) -> tuple[list[str], list[int]]:
    """VASP 4 has no names. Both lists go on in the next line if they are long."""
    names: list[str] = []
    counts: list[int] = []
    while not (line := lines.take("the counts of atoms")).words[0].isdecimal():
        if NUMBER.fullmatch(line.words[0]):
            raise line.fault("the counts of atoms must come before their positions")
        names += line.words
    while True:
        counts += line.wholes(sum(map(str.isdecimal, line.words)), "the counts of atoms")
        if not all(map(str.isdecimal, lines.peek() or [""])):
            break
        line = lines.take("the counts of atoms")
    if names and len(names) != len(counts):
        raise line.fault(f"{len(counts)} counts of atoms follow {len(names)} names of species")
    if not 0 < sum(counts) <= MOST_ATOMS:
        raise line.fault(f"it announces {sum(counts):,} atoms, and the limit is {MOST_ATOMS:,}")
    return names, counts


def _guessed_names(title: str, atoms: list[Line], counts: list[int]) -> Iterator[list[str]]:
    """The names that people put after each position, or in the title, where VASP 4 has none."""
    starts = np.cumsum([0, *counts[:-1]]).clip(max=len(atoms) - 1)
    after = [[w for w in atoms[k].words[3:] if not re.fullmatch(r"\.?[TF]\.?", w)] for k in starts]
    if all(words and data_of(element_in(words[0])) for words in after):
        yield [words[0] for words in after]
    words = [word for word in re.split(r"[\s_:,-]+", title) if formula_in(word)]
    for text in [" ".join(words), *words]:
        formula = formula_in(text)
        ratios = [count / formula[name] for name, count in zip(formula, counts, strict=False)]
        numbered = re.search(r"\d", text)
        if len(formula) == len(counts) and (not numbered or np.allclose(ratios, ratios[0])):
            yield list(formula)
    if len(words) == len(counts):  # as in "Fe Fe O", for two sublattices
        yield words


def structure_in(text: str) -> Structure:
    title, _, rest = text.partition("\n")
    lines = Lines("\n" + rest, comments="#!")
    scale = lines.take("the scale")
    if not NUMBER.fullmatch(scale.words[0]) or len(lines.all) < 2:
        raise ValueError(
            f"it is not a CIF, nor a POSCAR, whose second line is a number: {brief(scale.text)}"
        )
    rows = [lines.take("the cell's three vectors") for _ in range(3)]
    vectors = np.array([row.reals(3, "a vector of the cell") for row in rows])
    scales = _scales(scale, vectors)
    vectors, errors = scales * vectors, scales * length_errors([row.words[:3] for row in rows])
    if abs(np.linalg.det(vectors)) <= 1e-6 * np.linalg.norm(vectors, axis=1).prod():
        raise rows[-1].fault("the cell's vectors lie in one plane")
    names, counts = _names_and_counts(lines)
    if (mode := lines.take("Direct or Cartesian")).text[0] in "Ss":  # Selective dynamics
        mode = lines.take("Direct or Cartesian")
    if mode.text[0] not in "DdFfCcKk":
        raise mode.fault(f"{brief(mode.text)} stands where Direct or Cartesian belongs")
    atoms = [lines.take(f"the {sum(counts):,} atoms that it announces") for _ in range(sum(counts))]
    positions = np.array([atom.reals(3, "an atom's position") for atom in atoms])
    words = [atom.words[:3] for atom in atoms]
    if mode.text[0] in "CcKk":
        inverse = np.linalg.inv(vectors)
        positions = scales * positions @ inverse
        # A rounded vector of the cell moves the fractions too.
        position_errors = (scales * length_errors(words) + np.abs(positions) @ errors) @ abs(
            inverse
        )
    else:
        position_errors = fraction_errors(words)
    notes: list[str] = []
    if not names:
        names = next(_guessed_names(title, atoms, counts), [])
        if names:
            notes.append(f"It has no line of species, so they are taken as {some(names)}.")
            notes = list(map(Doubt, notes)) if len(names) > 1 else notes
        else:
            names = [str(k + 1) for k in range(len(counts))]
            notes.append("It names no species, so they are numbered from 1.")
    if lines.peek() and lines.take("").number == atoms[-1].number + 1:
        notes.append(Doubt(f"What follows line {atoms[-1].number}, the last atom, is ignored."))
    kinds = [Site.of(name.split("/")[0], element_in(name)) for name in names]
    sites = [site for site, count in zip(kinds, counts, strict=True) for _ in range(count)]
    spread = errors @ np.abs(vectors).T
    return Structure(vectors, positions, sites, position_errors, spread + spread.T, notes=notes)
