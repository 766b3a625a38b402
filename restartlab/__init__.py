"""Compute and check the theory of restarts of x'' + (α/t)x' + β∇²φ(x)x' + ∇φ(x) = 0.

The names in ``__all__`` are the public API. Each loads on first use, so that importing the package
costs nothing and ``bounds`` never waits for SciPy.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from restartlab.version import __version__ as __version__

if TYPE_CHECKING:
    from numerics.objectives.kernel import KernelLogistic, KernelMultinomial
    from numerics.objectives.objective import Function, Objective
    from numerics.objectives.problems import LogSumExp, example1, random_quadratic
    from numerics.objectives.quadratic import Quadratic
    from numerics.simulator.trajectory import Status
    from restartlab import strategies
    from restartlab.commands.audit.api import Audit, audit
    from restartlab.commands.bounds.api import Bounds, bounds
    from restartlab.commands.check.api import check
    from restartlab.commands.check.result import Check
    from restartlab.commands.derive.api import Derivation, derive
    from restartlab.commands.explore.api import Explorer, explore
    from restartlab.commands.igahd.api import igahd
    from restartlab.commands.prove.api import prove
    from restartlab.commands.prove.result import Certificate
    from restartlab.commands.reproduce.api import Reproduction, reproduce
    from restartlab.commands.simulate.api import simulate
    from restartlab.commands.simulate.batch import first_legs
    from restartlab.commands.simulate.result import Simulation
    from restartlab.commands.sweep.api import sweep
    from restartlab.commands.sweep.result import Sweep
    from restartlab.commands.verify.api import verify
    from restartlab.commands.verify.result import Verification
    from restartlab.commands.worst.api import Worst, worst
    from restartlab.display.example import Case

__all__ = [
    "Audit",
    "Bounds",
    "Case",
    "Certificate",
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
    "Verification",
    "Worst",
    "audit",
    "bounds",
    "check",
    "derive",
    "example1",
    "explore",
    "first_legs",
    "igahd",
    "prove",
    "random_quadratic",
    "reproduce",
    "simulate",
    "strategies",
    "sweep",
    "verify",
    "worst",
]

_EXPORTS = {
    "restartlab.display.example": ("Case",),
    "numerics.objectives.kernel": ("KernelLogistic", "KernelMultinomial"),
    "numerics.objectives.objective": ("Function", "Objective"),
    "numerics.objectives.problems": ("LogSumExp", "example1", "random_quadratic"),
    "numerics.objectives.quadratic": ("Quadratic",),
    "numerics.simulator.trajectory": ("Status",),
    "restartlab.commands.audit.api": ("Audit", "audit"),
    "restartlab.commands.simulate.batch": ("first_legs",),
    "restartlab.commands.bounds.api": ("Bounds", "bounds"),
    "restartlab.commands.check.api": ("check",),
    "restartlab.commands.derive.api": ("Derivation", "derive"),
    "restartlab.commands.explore.api": ("Explorer", "explore"),
    "restartlab.commands.igahd.api": ("igahd",),
    "restartlab.commands.reproduce.api": ("Reproduction", "reproduce"),
    "restartlab.commands.simulate.api": ("simulate",),
    "restartlab.commands.simulate.result": ("Simulation",),
    "restartlab.commands.sweep.api": ("sweep",),
    "restartlab.commands.sweep.result": ("Sweep",),
    "restartlab.commands.check.result": ("Check",),
    "restartlab.commands.worst.api": ("Worst", "worst"),
    "restartlab.commands.prove.api": ("prove",),
    "restartlab.commands.prove.result": ("Certificate",),
    "restartlab.commands.verify.api": ("verify",),
    "restartlab.commands.verify.result": ("Verification",),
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
