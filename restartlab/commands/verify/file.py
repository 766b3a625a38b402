"""A certificate for the equation as JSON text, and back. ``docs/certificates.md`` has the format.

Reading checks only the shape and the size. Whether the contents are true is for the checker.
"""

from restartlab.commands.verify.document import FORMAT, MAX_PIECES, Node, json_text, parse, written
from theory.certificate.contents import (
    STATEMENTS,
    Box,
    Contents,
    Lyapunov,
    Piece,
    Subsolution,
    Tail,
)

VERSION = 1


def parameters_document(box: Box) -> dict[str, str | list[str]]:
    """One number for each parameter, or two for an interval."""
    ends = {name: written(value) for name, value in vars(box).items()}
    return {name: x[0] if isinstance(x, list) and x[0] == x[1] else x for name, x in ends.items()}


def write(contents: Contents) -> str:
    proofs = written(contents)
    del proofs["parameters"]
    document = {
        "format": FORMAT,
        "version": VERSION,
        "parameters": parameters_document(contents.parameters),
        "certified": dict.fromkeys(STATEMENTS) | proofs.pop("certified"),
        "proofs": proofs,
    }
    return json_text(document)


def read(text: str) -> Contents:
    """Raises ``ValueError``, whose message names the place and follows the name of the file."""
    return contents_of(parse(text, (VERSION,)))


def contents_of(document: Node) -> Contents:
    top = document.members(("format", "version", "parameters", "certified", "proofs"))
    certified = top["certified"].statements(STATEMENTS)
    proofs = top["proofs"].members((), ("T_lower", "T_upper", "Q", "kappa"))
    lower = _subsolution(proofs.pop("T_lower")) if "T_lower" in proofs else None
    others = {name: _lyapunov(node) for name, node in proofs.items()}
    return Contents(_box(top["parameters"]), certified, lower, **others)


def _box(node: Node) -> Box:
    interval, number = Node.interval, Node.number
    return node.record(Box, alpha=interval, beta=interval, lam=interval, L=number, mu=number)


def _subsolution(node: Node) -> Subsolution:
    return node.record(
        Subsolution, knots=Node.knots, rho=lambda rho: rho.sequence(Node.polynomial, MAX_PIECES)
    )


def _lyapunov(node: Node) -> Lyapunov:
    named, number = Node.polynomials, Node.number

    def piece(node: Node) -> Piece:
        return node.record(Piece, V=named, flow=named, restart=named, power=number)

    return node.record(
        Lyapunov,
        bound=number,
        L=number,
        knots=Node.knots,
        start=named,
        pieces=lambda pieces: pieces.sequence(piece, MAX_PIECES),
        last=named,
        tail=lambda tail: tail.record(Tail, flow=named, restart=named),
    )
