"""The runs of the paper's experiments, and the fits (A, B) that its tables print."""

from numerics.simulator.fit import Fit

ALPHA = 3.0
"""In all of the paper's experiments."""

NO_RESTART = "no restart"
SPEED, HALFWAY, EXTENDED = "λ = 0", "λ = 1/(4α)", "λ = 1/(2α)"
WARM_SPEED, WARM_EXTENDED = f"warm, {SPEED}", f"warm, {EXTENDED}"
LAMBDAS = {SPEED: 0.0, HALFWAY: 1 / (4 * ALPHA), EXTENDED: 1 / (2 * ALPHA)}

EXAMPLE, QUADRATIC, LOG_SUM_EXP = "Example 1", "Quadratic", "Log-sum-exp"


def _row(runs: tuple[str, ...], *fits: tuple[float, float]) -> dict[str, Fit]:
    return {run: Fit(*fit) for run, fit in zip(runs, fits, strict=True)}


_COLD = (SPEED, HALFWAY, EXTENDED)
_WARM = (EXTENDED, WARM_SPEED, WARM_EXTENDED)

TABLE_1 = _row(_COLD, (330.93, 0.045618), (364.54, 0.052021), (324.67, 0.056794))
TABLE_2 = {
    EXAMPLE: _row(_COLD, (194.9, 0.06711), (172.1, 0.07746), (192.1, 0.08911)),
    QUADRATIC: _row(_COLD, (187.3, 0.02696), (170.8, 0.03056), (158.2, 0.03374)),
    LOG_SUM_EXP: _row(_COLD, (1.186, 0.006771), (1.080, 0.007714), (0.9831, 0.008660)),
}
TABLE_3 = {
    EXAMPLE: _row(_WARM, (19.21, 0.08911), (0.01391, 0.06064), (0.04054, 0.08907)),
    QUADRATIC: _row(_WARM, (158.2, 0.03374), (13.74, 0.02430), (21.00, 0.03243)),
    LOG_SUM_EXP: _row(_WARM, (0.9825, 0.008659), (0.05476, 0.009002), (0.1321, 0.01139)),
}
