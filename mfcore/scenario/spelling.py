"""Values as text: in links, on the command line and in number boxes."""

import json
import re
from typing import Any

#: A string in JSON's quotes. It matches an unclosed one too, so that a search takes linear time.
QUOTED = r'"(?:[^"\\]|\\.)*+"?'


def _plain(found: re.Match[str]) -> str:
    """What is inside quotes is the user's own text, and stays as it is."""
    return found[0] if found[0][0] == '"' else found[0].lower().replace("\N{MINUS SIGN}", "-")


def parse(text: str) -> Any:
    """The value that `text` spells in a link, on the command line or in a number box."""
    text = text.strip()
    if text.startswith("[") or text.lower() in ("true", "false"):
        try:
            return json.loads(re.sub(f'{QUOTED}|[^"]+', _plain, text))
        except (ValueError, RecursionError):
            return text
    text = text.replace("\N{MINUS SIGN}", "-")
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
        parts = (json.dumps(one) if isinstance(one, str) else spell(one) for one in value)
        return f"[{','.join(parts)}]"
    return value if isinstance(value, str) else json.dumps(value)
