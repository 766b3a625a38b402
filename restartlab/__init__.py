"""Compute and check the theory of restarts of x'' + (α/t)x' + β∇²φ(x)x' + ∇φ(x) = 0.

The names in ``__all__`` are the public API. Each loads on first use, so that importing the package
costs nothing and ``bounds`` never waits for SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from checks.case import Case
    from numerics.kernel import KernelLogistic, KernelMultinomial
    from numerics.objective import Function, Objective
    from numerics.problems import LogSumExp, example1, random_quadratic
    from numerics.quadratic import Quadratic
    from numerics.trajectory import Status
    from restartlab import strategies
    from restartlab.api.audit import Audit, audit
    from restartlab.api.batch import first_legs
    from restartlab.api.bounds import Bounds, bounds
    from restartlab.api.check import check
    from restartlab.api.derive import Derivation, derive
    from restartlab.api.explore import Explorer, explore
    from restartlab.api.igahd import igahd
    from restartlab.api.reproduce import Reproduction, reproduce
    from restartlab.api.simulate import simulate
    from restartlab.api.simulation import Simulation
    from restartlab.api.sweep import sweep
    from restartlab.api.sweep_result import Sweep
    from restartlab.api.verdicts import Check
    from restartlab.api.worst import Worst, worst

__version__ = "0.1.0"

__all__ = [
    "Audit",
    "Bounds",
    "Case",
    "Check",
    "Derivation",
    "Explorer",
    "Function",
    "KernelLogistic",
    "KernelMultinomial",
    "LogSumExp",
    "Objective",
    "Quadratic",
    "Reproduction",
    "Simulation",
    "Status",
    "Sweep",
    "Worst",
    "audit",
    "bounds",
    "check",
    "derive",
    "example1",
    "explore",
    "first_legs",
    "igahd",
    "random_quadratic",
    "reproduce",
    "simulate",
    "strategies",
    "sweep",
    "worst",
]

_HOMES = {
    "Worst": "restartlab.api.worst",
    "worst": "restartlab.api.worst",
    "Explorer": "restartlab.api.explore",
    "explore": "restartlab.api.explore",
    "Sweep": "restartlab.api.sweep_result",
    "sweep": "restartlab.api.sweep",
    "first_legs": "restartlab.api.batch",
    "Case": "checks.case",
    "Check": "restartlab.api.verdicts",
    "check": "restartlab.api.check",
    "strategies": "restartlab.strategies",
    "Simulation": "restartlab.api.simulation",
    "Status": "numerics.trajectory",
    "simulate": "restartlab.api.simulate",
    "Audit": "restartlab.api.audit",
    "audit": "restartlab.api.audit",
    "Reproduction": "restartlab.api.reproduce",
    "reproduce": "restartlab.api.reproduce",
    "KernelMultinomial": "numerics.kernel",
    "KernelLogistic": "numerics.kernel",
    "LogSumExp": "numerics.problems",
    "random_quadratic": "numerics.problems",
    "example1": "numerics.problems",
    "igahd": "restartlab.api.igahd",
    "Derivation": "restartlab.api.derive",
    "derive": "restartlab.api.derive",
    "Bounds": "restartlab.api.bounds",
    "bounds": "restartlab.api.bounds",
    "Function": "numerics.objective",
    "Objective": "numerics.objective",
    "Quadratic": "numerics.quadratic",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'restartlab' has no attribute {name!r}")
    home = import_module(_HOMES[name])
    return home if name == "strategies" else getattr(home, name)


def __dir__() -> list[str]:
    return list(__all__)
