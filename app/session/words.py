"""Numbers and verdicts as the page writes them."""

import math
import re
from functools import lru_cache
from html import escape
from typing import Any

from mfcore.files.units import units_of as column_units
from mfcore.model import Model
from mfcore.numerics.printing import number as number
from mfcore.scenario import UNITS

from .solved import Solved


def units_of(model: Model) -> Any:
    return UNITS[model.scenario.units]


def with_unit(label: str, unit: str) -> str:
    """Reduced units have no names."""
    return f"{label} ({unit})" if unit else label


def unit_of(name: str, model: Model) -> str:
    """The unit of a key, or of a column of results."""
    return column_units([name], model.scenario.units).get(name, "")


@lru_cache(maxsize=512)
def typeset(text: str) -> str:
    """Plain text as HTML, with the subscripts of G_MF, β_c and their like set low."""
    return re.sub(r"(?<=\b\w)_(MF|c|D|[xyz])\b", r"<sub>\1</sub>", escape(text))


def _rounded_up(bound: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(bound)) - 1) if 0 < bound < math.inf else 0
    return number(math.ceil(bound / unit) * unit if unit else bound, 2)


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.{int(seconds < 0.01)}f} ms"


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves J(q) and the like as they are."""
    return text[:1].upper() + text[1:]


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def headline(verdict: str, facts: list[str], reason: str, kind: str = "global") -> str:
    """HTML: a verdict, facts that are HTML already, and the reason in plain words."""
    line = " · ".join([f'<b class="{kind}">{escape(verdict)}</b>', *facts])
    return line + f'<div class="reason">{typeset(reason)}</div>' * bool(reason)


def status(solved: Solved) -> str:
    """Plain words, with the proof and the figures one click behind, and then any notes."""
    solution, model = solved.solution, solved.model
    verdict = {
        "global": "Lowest free energy, proved",
        "local": "Lowest found, not proved",
        "none": "No minimum confirmed" if solution.converged else "Not converged",
    }[solution.optimality]
    facts, ratios, units = [], {}, units_of(model)
    if solved.known_beta_c is not None and 0 < solved.known_beta_c < math.inf:
        name = "spinodal" if model.spin.first_order else "c"
        symbol, critical = f"T<sub>{name}</sub>", units.reciprocal(solved.known_beta_c)
        if model.system.has_electrodes and units.temperature:
            # A liquid's model has a T_c too, which is neither its freezing nor its critical point.
            facts.append(f"this model orders below {number(critical, 3)} {units.temperature}")
        elif units.temperature:
            facts.append(f"{symbol} = {number(critical, 3)} {units.temperature}")
        else:
            facts.append(f"T = {number(1 / model.beta, 3)}, {symbol} = {number(critical, 3)}")
            ratios[f"β<sub>{name}</sub>"] = number(solved.known_beta_c)
        if solved.rpa is not None:
            facts[-1] += f" by mean field, {number(solved.rpa, 3)} {units.temperature} by the RPA"
        ratios[f"T / {symbol}"] = number(solved.known_beta_c / model.beta, 3)
    energy = f"F/n = {number(solution.free_energy / model.free_sites)} {units.energy}"
    bound = solution.error_bound
    figures = {
        **ratios,
        "Free energy per spin": energy.strip(),
        "Distance to the exact solution": (
            "no error bound" if bound is None else f"error ≤ {_rounded_up(bound)} {units.moment}"
        ),
    }
    if solution.lower_bound is not None:
        floor = number(solution.lower_bound / model.free_sites)
        figures["No state lies below"] = f"F/n = {floor} {units.energy}".strip()
    if solution.starts:
        figures["Starts that ended here"] = f"{solution.starts_at_minimum:,} of {solution.starts:,}"
    figures["The solver’s time"] = duration(solved.seconds)
    table = "".join(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in figures.items())
    reason = typeset(re.sub(r"^Within \S+ of the solution\. ", "", solution.message))
    notes = "".join(f'<p class="note">{escape(note)}</p>' for note in solved.notes)
    return (
        f'<details class="verdict"><summary>{headline(verdict, facts, "", solution.optimality)}'
        f"</summary><div><p>{reason}</p><dl>{table}</dl></div></details>{notes}"
    )
