"""The checker accepts good certificates and stops each forgery; a weaker one does not."""

import inspect

import pytest

from tests.theory.certificate.test_mutations import loaded, mutants
from tests.theory.methods.forgeries import FORGERIES, GOOD, contents_of
from theory.certificate.checker import Rejected
from theory.methods import checker, enclosures, steps


@pytest.mark.parametrize("name", GOOD)
def test_a_good_certificate_is_accepted(name):
    contents = contents_of(name)
    assert contents.certified["kappa"] > 0
    checker.check(contents)


@pytest.mark.parametrize("forgery", FORGERIES, ids=str)
def test_a_forgery_is_stopped_by_its_condition(forgery):
    with pytest.raises(Rejected, match=forgery.words or None) as rejection:
        checker.check(forgery.contents)
    assert rejection.value.args[0] == forgery.condition


def misjudges_a_forgery(weaker):
    try:
        return not all(forgery.is_stopped_by(weaker) for forgery in FORGERIES)
    except (ZeroDivisionError, LookupError, TypeError, ValueError):  # What a condition prevents.
        return True


BY_HAND = [
    ("proof.rho * _at(now.V", "_at(now.V"),
    ('state.terms["e.e"] + state.terms["d.d"] - _at', "-_at"),
    ("proof.begins + len(proof.links) - 1", "proof.begins + len(proof.links) - 2"),
    ("tail = proof.tail and j == last", "tail = False"),
    ("if j < last or tail:", "if j < last:"),
    ("_step(contents, j, tail=tail)", "_step(contents, j)"),
    ("proof.tail or ends", "True"),
    ("_at(link.U, move.after) - _at(U, move.before)", "ZERO"),
    ("anywhere_in(method.h_squared,", "anywhere_in((method.h_squared[0],) * 2,"),
    ("anywhere_in(method.beta_h,", "anywhere_in((method.beta_h[1],) * 2,"),
]
HARMLESS = {
    "check_rate: j < last: not strict": "it checks one step more",
    "check_rate: j < last: always true": "likewise",
    "check_length: proof.begins == 1: always true": "it accepts no proof that begins in motion",
    "_step: j >= method.k_min: always true": "it encloses factors that are not used",
}
"""Changes that accept nothing more than the checker does, with the reason."""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "source"), [m for m in mutants(checker, BY_HAND) if m.id not in HARMLESS]
)
def test_a_weaker_checker_misjudges_a_forgery(line, source):
    assert misjudges_a_forgery(loaded(source))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "old", "new"),
    [
        (steps, "self.method.test and self.j >= self.method.k_min", "self.method.test"),
        (steps, "(self.tail or self.j >= method.k_min)", "self.j >= method.k_min"),
        (steps, "(self.tail or self.j >= method.k_min)", "(self.tail or self.j > method.k_min)"),
        (steps, "elif method.test and", "elif self.j > 2 and method.test and"),
        (steps, "(self.tail or self.j == method.period)", "self.j == method.period"),
        (steps, "(self.tail or self.j == method.period)", "self.tail"),
        (steps, '"as_printed": self._moved', '"as_printed": State({"x": points["n"]})'),
        (steps, '"discard": State({"x": points["x"]})', '"discard": State({"x": points["n"]})'),
        (enclosures, "_from_on(theta, j) if tail else _at(theta, j)", "_at(theta, j)"),
        (enclosures, "    if not tail:", "    if True:"),
        (enclosures, "for i in range(d + 1):", "for i in (0, d):"),
        (enclosures, "for i in range(d + 1):", "for i in range(min(d, 1), d + 1):"),
        (enclosures, "require(bottom[0] > 0, ", "require(bottom[0] != 0, "),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_weaker_steps_or_enclosures_misjudge_a_forgery(module, old, new):
    source = inspect.getsource(module)
    assert source.count(old) == 1
    part, weaker = loaded(source.replace(old, new)), loaded(inspect.getsource(checker))
    vars(weaker).update({"Step": part.Step} if module is steps else {"enclosures": part})
    assert misjudges_a_forgery(weaker)


def test_a_checker_that_takes_w_for_v_1_rejects_a_good_proof():
    source = inspect.getsource(checker).replace(
        "after_a_restart = counts[1]", "after_a_restart = proof.rest"
    )
    with pytest.raises(Rejected, match="restart"):
        loaded(source).check(contents_of("as_printed"))


def test_the_source_without_a_change_misjudges_none():
    assert not misjudges_a_forgery(loaded(inspect.getsource(checker)))
