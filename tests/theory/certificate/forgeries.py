"""Two good certificates that a release wrote, and forgeries that break one condition each."""

import json
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from restartlab.commands.verify import file

DATA = Path(__file__).parents[2] / "data"
FINITE, TAIL = DATA / "certificate.json", DATA / "certificate-with-tail.json"
"""For α = 3, β = 1/2, λ = 1/6, L = 4, μ = 1; and for α = 3, β = 1/√50, λ = 1, L = 100, μ = 1."""


def load(path=FINITE):
    return json.loads(path.read_text())


def changed(document, place, change):
    """``place`` is such as "proofs.Q.knots.-1"; ``change`` is a value, a function or ``...``."""
    *parents, key = (int(k) if k.lstrip("-").isdigit() else k for k in place.split("."))
    holder = document
    for parent in parents:
        holder = holder[parent]
    if change is ...:
        del holder[key]
    else:
        holder[key] = change(holder[key]) if callable(change) else change
    return document


def times(factor):
    return lambda text: str(Fraction(text) * Fraction(factor))


def without_restart(pieces):
    """Only the first piece that has the condition loses its multipliers."""
    next(piece for piece in pieces if "restart" in piece).pop("restart")
    return pieces


def nothing(pieces):
    return [{"V": {}, "flow": {}} for _ in pieces]


def only_rho(end, rho, *, beta, L, mu="1"):
    """A proof of T_lower alone, of one piece, at α = 3 and λ = 1."""
    return {
        "parameters": {"alpha": "3", "beta": beta, "lam": "1", "L": L, "mu": mu},
        "certified": {"T_lower": end},
        "proofs": {"T_lower": {"knots": ["0", end], "rho": [rho]}},
    }


def first_pieces(count):
    return lambda proof: (
        proof | {"knots": proof["knots"][: count + 1], "pieces": proof["pieces"][:count]}
    )


# Thin boxes of parameters, at whose corners the good proofs still hold. With each goes a
# multiplier that bisection has moved so far that its inequality fails at one corner only.
MORE_LAM = {"parameters.lam": ["1/6", "0.166666667"]}
LESS_BETA = {"parameters.beta": ["0.499999999", "0.5"]}
BETA_OF_TAIL = {"parameters.beta": ["0.1414213552373095", "0.1414213562373095"]}

OF_FINITE = [
    ("hypotheses", {"parameters.alpha": ["3.1", "3"]}),
    ("hypotheses", {"parameters.lam": ["0.2", "1/6"]}),
    ("hypotheses", {"parameters.lam": "1.001"}),
    ("hypotheses", {"parameters.lam": "-1e-30"}),
    ("hypotheses", {"parameters.alpha": "0"}),
    ("hypotheses", {"parameters.beta": "-1e-30"}),
    ("hypotheses", {"parameters.beta": ["0.6", "0.5"]}),
    ("hypotheses", {"parameters.mu": "0"}),
    ("hypotheses", {"parameters.mu": "5"}),
    ("statement", {"certified.speed": "1"}),
    ("statement", {"certified": {}}),
    ("range", {"certified.T_lower": "-5"}),
    ("range", {"certified.C": "-5"}),
    ("range", {"proofs.Q.bound": "0"}),
    ("range", {"proofs.Q.bound": "1"}),
    ("range", {"certified.Q": "1"}),
    ("range", {"certified.Q": "0"}),
    ("range", {"certified.kappa": "-1"}),
    ("range", {"proofs.Q.bound": "-1"}),
    ("range", {"proofs.kappa.bound": "0"}),
    ("range", {"proofs.T_upper.pieces.0.power": "-1"}),
    *(("conclusion", {f"certified.{k}": times("1.000001")}) for k in ("T_lower", "kappa")),
    *(("conclusion", {f"certified.{k}": times("0.999999")}) for k in ("T_upper", "Q")),
    ("conclusion", {"certified.one_minus_Q": times("1.000001")}),
    ("conclusion", {"certified.C": times("0.99")}),
    ("conclusion", {"certified.kappa": None}),
    ("conclusion", {"proofs.Q": ...}),
    ("knots", {"proofs.T_lower.knots.0": "1e-30"}),
    ("knots", {"proofs.T_upper.knots.0": "1e-30"}),
    ("knots", {"proofs.kappa.knots.1": "0"}),
    ("knots", {"proofs.Q.knots.2": "100"}),
    ("knots", {"proofs.Q.pieces.-1": ...}),
    ("continuity", {"proofs.T_lower.rho.1.0": times(1 + Fraction(1, 10**30))}),
    ("continuity", {"proofs.kappa.pieces.3.V.vv.0": times(1 + Fraction(1, 10**30))}),
    *(("terms", {f"proofs.Q.pieces.{k}.V.vw": ["0"]}) for k in (0, -1)),
    ("curvature", {"proofs.Q.L": "3.999999999999"}),
    ("curvature", {"parameters.L": "1", "proofs.T_upper.L": "1", "proofs.T_lower": ...}),
    ("rho_start", {"proofs.T_lower.rho.0.0": "4"}),
    ("rho_start", {"parameters.alpha": ["2.9999", "3"]}),
    ("threshold", {"parameters.lam": "0.16"}),
    ("threshold", only_rho("1", ["3"], beta="1", L="3")),  # ρ touches it at the end.
    ("riccati", {"proofs.T_lower.rho.0.3": times("1.001")}),
    ("riccati", {"proofs.T_lower.rho.-1.3": times("1.001")}),
    # These three fail only at h = μ, only at h = L, and only between the two.
    ("riccati", only_rho("0.1", ["3.5", "4.1"], beta="1", L="10")),
    ("riccati", only_rho("1", ["3"], beta="0", L="4")),
    ("riccati", only_rho("1.9", ["3.85"], beta="0.5", L="3.5", mu="0.01")),
    ("riccati", {"proofs.T_lower.rho.1.3": times("1.001")}),
    ("multipliers", {"proofs.Q.pieces.3.flow.I1.1": "-1e-30"}),
    ("multipliers", {"proofs.T_upper.start.I1.0": "-1e-30"}),
    ("premises", {"proofs.Q.start.S": ["0"]}),
    ("premises", {"proofs.Q.pieces.3.flow.K_L": ["0"]}),
    ("premises", {"proofs.Q.pieces.-1.restart.K": ["0"]}),
    ("premises", {"proofs.T_upper.last.K_L": ["0"]}),
    ("start", {"proofs.kappa.start": {}}),
    *(("flow", {f"proofs.Q.pieces.{k}.flow.I1.2": "1e6"}) for k in (0, 3, -1)),
    ("flow", {"proofs.Q.pieces.3.flow.S": ...}),
    ("flow", {"parameters.lam": ["1/6", "0.5"], "proofs.T_lower": ...}),
    ("flow", {"parameters.beta": ["0.3", "0.5"], "proofs.T_lower": ...}),
    ("flow", {"proofs.kappa.bound": times("1.2")}),
    ("restart", {"proofs.Q.bound": times("0.9")}),
    ("restart", {"proofs.kappa.pieces": without_restart}),
    ("restart", {"proofs.kappa.pieces.-1.restart": ...}),
    ("restart", {"proofs.T_lower": {"knots": ["0", "0.01"], "rho": [["3"]]}}, "piece 1 of Q"),
    ("restart", MORE_LAM | {"proofs.Q.pieces.-1.restart.K_mu.0": "0.97986294604593"}),
    ("restart", LESS_BETA | {"proofs.Q.pieces.-1.restart.K_mu.0": "0.97986294427625"}),
    ("last", MORE_LAM | {"proofs.T_upper.last.K_mu.0": "0.33413783358665"}),
    ("last", LESS_BETA | {"proofs.T_upper.last.K_mu.0": "0.33413783358547"}),
    ("last", {"proofs.Q.last": {}}),
    (
        "last",
        {"proofs.T_upper": lambda p: p | {"pieces": nothing(p["pieces"]), "start": {}, "last": {}}},
    ),
    ("coverage", {"proofs.T_upper.bound": times("0.99")}),
    ("coverage", {"proofs.T_upper.bound": times("1.01")}),
    ("coverage", {"proofs.T_upper": ...}),
    ("coverage", {"proofs.T_lower": ...}),
    ("coverage", {"proofs.Q": first_pieces(3)}),
    ("coverage", {"proofs.Q": first_pieces(7)}),  # They end at T_lower itself.
]
OF_TAIL = [
    # These two hold for one unit of time after the last knot, and fail later.
    ("tail", {"proofs.kappa.tail.flow.S.0": times("0.9")}),
    ("tail", {"proofs.kappa.tail.flow.K.0": times("1.1")}),
    ("tail", BETA_OF_TAIL | {"proofs.kappa.tail.flow.K.0": "23.22211247165"}),
    ("tail", BETA_OF_TAIL | {"proofs.kappa.tail.flow.K.0": "20.88753007196"}),
    ("tail", {"proofs.kappa.tail.flow.I1.0": times(100)}),
    ("coverage", {"proofs.kappa.tail": ...}),
    ("coverage", {"proofs.Q.last": ...}),
    ("tail", {"proofs.kappa.tail.flow.S": ...}),
    ("tail", {"proofs.kappa.tail.restart.I1": ["1000"]}),
    ("premises", {"proofs.kappa.tail.restart.K_mu": ["0"]}),
    ("multipliers", {"proofs.kappa.tail.flow.K": lambda b: b * 2}),
    ("threshold", {"parameters.beta.1": "0.15"}),
    ("riccati", {"parameters.beta.0": "0.13"}),
]


@dataclass(frozen=True, eq=False)
class Forgery:
    path: Path
    condition: str
    changes: dict
    place: str = ""
    """What the reason must name, where the condition also fails further on."""

    @cached_property
    def contents(self):
        document = load(self.path)
        for place, change in self.changes.items():
            changed(document, place, change)
        return file.read(json.dumps(document))

    def is_stopped_by(self, checker):
        """Whether this module, the checker or a mutant of it, rejects it for the right reason."""
        try:
            checker.check(self.contents)
        except checker.Rejected as rejection:
            condition, reason = rejection.args
            return condition == self.condition and self.place in reason
        return False

    def __str__(self):
        return f"{self.condition}: {'+'.join(self.changes)}"


FORGERIES = [
    *(Forgery(FINITE, *each) for each in OF_FINITE),
    *(Forgery(TAIL, *each) for each in OF_TAIL),
]
