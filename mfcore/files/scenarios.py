"""Scenario files: one flat table of keys in TOML or JSON, with `format = 1`."""

import io
import json
import math
import re
import tomllib
import zipfile
import zlib
from typing import Any

import numpy as np
import tomli_w

from ..numerics.checks import brief, refusal
from ..numerics.values import loosened
from ..scenario import DEFAULTS, Scenario, freeze, key
from ..scenario.spelling import QUOTED
from .disk import PathLike, decode, file_kind, write_whole
from .meshes import record_in
from .reading import Reading, Source

FORMAT = 1
#: How an exported CSV file's comment line with the scenario begins.
CSV_SCENARIO = "# scenario: "
#: The keys that every reader of format 1 knows. A later key's default changes nothing, for good.
_FIRST_KEYS = """
    spin dim states shape spacing periodic positions coupling strength exponent kernel_range edges
    beta field field_angle field_axes source source_position source_width d_bulk d_boundary d_decay
    moments pinned pinned_angles pinned_width pinned_sigma samples grid_points seed
""".split()  # noqa: SIM905
_TRAILING_COMMA = re.compile(rf"({QUOTED})|(?<=[^\s\[{{,])(\s*+),(?=\s*+[\]}}])")


def record(scenario: Scenario) -> dict[str, Any]:
    """The scenario as a file holds it. Unless it uses a later key, any version can read it."""
    frozen = vars(freeze(scenario))
    values = {
        name: frozen[name]
        for name, default in DEFAULTS.items()
        if frozen[name] is not None and (name in _FIRST_KEYS or loosened(frozen[name]) != default)
    }
    if "temperature" in values:
        del values["beta"]
    return {"format": FORMAT, **values}


def scenario_bytes(scenario: Scenario, kind: str) -> bytes:
    values = record(scenario)
    if kind == "toml":
        return tomli_w.dumps(values).encode()
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in values.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"the key {brief(name)} is given twice")
        values[name] = value
    return values


def _archive_text(data: bytes, most: int) -> str:
    """Both the archive and the array's header state a size, and either may be false."""
    npy = np.lib.format
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("scenario.npy") as member:
            first = npy.read_magic(member) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
                member
            )
            size = max(archive.getinfo("scenario.npy").file_size, math.prod(shape) * dtype.itemsize)
            if size > 4 * most:  # numpy takes four bytes a character
                raise ValueError(f"unpacked, its scenario is past the limit of {most // 10**6} MB")
            member.seek(0)
            return str(npy.read_array(member, allow_pickle=False))
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, MemoryError, RuntimeError):
        raise ValueError("it is not an NPZ file with a scenario in it") from None


def _json(text: str) -> Any:
    """A comma may follow the last item of a list or table."""
    try:
        return json.loads(text, object_pairs_hook=_once_each)
    except json.JSONDecodeError:
        mended = _TRAILING_COMMA.sub(lambda found: found[1] or f"{found[2]} ", text)
        return json.loads(mended, object_pairs_hook=_once_each)


def _faulty_line(text: str, error: ValueError) -> str:
    """The line that a parser names, quoted so that an invisible character shows."""
    named = re.search(r"line (\d+),? column", str(error))
    lines = text.split("\n")[int(named[1]) - 1 :] if named else []
    return f", in {brief(lines[0].strip(' '))}" if lines else ""


def _values(source: Source) -> Any:
    data, name, most = source.data, source.name, source.most
    if name.lower().endswith((".vtk", ".ovf")):
        data = record_in(data)
    text = _archive_text(data, most) if name.lower().endswith(".npz") else decode(data)
    if name.lower().endswith(".csv"):
        text = f"\n{text}".partition(f"\n{CSV_SCENARIO}")[2].partition("\n")[0]
        if not text:
            raise ValueError("it records no scenario; load it as sites or as edges")
    if not text.strip():
        raise ValueError("it is empty")
    if re.search(r"(?i)cif$|vasp$|^(pos|cont)car(?!.*\.(toml|json|csv|npz)$)", name):
        raise ValueError("it is a crystal with no exchange: load it as a crystal (--crystal)")
    is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
    try:
        return _json(text) if is_json else tomllib.loads(text)
    except (json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        kind = "JSON" if is_json else "TOML"
        raise ValueError(f"it is not valid {kind}: {error}{_faulty_line(text, error)}") from None
    except RecursionError:
        raise ValueError("its lists are nested too deeply") from None


def read(source: Source) -> Reading:
    """The keys of a scenario file or an exported result. Their values are not yet checked."""
    values = _values(source)
    if isinstance(values, dict) and "version" in values and "scenario" in values:
        values = values["scenario"]
    if not isinstance(values, dict):
        raise ValueError("it must hold one table of keys and values")
    version = values.pop("format", FORMAT)
    if isinstance(version, str):
        raise refusal("format", version, f"the number {FORMAT}, without quotes")
    if version != FORMAT or isinstance(version, bool):
        raise ValueError(f"format = {brief(version)} is not known: this version reads {FORMAT}")
    for name in values:
        key(name)
    return Reading(values)


def save(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario to a file, which `load` and the command line can read.

    Parameters
    ----------
    scenario : Scenario
        The model to save.
    path : str or path
        A name that ends in .toml or .json. A failed write raises an OSError, and leaves any
        earlier file whole.

    Examples
    --------
    >>> import mfcore
    >>> mfcore.save(mfcore.Scenario(shape=[40], beta=0.5), "chain.toml")
    >>> mfcore.load("chain.toml")
    Scenario(shape=[40], beta=0.5)
    """
    write_whole(path, scenario_bytes(scenario, file_kind(path, ("toml", "json"))))
