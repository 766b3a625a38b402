"""How the parameters and constants are written."""

from collections.abc import Mapping

from restartlab.display.report import Math

SYMBOLS = {
    "alpha": Math("α", r"\alpha"),
    "beta": Math("β", r"\beta"),
    "lam": Math("λ", r"\lambda"),
    "mu": Math("μ", r"\mu"),
    "tau": Math("τ", r"\tau"),
    "tau1": Math("τ1", r"\tau_1"),
    "tau2": Math("τ2", r"\tau_2"),
    "tau3": Math("τ3", r"\tau_3"),
    "tau_Q": Math("τ_Q", r"\tau_Q"),
    "tau_T": Math("τ_T", r"\tau_T"),
    "t0": Math("t0", "t_0"),
    "Psi": Math("Ψ", r"\Psi"),
    "one_minus_Q": Math("1 − Q", "1 - Q"),
    "T_upper": Math("T_upper", r"T_{\mathrm{upper}}"),
    "kappa": Math("κ", r"\kappa"),
}


def symbol(name: str) -> Math:
    """One of our own names, as the paper writes it."""
    return SYMBOLS.get(name) or Math(name, name)


def listing(values: Mapping[str, object]) -> str:
    """Such as "α = 3, β = 1"."""
    return ", ".join(f"{symbol(name).text} = {value}" for name, value in values.items())
