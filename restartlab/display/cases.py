"""An example as JSON, as a sentence and as a command that repeats it."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from checks.examples.case import Case
from checks.families.function import doubles
from restartlab.display.decimals import exact_text
from restartlab.display.names import listing


def exact_fields(case: Case) -> dict[str, str]:
    """The options of ``check`` that leave only this example."""
    fields = {name: exact_text(value) for name, value in case.parameters.items()}
    return fields | case.function.check_options(exact_text)


def document(case: Case) -> dict[str, Any]:
    """The nearest doubles, with the exact values as text beside them."""
    own_lists = case.function.own_lists
    found: dict[str, Any] = case.doubles._asdict()
    for name in ("eigenvalues", "x0", *own_lists):
        found[name] = doubles(getattr(case, name)).tolist()
    if own_lists or case.given:  # The eigenvalues and the family's name do not describe these.
        found["function"] = case.function.formula(exact_text)
    return found | {"family": case.family, "exact": exact_fields(case)}


def sentence(case: Case) -> str:
    fields = {name: text for name, text in exact_fields(case).items() if name != "function"}
    return listing({name: f"({text})" if "," in text else text for name, text in fields.items()})


def simulate_command(case: Case, legs: int = 1) -> str:
    """The command that runs the first ``legs`` legs of the example."""
    fields = exact_fields(case)
    options: dict[str, object] = {name: fields[name] for name in ("alpha", "beta", "lam")}
    options |= case.function.simulate_options(exact_text)
    return command(["simulate"], options | {"x0": fields["x0"], "restarts": legs})


def command(words: Iterable[str], options: Mapping[str, object]) -> str:
    """A line for a shell. A value that starts with a minus is tied to its option."""
    parts = ["restartlab", *words]
    for name, value in options.items():
        text = shlex.quote(str(value))
        parts.append(f"--{name}{'=' if text.startswith('-') else ' '}{text}")
    return " ".join(parts)
