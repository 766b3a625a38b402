"""``restartlab.verify``: check a certificate."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from restartlab.commands.verify import file, method_file
from restartlab.commands.verify.document import parse, read_text
from restartlab.commands.verify.result import CertifiedBounds, Verification
from restartlab.display.notes import Note, NoteKind
from theory.certificate import checker
from theory.isolation import isolated
from theory.methods import checker as method_checker

if TYPE_CHECKING:
    from restartlab.commands.verify.method_result import MethodVerification

Checked: TypeAlias = "Verification | MethodVerification"


def verify(path: "str | os.PathLike[str] | Checked") -> Checked:
    """Check a certificate in rational arithmetic, with no solver and no floating point.

    Parameters
    ----------
    path : str, path or Certificate
        A file that ``prove`` saved, or any other in its format, of at most 4 MB. Or what ``prove``
        returned, which is then checked again.

    Returns
    -------
    Verification or MethodVerification
        For the equation, or for an algorithm. ``valid`` says whether the proofs show what
        ``certified`` states.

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
    if (text := getattr(path, "_text", None)) is not None:
        return verify_text("the certificate", text)
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path={path!r:.70} is no path: name a certificate's file")
    source = f"path={os.fspath(path)!r}"
    return verify_text(source, read_text(source, path))


@isolated()
def verify_text(source: str, text: str) -> Checked:
    """``source`` names the text in an error. The file's version says which checker it is for."""
    try:
        document = parse(text, (file.VERSION, method_file.VERSION))
        is_for_a_method = document.value["version"] == method_file.VERSION
        contents = (method_file if is_for_a_method else file).contents_of(document)
    except ValueError as error:
        raise ValueError(f"{source} {error}") from None
    if is_for_a_method:
        # Here, since its wording needs NumPy, which the other checker's does not.
        from restartlab.commands.verify.method_result import MethodVerification

        return MethodVerification._of(contents, text, _failure(method_checker.check, contents))
    parameters = file.parameters_document(contents.parameters)
    if failure := _failure(checker.check, contents):
        return Verification(False, parameters, CertifiedBounds(), failure[0], [failure[1]], text)
    return Verification(True, parameters, CertifiedBounds._of(contents.certified), None, [], text)


def _failure(check: Callable[[Any], None], contents: object) -> tuple[str, Note] | None:
    """The first condition that fails, and a note that says how."""
    try:
        check(contents)
    except checker.Rejected as rejection:
        condition, reason = rejection.args
        verdict = f"Invalid: the condition {condition!r} is not met: {reason}. Nothing is proved."
        return condition, Note(NoteKind.INVALID, verdict)
    return None
