"""Reading text as people save it, and writing so that a failure loses nothing."""

import codecs
import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from ..numerics.checks import brief, refusal
from ..scenario import limits

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise refusal("path", path, "the name of a file")
    return Path(path).expanduser()


def read_bytes(path: PathLike) -> bytes:
    path = as_path(path)
    try:
        if not path.is_file() or path.stat().st_size <= limits.FILE_BYTES:
            with path.open("rb") as file:  # a pipe has no size, so the read itself is capped too
                data = file.read(limits.FILE_BYTES + 1)
            if len(data) <= limits.FILE_BYTES:
                return data
    except OSError as error:
        raise ValueError(f"cannot read {brief(str(path))}: {error.strerror}") from None
    raise ValueError(f"{brief(path.name)} is past the limit of {limits.FILE_BYTES // 10**6} MB")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise ValueError("it is not a text file; from a spreadsheet, save as CSV")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def file_kind(path: PathLike, kinds: Iterable[str]) -> str:
    """The path's extension, if it is one of `kinds` and its folder is there."""
    path, kinds = as_path(path), list(kinds)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in kinds:
        raise refusal("file", path.name, f"a name that ends in .{' or .'.join(kinds)}")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {brief(str(path))}: its folder does not exist")
    return kind


def write_whole(path: PathLike, data: bytes) -> None:
    """Replace the file in one move, so that it is never left half written."""
    target = as_path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
