"""A long list of few different numbers, such as a painting, as a short text for a link.

The text is ~values~sites. The values stand between commas. The sites are one byte each, the place
of their value in that list, compressed by deflate and written in base64 for URLs. Links are kept
for years, so this format must always be read.
"""

import base64
import zlib
from functools import lru_cache
from typing import Any

from mfcore.numerics.checks import refusal
from mfcore.scenario.spelling import spell

from . import limits

MARK = "~"
#: Shorter lists stay readable.
_SHORTEST = 64
#: Deflate, without zlib's header.
_RAW = -15


def packed(values: list[Any]) -> str | None:
    """The text, or None if this is not such a list."""
    if not _SHORTEST <= len(values) <= limits.SITES or not isinstance(values[0], float):
        return None
    return _packed(tuple(values))


@lru_cache(maxsize=8)  # every move of a slider writes the link again
def _packed(values: tuple[float, ...]) -> str | None:
    palette = dict.fromkeys(values)
    if len(palette) > min(256, len(values) // 4):
        return None
    places = {value: place for place, value in enumerate(palette)}
    sites = zlib.compress(bytes(places[value] for value in values), 9, _RAW)
    text = base64.urlsafe_b64encode(sites).decode().rstrip("=")
    return f"{MARK}{','.join(map(spell, palette))}{MARK}{text}"


def unpacked(name: str, text: str) -> list[float]:
    """The list that `packed` wrote for the key `name`. Raises ValueError."""
    reader = zlib.decompressobj(_RAW)
    try:
        _, values, sites = text.split(MARK)
        palette = [float(value) for value in values.split(",")]
        places = reader.decompress(base64.urlsafe_b64decode(sites + "=="), limits.SITES + 1)
        if reader.eof:
            return [palette[place] for place in places]
    except (ValueError, IndexError, zlib.error):
        pass
    allowed = (
        f"a whole painting of at most {limits.SITES:,} sites: the link may have been cut short"
    )
    raise refusal(name, text, allowed)
