"""``prove`` with a method: from the options to a certificate, with a note on what is absent."""

from functools import lru_cache
from typing import Any, cast

import sympy as sp

from checks.methods.limits import MOST_CONDITION, MUS
from checks.methods.quadratics import GROWTH
from checks.methods.search import STAGES, Findings, described, find_certificate
from restartlab.commands.prove.method_result import MethodCertificate
from restartlab.commands.verify import method_file
from restartlab.commands.verify.api import verify_text
from restartlab.commands.verify.method_guarantee import Guaranteed
from restartlab.commands.verify.method_result import MethodVerification
from restartlab.display.notes import Note, NoteKind, unused_options
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.method import ChosenMethod, read_covered_method
from restartlab.inputs.refusals import quote
from theory.arithmetic import to_float
from theory.methods.checker import check
from theory.methods.contents import MOST_STEPS

_BASELINES = {
    "gradient_descent": 0,
    "nesterov": "(sqrt(L) - sqrt(mu))/(sqrt(L) + sqrt(mu))",
}
"""The methods to compare with, by their momenta. Each has the step 1/L, and never restarts."""


def prove_method(method: str, given: dict[str, Any], progress: bool) -> MethodCertificate:
    """``given`` has L, μ and the options of the method."""
    chosen = read_covered_method(method, **given)
    require_within_reach(chosen, given)
    L, mu = chosen.parameters["L"], chosen.parameters["mu"]
    # A number that is too long for the file is refused now, and not after the search.
    verify_text("the method's description", method_file.write(described(chosen.exact, L, mu)))
    with show_progress("stages of the proof done", len(STAGES), show=progress) as advance:
        found = find_certificate(chosen.exact, L, mu, advance)
    text = method_file.write(found.contents)
    checked = cast("MethodVerification", verify_text("the certificate", text))
    if not checked.valid and checked.condition != "statement":  # That is for stating nothing.
        raise RuntimeError(f"the search kept a proof that the checker rejects. {checked.notes[0]}")
    ours: dict[str, Any] = {
        "options": chosen.options,
        "condition": None,
        "notes": _notes(found, chosen),
    }
    baselines = {name: _baseline(momentum, L, mu) for name, momentum in _BASELINES.items()}
    return MethodCertificate(**(vars(checked) | ours), baselines=baselines)


def require_within_reach(chosen: ChosenMethod, given: dict[str, Any]) -> None:
    """The limits on μ, L and h, which ``worst`` shares."""
    L, mu = chosen.parameters["L"], chosen.parameters["mu"]
    if not MUS[0] <= to_float(mu) <= MUS[1]:
        remedy = "give {:g} to {:g}".format(*MUS)
        raise ValueError(f"{quote('mu', given['mu'])} is past the search's reach: {remedy}")
    if to_float(mu * chosen.exact.step) * MOST_CONDITION < 1 - 1e-12:
        name = "L" if to_float(L / mu) > MOST_CONDITION else "h"
        remedy = f"keep L/mu, and 1/(mu*h^2), within {MOST_CONDITION:g}"
        raise ValueError(f"{quote(name, given[name])} is past the search's reach: {remedy}")


@lru_cache  # A sweep asks for the same L and μ again and again.
def _baseline(momentum: int | str, L: sp.Expr, mu: sp.Expr) -> Guaranteed:
    """By the same search and the same checker, so that the comparison is fair."""
    chosen = read_covered_method("igahd", L=L, mu=mu, beta=0, momentum=momentum, rule="none")
    contents = find_certificate(chosen.exact, L, mu).contents
    if contents.certified:
        check(contents)
    return Guaranteed.of(contents)


def _notes(found: Findings, chosen: ChosenMethod) -> list[Note]:
    certified, notes = found.contents.certified, []
    if "kappa" not in certified:
        notes.append(Note(*_why_no_rate(found), absent=("kappa", "C")))
    if "steps" not in certified:
        notes.append(Note(*_why_no_length(found), absent=("steps",)))
    return [*notes, *unused_options(chosen.unused)]


def _why_no_rate(found: Findings) -> tuple[NoteKind, str]:
    if found.divergence:
        curvature, steps = found.divergence
        return NoteKind.NO_PROOF, (
            f"no proof was found, and the method seems to diverge. On φ(x) = {curvature:.4g}x²/2 "
            f"its gap grows {GROWTH:g} times in {steps} steps."
        )
    if found.solver_failed:
        return NoteKind.SOLVER_FAILED, "the solver gave no solution that the checker accepts."
    if found.unbounded:
        return NoteKind.NO_PROOF, (
            f"no bound was found on the momentum, or on the test, for all j from {MOST_STEPS} on. "
            "With a period, none is needed."
        )
    return NoteKind.NO_PROOF, "the solver found no Lyapunov function of our form that falls."


def _why_no_length(found: Findings) -> tuple[NoteKind, str]:
    if not found.contents.method.test:
        return NoteKind.NO_BOUND, "the method never restarts, so its one leg has no end."
    if found.length_tried is None:
        return NoteKind.OUT_OF_RANGE, (
            f"the test does not fire in the first {MOST_STEPS} steps on μx²/2, and no longer leg "
            "is looked for."
        )
    return (
        NoteKind.NO_PROOF,
        f"no proof was found that a leg ends within {found.length_tried} steps.",
    )
