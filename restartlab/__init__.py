"""Compute and check the theory of restarts of x'' + (α/t)x' + β∇²φ(x)x' + ∇φ(x) = 0.

The names in ``__all__`` are the public API. Each loads on first use, so that importing the package
costs nothing and ``bounds`` never waits for SciPy.
"""

import ast
import os
import pkgutil
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from restartlab.version import __version__ as __version__

# The one list of the public names. Type checkers read it, and so does ``_homes``.
if TYPE_CHECKING:
    from numerics.objectives.kernel import (
        KernelLogistic as KernelLogistic,
        KernelMultinomial as KernelMultinomial,
    )
    from numerics.objectives.objective import Function as Function, Objective as Objective
    from numerics.objectives.problems import (
        LogSumExp as LogSumExp,
        example1 as example1,
        random_quadratic as random_quadratic,
    )
    from numerics.objectives.quadratic import Quadratic as Quadratic
    from numerics.simulator.trajectory import Status as Status
    from restartlab import strategies as strategies
    from restartlab.commands.audit.api import Audit as Audit, audit as audit
    from restartlab.commands.bounds.api import bounds as bounds
    from restartlab.commands.bounds.result import Bounds as Bounds
    from restartlab.commands.check.api import check as check
    from restartlab.commands.check.result import Check as Check
    from restartlab.commands.derive.api import Derivation as Derivation, derive as derive
    from restartlab.commands.explore.api import Explorer as Explorer, explore as explore
    from restartlab.commands.igahd.api import igahd as igahd
    from restartlab.commands.prove.api import prove as prove
    from restartlab.commands.prove.method_result import MethodCertificate as MethodCertificate
    from restartlab.commands.prove.result import Certificate as Certificate
    from restartlab.commands.reproduce.api import (
        Reproduction as Reproduction,
        reproduce as reproduce,
    )
    from restartlab.commands.simulate.api import simulate as simulate
    from restartlab.commands.simulate.batch import first_legs as first_legs
    from restartlab.commands.simulate.result import Simulation as Simulation
    from restartlab.commands.sweep.api import sweep as sweep
    from restartlab.commands.sweep.result import Sweep as Sweep
    from restartlab.commands.verify.api import verify as verify
    from restartlab.commands.verify.method_result import MethodVerification as MethodVerification
    from restartlab.commands.verify.result import Verification as Verification
    from restartlab.commands.worst.api import worst as worst
    from restartlab.commands.worst.method_result import MethodWorst as MethodWorst
    from restartlab.commands.worst.method_witness import MethodWitness as MethodWitness
    from restartlab.commands.worst.result import Worst as Worst
    from restartlab.display.example import Case as Case


def _homes() -> dict[str, str]:
    """The module of each public name."""
    source = ast.parse(pkgutil.get_data(__name__, "__init__.py") or "")
    block = next(node for node in source.body if isinstance(node, ast.If))
    imports = (line for line in block.body if isinstance(line, ast.ImportFrom))
    return {alias.name: str(line.module) for line in imports for alias in line.names}


def _require_own_packages() -> None:
    """Our other packages have plain names, which a user's own theory.py would hide."""
    home = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    for package in ("theory", "numerics", "checks"):
        origin = getattr(find_spec(package), "origin", None)
        if origin and os.path.realpath(origin) != os.path.join(home, package, "__init__.py"):
            raise ImportError(f"{origin} hides restartlab's own package {package!r}: rename it")


_require_own_packages()
_HOMES = _homes()

if not TYPE_CHECKING:  # A type checker would take these to mean that any name is there.
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'restartlab' has no attribute {name!r}")
        if _HOMES[name] == __name__:
            return import_module(f"{__name__}.{name}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return list(__all__)
