"""Good certificates for algorithms at L/μ = 4, and forgeries that break one condition each.

Many forgeries keep a true proof and change the method that it is said to be for.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from restartlab.commands.verify import method_file
from restartlab.commands.verify.document import parse
from tests.theory.certificate.forgeries import changed, times
from theory.certificate.checker import Rejected

GOOD = {
    "discard": {"method": "igahd"},
    "keep": {"method": "igahd", "keep": True},
    "as_printed": {"method": "igahd", "as_printed": True},
    "period": {"method": "fista", "rule": "none", "period": 4},
    "tail": {"method": "fista"},
    "constant": {"method": "igahd", "beta": 0, "momentum": "1/3", "rule": "none"},
}
"""The options of ``prove`` that gave each file of ``tests/data/methods``."""


@cache
def text_of(name):
    return (Path(__file__).parents[2] / "data" / "methods" / f"{name}.json").read_text()


def contents_of(name, changes=()):
    document = json.loads(text_of(name))
    for place, change in dict(changes).items():
        changed(document, place, change)
    return method_file.contents_of(parse(json.dumps(document), (2,)))


@dataclass(frozen=True, eq=False)
class Forgery:
    condition: str
    words: str
    """Of the reason that the checker must give."""
    original: str
    changes: dict

    @cached_property
    def contents(self):
        return contents_of(self.original, self.changes)

    def is_stopped_by(self, checker):
        try:
            checker.check(self.contents)
        except Rejected as rejection:
            return rejection.args[0] == self.condition and self.words in rejection.args[1]
        return False

    def __str__(self):
        return f"{self.condition}-{self.original}-{'+'.join(self.changes)}"


def quotient(numerator, denominator=(1,)):
    return {"numerator": [*map(str, numerator)], "denominator": [*map(str, denominator)]}


def plus(term, amount):
    return lambda V: V | {term: str(float(V[term]) + amount)}


def rest_as_first_count(rate):
    """As if a restart that only sets j = 1 had come to rest."""
    return rate | {"counts": [rate["rest"], *rate["counts"]]}


def without_test(multipliers):
    return {name: value for name, value in multipliers.items() if name != "test"}


NO_LENGTH = {"proofs.length": ..., "certified.steps": None}
NO_RATE = {"proofs.rate": ..., "certified.kappa": None, "certified.C": None}
ALWAYS = {"dot(step, step)": quotient([1])}
# θ = 1/3 + 1e15·j/(j² + 1e30) is near 1/3 at j = 4 and in the limit, but 5/6 at j = 1e15.
BUMP = quotient([10**30, 3 * 10**15, 1], [3 * 10**30, 0, 3])
# θ = 1/3 + 1/(3(j − 1e9 − 1/2)) is too, but is 1 just past j = 1e9.
POLE = quotient([-(2 * 10**9 - 1), 2], [-3 * (2 * 10**9 + 1), 6])
# θ = 1/3 + j/(j + 10¹⁵) is near 1/3 for as long as anyone would look.
LATE_RISE = quotient([10**15, 4], [3 * 10**15, 3])

TRAPS = [
    # As printed, a restart does not come to rest.
    (
        "go_on",
        "j = 1",
        "keep",
        {"method.restart": "as_printed", "proofs.rate": rest_as_first_count}
        | {"proofs.length": ..., "method.period": 4, "proofs.rate.counts.-1.restart": without_test},
    ),
    ("coverage", "as printed", "discard", {"method.restart": "as_printed", **NO_RATE}),
    ("restart", "j = 1", "as_printed", {"proofs.rate.counts.0.restart": ...}),
    # Below k_min no test is made. Past it one is, even on a tail that begins earlier.
    ("premises", "'test' is not given for length, j = 2", "discard", {"method.k_min": 3}),
    ("premises", "'test' is not given for go_on, j = 2", "tail", {"method.k_min": 3}),
    ("restart", "j ≥ 4", "constant", {"method.test": ALWAYS, "method.k_min": 1000}),
    ("restart", "j = 3", "constant", {"method.test": ALWAYS, "method.k_min": 3}),
    # A test is made at every j ≥ 2, whatever the length of the step before.
    ("restart", "j = 2", "constant", {"method.test": ALWAYS}),
    # A period asks no test, wherever it falls.
    ("premises", "'test' is not given for restart, j = 3", "discard", {"method.period": 3}),
    ("premises", "'test' is not given for restart, j ≥ 4", "tail", {"method.period": 1000}),
    ("restart", "j ≥ 4", "constant", {"method.period": 1000}),
    # On a tail, θ and the factors need not be monotone, bounded or free of poles.
    ("go_on", "j ≥ 4", "constant", {"method.momentum": LATE_RISE}),
    ("go_on", "j ≥ 4", "constant", {"method.momentum": BUMP}),
    ("enclosure", "j ≥ 4", "constant", {"method.momentum": POLE}),
    ("enclosure", "j ≥ 4", "constant", {"method.momentum": quotient([10**15, 1], [3 * 10**15])}),
    ("enclosure", "j = 2", "period", {"method.test": {"rise": quotient([1], [-2, 1])}}),
    (
        "go_on",
        "j ≥ 4",
        "tail",
        {"method.test": {"dot(step, g)": quotient([10**15, -(10**6)], [10**15, 1])}},
    ),
    # Without "start", C means nothing.
    ("start", "", "discard", {"proofs.rate.C": times("9/10"), "certified.C": times("9/10")}),
]

OTHERS = [
    ("hypotheses", "", "discard", {"parameters.mu": "0"}),
    ("hypotheses", "", "discard", {"parameters.mu": "5"}),
    ("curvature", "", "discard", {"parameters.mu": "0.999999999999"}),
    ("curvature", "", "discard", {"proofs.q": "0"}),
    ("curvature", "", "discard", {"proofs.q": "1", "parameters.mu": "4"}),
    ("method", "restart", "discard", {"method.restart": "ignore"}),
    ("method", "period", "period", {"method.period": 1}),
    ("method", "test", "discard", {"method.test": {"dot(e, e)": quotient([1])}}),
    ("method", "momentum", "tail", {"method.momentum": "nesterov"}),
    ("method", "interval", "discard", {"method.beta_h": ["0.25", "0.24"]}),
    ("method", "interval", "constant", {"method.momentum.numerator.0": ["1/3", "0"]}),
    ("method", "h² > 0", "period", {"method.h_squared": "0", **NO_RATE}),
    ("method", "βh ≥ 0", "period", {"method.beta_h": ["-1e-30", "0"], **NO_RATE}),
    ("method", "denominator", "discard", {"method.momentum.denominator": ["1", "0"]}),
    ("statement", "nothing", "discard", {"certified": {}}),
    ("statement", "no known", "discard", {"certified.Q": "0.5"}),
    ("range", "above 0", "discard", {"certified.kappa": "0"}),
    ("range", "whole", "discard", {"certified.steps": "1000.5"}),
    ("range", "ρ", "discard", {"proofs.rate.rho": "1"}),
    ("range", "ρ", "discard", {"proofs.rate.rho": "0"}),
    ("conclusion", "kappa", "discard", {"certified.kappa": times("1000000001/1000000000")}),
    ("conclusion", "C", "discard", {"certified.C": times("999999999/1000000000")}),
    ("conclusion", "C", "discard", {"certified.kappa": None}),
    ("conclusion", "kappa", "discard", {"proofs.rate": ...}),
    ("conclusion", "steps", "discard", {"certified.steps": lambda steps: str(int(steps) - 1)}),
    ("conclusion", "steps", "period", {"certified.steps": "3"}),
    ("conclusion", "steps", "tail", {"certified.steps": "1000000"}),
    ("coverage", "no step", "discard", {"proofs.length.begins": 0}),
    ("coverage", "j = 2", "as_printed", {"proofs.rate.counts": lambda counts: counts[:1]}),
    ("coverage", "outlast", "discard", {"proofs.rate.counts.-1": ...}),
    ("coverage", "outlast", "discard", NO_LENGTH),
    ("coverage", "outlast", "period", {"method.period": 5}),
    ("coverage", "outlast", "tail", {"proofs.rate.tail": False}),
    ("length", "j = 1", "discard", {"proofs.length.links.0.U": plus("F", 1e6)}),
    ("length", "j = 3", "discard", {"proofs.length.links.2.go_on": without_test}),
    ("length", "j = 4", "discard", {"proofs.length.links.-1.U": plus("F", 1e6)}),
    ("length", "j = 2", "as_printed", {"proofs.length.links.0.go_on": without_test}),
    ("last", "", "discard", {"proofs.length.links.-1": ..., **NO_RATE}),
    (
        "last",
        "",
        "discard",
        {"proofs.length": {"begins": 2, "links": [{"U": {}, "go_on": {}}], "last": {}}},
    ),
    ("floor", "rest", "discard", {"proofs.rate.rest.V": plus("F", -10)}),
    ("floor", "j = 2", "discard", {"proofs.rate.counts.0.floor": {"*,x": "1000"}}),
    ("floor", "j = 4", "discard", {"proofs.rate.counts.-1.floor": {"*,x": "1000"}}),
    ("first", "", "discard", {"proofs.rate.rest.go_on": ...}),
    ("first", "", "constant", {"method.h_squared": ["0.25", "0.5"]}),
    ("first", "", "discard", {"proofs.rate.rho": times("1/2")}),
    (
        "go_on",
        "j = 2",
        "discard",
        {"method.beta_h": ["0", "0.25"], "proofs.length": ..., "method.period": 4},
    ),
    ("go_on", "j = 3", "discard", {"proofs.rate.counts.-2.go_on": ...}),
    ("go_on", "j ≥ 4", "tail", {"proofs.rate.counts.-1.go_on": ...}),
    ("restart", "j = 2", "keep", {"method.restart": "discard"}),
    ("restart", "j = 4", "discard", {"proofs.rate.counts.-1.restart": ...}),
    ("restart", "j = 4", "period", {"method.restart": "discard"}),
    ("terms", "", "discard", {"proofs.rate.rest.V": lambda V: V | {"d.d": "1"}}),
    ("premises", "", "discard", {"proofs.rate.start": {"x,n": "1"}}),
    ("premises", "", "discard", {"proofs.rate.counts.0.floor": {"test": "1"}}),
    ("multipliers", "", "discard", {"proofs.rate.start": lambda m: m | {"*,x": "-1e-30"}}),
    ("multipliers", "", "discard", {"proofs.rate.start": lambda m: m | {"x,*": "-1e-30"}}),
]

FORGERIES = [Forgery(*forgery) for forgery in (*TRAPS, *OTHERS)]
