"""Values as text: in links, on the command line and in number boxes."""

import json
from typing import Any


def parse(text: str) -> Any:
    """The value that `text` spells in a link, on the command line or in a number box."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if text.startswith("[") or text.lower() in ("true", "false"):
        try:
            return json.loads(text.lower())
        except (ValueError, RecursionError):
            return text
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return None if text.lower() in ("", "null") else text.strip("\"'")


def spell(value: Any) -> str:
    """The text that `parse` turns back into `value`."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, list):
        return f"[{','.join(map(spell, value))}]"
    return value if isinstance(value, str) else json.dumps(value)
