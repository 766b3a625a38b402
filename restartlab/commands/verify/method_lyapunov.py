"""One Lyapunov function of a proof for an algorithm, in SymPy and as a function of arrays."""

from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from restartlab.inputs.numbers import read_count
from theory.methods.contents import MethodContents


@dataclass(frozen=True, repr=False)
class StepLyapunovFunction:
    """The function V before one step of a leg, as ``lyapunov`` returns it.

    V is at least the gap F = φ(x) − φ*, and each step multiplies it by at most exp(−κ). At rest it
    depends on e = x − x*, g = ∇φ(x) and F. In motion it also depends on d = x − p, on the gradient
    ``gp`` and the gap ``Fp`` at the iterate p before x, and on ``gz`` and ``Fz`` at the last y.

    Attributes
    ----------
    expression : sympy.Expr
        V, exactly. The symbol ``e_gp`` stands for ⟨e, gp⟩, and so on.
    """

    expression: sp.Expr

    def __call__(self, **state: ArrayLike) -> float:
        """V in doubles, such as ``V(e=[1, 0], g=[2, 0], F=1)``."""
        factors = self.expression.as_coefficients_dict()
        needed = {name for symbol in factors for name in str(symbol).split("_")}
        if missing := needed - state.keys():
            raise ValueError(f"V needs {', '.join(sorted(missing))}: give each by its name")
        total = 0.0
        for symbol, factor in factors.items():
            parts = [np.asarray(state[name], float) for name in str(symbol).split("_")]
            total += float(factor) * float(np.vdot(*parts) if parts[1:] else parts[0])
        return total

    def _sympy_(self) -> sp.Expr:
        return self.expression

    def __repr__(self) -> str:
        return f"V ≈ {self.expression.evalf(4)}"


def step_lyapunov_function(contents: MethodContents, j: int | None) -> StepLyapunovFunction:
    """That before the step with the count j, or that at rest."""
    if (rate := contents.rate) is None:
        raise ValueError("this certificate has no V, since it proves no rate")
    count, first = rate.rest, contents.method.first_count
    if j is not None and not (j == 1 and first == 2):
        last = first + len(rate.counts) - 1
        j = read_count("j", j, 1, 10**18 if rate.tail else last)
        count = rate.counts[min(j, last) - first]
    # The file's V is for φ/L. Ours is L times that, with gradients and gaps of φ itself.
    L, terms = sp.Rational(int(contents.L.p), int(contents.L.q)), []
    for name, factor in count.V.items():
        divisions = sum(part[0] in "gF" for part in name.split("."))
        scaled = sp.Rational(int(factor.p), int(factor.q)) * L ** (1 - divisions)
        terms.append(scaled * sp.Symbol(name.replace(".", "_")))
    return StepLyapunovFunction(sp.Add(*terms))
