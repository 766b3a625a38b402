"""Two good certificates that a release wrote, and forgeries that break one condition each."""

import json
from fractions import Fraction
from pathlib import Path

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


FORGERIES = [
    ("hypotheses", {"parameters.lam": "1.001"}),
    ("hypotheses", {"parameters.lam": "-1e-30"}),
    ("hypotheses", {"parameters.alpha": "0"}),
    ("hypotheses", {"parameters.beta": "-1e-30"}),
    ("hypotheses", {"parameters.beta": ["0.6", "0.5"]}),
    ("hypotheses", {"parameters.mu": "0"}),
    ("hypotheses", {"parameters.mu": "5"}),
    ("statement", {"certified.speed": "1"}),
    ("statement", {"certified": {}}),
    ("range", {"certified.T_upper": "-5"}),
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
    ("terms", {"proofs.Q.pieces.3.V.vw": ["0"]}),
    ("curvature", {"proofs.Q.L": "3.999999999999"}),
    ("curvature", {"parameters.L": "1", "proofs.T_upper.L": "1", "proofs.T_lower": ...}),
    ("rho_start", {"proofs.T_lower.rho.0.0": "4"}),
    ("threshold", {"parameters.lam": "0.16"}),
    ("riccati", {"proofs.T_lower.rho.1.3": times("1.001")}),
    ("multipliers", {"proofs.Q.pieces.3.flow.I1.1": "-1e-30"}),
    ("multipliers", {"proofs.T_upper.start.I1.0": "-1e-30"}),
    ("premises", {"proofs.Q.start.S": ["0"]}),
    ("premises", {"proofs.Q.pieces.3.flow.K_L": ["0"]}),
    ("premises", {"proofs.Q.pieces.-1.restart.K": ["0"]}),
    ("premises", {"proofs.T_upper.last.K_L": ["0"]}),
    ("start", {"proofs.kappa.start": {}}),
    ("flow", {"proofs.Q.pieces.3.flow.S": ...}),
    ("flow", {"proofs.kappa.bound": times("1.2")}),
    ("restart", {"proofs.Q.bound": times("0.9")}),
    ("restart", {"proofs.kappa.pieces": without_restart}),
    ("restart", {"proofs.kappa.pieces.-1.restart": ...}),
    ("last", {"proofs.Q.last": {}}),
    (
        "last",
        {"proofs.T_upper": lambda p: p | {"pieces": nothing(p["pieces"]), "start": {}, "last": {}}},
    ),
    ("coverage", {"proofs.T_upper.bound": times("0.99")}),
    ("coverage", {"proofs.T_upper.bound": times("1.01")}),
    ("coverage", {"proofs.T_upper": ...}),
    ("coverage", {"proofs.T_lower": ...}),
    ("coverage", {"proofs.Q": lambda p: p | {"knots": p["knots"][:4], "pieces": p["pieces"][:3]}}),
]
FORGED_TAILS = [
    ("coverage", {"proofs.kappa.tail": ...}),
    ("coverage", {"proofs.Q.last": ...}),
    ("tail", {"proofs.kappa.tail.flow.S": ...}),
    ("tail", {"proofs.kappa.tail.restart.I1": ["1000"]}),
    ("premises", {"proofs.kappa.tail.restart.K_mu": ["0"]}),
    ("multipliers", {"proofs.kappa.tail.flow.K": lambda b: b * 2}),
    ("threshold", {"parameters.beta.1": "0.15"}),
    ("riccati", {"parameters.beta.0": "0.13"}),
]
