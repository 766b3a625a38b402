"""Writing a certificate's file: never over another kind of file, nor over a result in silence."""

import json
import re
from pathlib import Path
from typing import Any

from restartlab.commands.verify.document import FORMAT, MAX_BYTES, Node
from restartlab.display.names import symbol
from restartlab.display.notes import Note, NoteKind
from restartlab.inputs.paths import blaming_output, output_path
from restartlab.inputs.refusals import quote
from restartlab.inputs.text import read_bytes
from theory.families import Guarantee

_OPENING = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"format"\s*:\s*"' + FORMAT.encode() + b'"')
"""How a file of ours begins, even if it is cut short."""
_COMPARED = (Guarantee.T_lower, Guarantee.T_upper, Guarantee.Q, Guarantee.kappa)


def writable(label: str, given: object) -> Path:
    """The path for a certificate, unless writing there would fail or destroy something else."""
    path = output_path(label, given)
    data = _present_bytes(label, path)
    if data and not (_OPENING.match(data) or _document(data)):
        shown = quote(label, str(given))
        raise ValueError(f"{shown} exists and is no certificate: name another file, or remove it")
    return path


def save(label: str, given: object, text: str) -> list[Note]:
    """Write a certificate. If the one that was there proved something else, a note says so."""
    path = writable(label, given)
    earlier = _document(_present_bytes(label, path))
    with blaming_output(quote(label, str(given))):
        path.write_text(text, encoding="ascii")
    if not (earlier and (loss := _loss(earlier, json.loads(text)))):
        return []
    return [Note(NoteKind.REPLACED, f"{path.name!r} held a certificate {loss}. It is replaced.")]


def _present_bytes(label: str, path: Path) -> bytes:
    return read_bytes(quote(label, str(path)), path, MAX_BYTES) if path.is_file() else b""


def _document(data: bytes) -> dict[str, Any]:
    """The JSON of a certificate of any version. It is empty for any other file."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) and document.get("format") == FORMAT else {}


def _loss(earlier: dict[str, Any], later: dict[str, Any]) -> str | None:
    """What the earlier certificate had, and the later has not."""
    if any(earlier.get(key) != later.get(key) for key in ("version", "method")):
        return "for another method"
    parameters = earlier.get("parameters")
    if parameters != later.get("parameters"):
        # As JSON in ASCII, the file's own text cannot steer a terminal.
        shown = json.dumps(parameters).strip("{}").replace('"', "").replace(":", " =")
        return f"for other parameters ({shown:.200})"
    try:
        before, after = (
            Node(each.get("certified"), "").mapping(lambda node: node.value and node.number())
            for each in (earlier, later)
        )
    except ValueError:
        return None
    for guarantee in _COMPARED:
        old, new = before.get(guarantee.name), after.get(guarantee.name)
        if old and (not new or (old < new if guarantee.value.safe_side == "up" else old > new)):
            stated = earlier["certified"][guarantee.name]
            return f"with a better {symbol(guarantee.name).text}, {stated}"
    return None
