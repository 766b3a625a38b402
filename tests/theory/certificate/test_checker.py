"""Each forgery is rejected. ``test_mutations`` shows that together they try every condition."""

import pytest

from tests.theory.certificate.forgeries import FORGERIES
from theory.certificate import checker


@pytest.mark.parametrize("forgery", FORGERIES, ids=str)
def test_a_forgery_is_rejected_by_the_condition_that_it_breaks(forgery):
    assert forgery.is_stopped_by(checker)
