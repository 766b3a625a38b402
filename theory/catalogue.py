"""Every derivation, by the name that users ask for it."""

from collections.abc import Callable

from theory import energy, lower, scaling, upper
from theory.derivation import Derived
from theory.sharp import formula

DERIVATIONS: dict[str, Callable[[], Derived]] = {
    "H": lower.H,
    "tau1": lower.tau1,
    "tau2": lower.tau2,
    "G": lower.G,
    "tau3": lower.tau3,
    "Psi": upper.Psi,
    "M": upper.M,
    "T_upper": upper.T_upper,
    "Q": upper.Q,
    "C": upper.C,
    "kappa": upper.kappa,
    "energy.Q": energy.Q,
    "energy.c": energy.c,
    "energy.D": energy.D,
    "energy.T_upper": energy.T_upper,
    "energy.kappa": energy.kappa,
    "sharp.T_lower": formula.T_lower,
    "scaling.tau3": scaling.tau3,
    "scaling.T_lower": scaling.T_lower,
    "scaling.one_minus_Q": scaling.one_minus_Q,
    "scaling.energy.one_minus_Q": scaling.energy_one_minus_Q,
}
