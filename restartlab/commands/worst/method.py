"""``worst`` with a method: from the options to the slowest functions found."""

from typing import Any

from checks.orbits.dynamics import Dynamics
from checks.orbits.search import WORK, search
from numerics.arrays import Array
from numerics.objectives.objective import Objective
from restartlab.commands.igahd.api import igahd
from restartlab.commands.prove.method import prove_method, require_within_reach
from restartlab.commands.worst.method_result import MethodWorst
from restartlab.display.progress import progress as show_progress
from restartlab.inputs.method import read_covered_method
from theory.arithmetic import to_float


def worst_method(method: str, given: dict[str, Any], prove: bool, progress: bool) -> MethodWorst:
    """``given`` has L, μ and the options of the method."""
    chosen = read_covered_method(method, **given)
    require_within_reach(chosen, given)
    certificate = prove_method(method, given, progress) if prove else None

    def run(objective: Objective, start: Array, steps: int) -> Any:
        """Just as a user would replay a witness."""
        return igahd(objective, start, **chosen.options, maxiter=steps, gtol=0, history=True)

    mu, L = (to_float(chosen.parameters[name]) for name in ("mu", "L"))
    with show_progress("work done on slow functions", WORK, show=progress) as advance:
        findings = search(Dynamics(chosen.doubles, mu, L), run, advance)
    return MethodWorst._of(findings, chosen, certificate)
