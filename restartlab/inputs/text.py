"""The text of a file, whichever way it was encoded."""

import codecs
from pathlib import Path

MAX_TEXT_BYTES = 2**27
"""A limit on memory: its cells, as Python's strings, take several times as much."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_bytes(source: str, path: Path, most: int | None = None) -> bytes:
    """A file or a pipe, up to ``most`` bytes or just past the limit on text.

    Errors begin with ``source``.
    """
    try:
        with path.open("rb") as file:
            return file.read(most or MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{source} cannot be read ({error.strerror}): name a file") from None


def is_plain_utf8(data: bytes) -> bool:
    """With no byte-order mark."""
    return _decode(data).encode() == data and not data.startswith(codecs.BOM_UTF8)


def decoded(source: str, data: bytes) -> str:
    """The text of a file, with every line ending in a line feed."""
    if len(data) > MAX_TEXT_BYTES:
        raise ValueError(f"{source} is too large: give at most {MAX_TEXT_BYTES >> 20} MB of text")
    if data.startswith(_WORKBOOKS):
        raise ValueError(f"{source} is a workbook or an archive: save the table as CSV")
    try:
        text = _decode(data)
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise ValueError(f"{source} is not text, or is cut short: save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if 4 * abs(even - odd) > len(data[:400]):
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # The legacy code pages all agree on digits and signs, so a wrong one garbles only words.
        return data.decode("cp1252", errors="replace")
