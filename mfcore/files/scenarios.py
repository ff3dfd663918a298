"""Scenario files: one flat table of keys in TOML or JSON, with `format = 1`."""

import io
import json
import re
import tomllib
import zipfile
from typing import Any

import numpy as np
import tomli_w

from ..numerics.checks import brief, refusal, suggestion
from ..presets import PRESETS
from ..scenario import Scenario, freeze, limits, scenario_of
from .disk import PathLike, as_path, decode, file_kind, read_bytes, write_whole

FORMAT = 1
#: How an exported CSV file's comment line with the scenario begins.
CSV_SCENARIO = "# scenario: "


def record(scenario: Scenario) -> dict[str, Any]:
    """The scenario as a file holds it."""
    return {"format": FORMAT, **{k: v for k, v in vars(freeze(scenario)).items() if v is not None}}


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


def _archive_text(data: bytes) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if archive.getinfo("scenario.npy").file_size > 4 * limits.FILE_BYTES:
                raise ValueError("its scenario is too large")
            return str(np.lib.format.read_array(archive.open("scenario.npy"), allow_pickle=False))
    except (KeyError, zipfile.BadZipFile, EOFError, MemoryError):
        raise ValueError("it is not an NPZ file with a scenario in it") from None


def _faulty_line(text: str, error: ValueError) -> str:
    """The line that a parser names, quoted so that an invisible character shows."""
    named = re.search(r"line (\d+),? column", str(error))
    lines = text.split("\n")[int(named[1]) - 1 :] if named else []
    return f", in {brief(lines[0].strip(' '))}" if lines else ""


def _values(data: bytes, name: str) -> Any:
    text = _archive_text(data) if name.lower().endswith(".npz") else decode(data)
    if name.lower().endswith(".csv"):
        text = text.partition(CSV_SCENARIO)[2].partition("\n")[0]
        if not text:
            raise ValueError("it records no scenario; load it as sites or as edges")
    if not text.strip():
        raise ValueError("it is empty")
    is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
    try:
        return json.loads(text, object_pairs_hook=_once_each) if is_json else tomllib.loads(text)
    except (json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        kind = "JSON" if is_json else "TOML"
        raise ValueError(f"it is not valid {kind}: {error}{_faulty_line(text, error)}") from None
    except RecursionError:
        raise ValueError("its lists are nested too deeply") from None


def parse_scenario(data: bytes, name: str) -> Scenario:
    """The scenario in the file called `name`, which may also be an exported result."""
    try:
        values = _values(data, name)
        if isinstance(values, dict) and "version" in values and "scenario" in values:
            values = values["scenario"]
        if not isinstance(values, dict):
            raise ValueError("it must hold one table of keys and values")
        version = values.pop("format", FORMAT)
        if isinstance(version, str):
            raise refusal("format", version, f"the number {FORMAT}, without quotes")
        if version != FORMAT or isinstance(version, bool):
            raise ValueError(f"format = {brief(version)} is not known: this version reads {FORMAT}")
        return scenario_of(values)
    except ValueError as error:
        raise ValueError(f"{' '.join(name.split())}: {error}") from None


def load(source: PathLike) -> Scenario:
    """The scenario of a preset's name, a TOML or JSON file, or an exported result."""
    path = as_path(source)
    if isinstance(source, str) and source in PRESETS and not path.is_file():
        return scenario_of(PRESETS[source].values)
    if not path.suffix and len(path.parts) <= 1 and not path.exists():
        raise ValueError(
            f"no preset or file is called {brief(str(source))}: {suggestion(source, PRESETS)}"
        )
    return parse_scenario(read_bytes(path), path.name)


def save(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario as TOML or JSON, by the file's extension."""
    write_whole(path, scenario_bytes(scenario, file_kind(path, ("toml", "json"))))
