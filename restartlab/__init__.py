"""Compute and check the theory of restarts of x'' + (α/t)x' + β∇²φ(x)x' + ∇φ(x) = 0.

The names in ``__all__`` are the public API. Each loads on first use, so that importing the package
costs nothing and ``bounds`` never waits for SciPy.
"""

import os
from importlib import import_module
from importlib.util import find_spec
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

_EXPORTS = {
    "checks.case": ("Case",),
    "numerics.kernel": ("KernelLogistic", "KernelMultinomial"),
    "numerics.objective": ("Function", "Objective"),
    "numerics.problems": ("LogSumExp", "example1", "random_quadratic"),
    "numerics.quadratic": ("Quadratic",),
    "numerics.trajectory": ("Status",),
    "restartlab.api.audit": ("Audit", "audit"),
    "restartlab.api.batch": ("first_legs",),
    "restartlab.api.bounds": ("Bounds", "bounds"),
    "restartlab.api.check": ("check",),
    "restartlab.api.derive": ("Derivation", "derive"),
    "restartlab.api.explore": ("Explorer", "explore"),
    "restartlab.api.igahd": ("igahd",),
    "restartlab.api.reproduce": ("Reproduction", "reproduce"),
    "restartlab.api.simulate": ("simulate",),
    "restartlab.api.simulation": ("Simulation",),
    "restartlab.api.sweep": ("sweep",),
    "restartlab.api.sweep_result": ("Sweep",),
    "restartlab.api.verdicts": ("Check",),
    "restartlab.api.worst": ("Worst", "worst"),
    "restartlab.strategies": ("strategies",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}


def _require_own_packages() -> None:
    """Our other packages have plain names, which a user's own theory.py would hide."""
    home = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    for package in ("theory", "numerics", "checks"):
        origin = getattr(find_spec(package), "origin", None)
        if origin and os.path.realpath(origin) != os.path.join(home, package, "__init__.py"):
            raise ImportError(f"{origin} hides restartlab's own package {package!r}: rename it")


_require_own_packages()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'restartlab' has no attribute {name!r}")
    home = import_module(_HOMES[name])
    return home if name == "strategies" else getattr(home, name)


def __dir__() -> list[str]:
    return list(__all__)
