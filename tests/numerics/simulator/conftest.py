"""The reference runs on quadratics, as the engines in doubles take them."""

import json
from fractions import Fraction
from operator import itemgetter
from pathlib import Path

import numpy as np
import pytest

from numerics.parameters import Doubles
from numerics.simulator.scheme import FUNCTION_RULE, Scheme, SpeedRule

CASES = json.loads((Path(__file__).parents[2] / "data" / "restarts.json").read_text())


def _in_doubles(case):
    a, x0, T, ratios = (
        np.array(case[key], dtype=float) for key in ("eigenvalues", "x0", "durations", "ratios")
    )
    p = Doubles(*(float(Fraction(case[name] or 0)) for name in ("alpha", "beta", "lam")))
    return a, x0, Scheme(p, SpeedRule(p.lam) if case["lam"] else FUNCTION_RULE), T, ratios


@pytest.fixture(params=CASES, ids=itemgetter("name"))
def reference(request):
    """The eigenvalues, the start and the scheme; then each leg's duration, and its ratio."""
    return _in_doubles(request.param)


@pytest.fixture(params=[case for case in CASES if len(case["x0"]) <= 3], ids=itemgetter("name"))
def small_reference(request):
    """As ``reference``, in at most three variables."""
    return _in_doubles(request.param)
