import pytest

from checks.audit import errata
from numerics.experiments.discrete import Instance
from theory import printed, upper
from theory.constants import Paper
from theory.symbols import p


def found(kind, name):
    return next(each for each in errata.findings(kind) if each.name == f"erratum.{name}")


def test_a_mended_formula_is_no_longer_refuted(monkeypatch):
    monkeypatch.setattr(printed, "T_p_between", upper.T_from_beta(p))
    finding = found("error", "bound_on_T")
    assert (finding.verdict, finding.expected, finding.counterexample) == ("held", "refuted", None)


def in_place_of_T_upper(paper):
    return paper.at(printed.T_p_between, M=paper.at(printed.M_of_tau, tau=paper.tau3))


def without_reset(instance, label, as_printed, curve=Instance.curve):
    return curve(instance, label, as_printed=True)


def past_one(case, alpha, beta, lam, init=errata._Parabola.__init__):
    init(case, alpha, beta, "2")


@pytest.mark.parametrize(
    ("kind", "name", "owner", "attribute", "wrong"),
    [
        ("error", "bound_on_T", Paper, "T_upper", property(in_place_of_T_upper)),
        ("error", "Q_at_infimum", Paper, "Q", property(lambda b: b.at(printed.Q, tau=2 * b.tau2))),
        ("error", "missing_reset", Instance, "curve", without_reset),
        ("gap", "no_damping", printed, "T_p_one", 1 / printed.T_p_one),
        ("slip", "range_of_lambda", errata._Parabola, "__init__", past_one),
        ("slip", "case_of_example", printed, "tau3_undamped", printed.tau3_case_one),
        ("sharpening", "p_above_one", upper, "T_from_beta", lambda _: 1 / printed.T_p_one),
    ],
)
def test_every_correction_can_fail(kind, name, owner, attribute, wrong, monkeypatch):
    assert found(kind, f"{name}.corrected").verdict == "held"
    monkeypatch.setattr(owner, attribute, wrong)
    assert found(kind, f"{name}.corrected").verdict == "refuted"
