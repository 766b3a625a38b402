"""``restartlab.verify``: check a certificate."""

import os

from restartlab.commands.verify import file
from restartlab.commands.verify.document import read_text
from restartlab.commands.verify.result import CertifiedBounds, Verification
from restartlab.display.notes import Note, NoteKind
from theory.certificate.checker import Rejected, check


def verify(path: str | os.PathLike[str] | Verification) -> Verification:
    """Check a certificate in rational arithmetic, with no solver and no floating point.

    Parameters
    ----------
    path : str, path or Certificate
        A file that ``prove`` saved, or any other in its format, of at most 4 MB. Or what ``prove``
        returned, which is then checked again.

    Returns
    -------
    Verification
        ``valid`` says whether the proofs show what ``parameters`` and ``certified`` state.

    Raises
    ------
    ValueError
        If the file is cut short, malformed, too large or of a later version.

    Examples
    --------
    >>> import restartlab as rl
    >>> rl.prove(alpha=3, beta=0, lam=0, L=4, mu=1, effort=0).save("certificate.json")
    >>> result = rl.verify("certificate.json")
    >>> result.valid, result.certified.T_lower
    (True, 1.149955)
    """
    if isinstance(path, Verification):
        return verify_text("the certificate", path._text)
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path={path!r:.70} is no path: name a certificate's file")
    source = f"path={os.fspath(path)!r}"
    return verify_text(source, read_text(source, path))


def verify_text(source: str, text: str) -> Verification:
    """``source`` names the text in an error."""
    try:
        contents = file.read(text)
    except ValueError as error:
        raise ValueError(f"{source} {error}") from None
    parameters = file.parameters_document(contents.parameters)
    try:
        check(contents)
    except Rejected as rejection:
        condition, reason = rejection.args
        verdict = f"Invalid: the condition {condition!r} is not met: {reason}. Nothing is proved."
        note = Note(NoteKind.INVALID, verdict)
        return Verification(False, parameters, CertifiedBounds(), condition, [note], text)
    return Verification(True, parameters, CertifiedBounds._of(contents.certified), None, [], text)
