"""The planted faults. The self-check runs them all; these are the subtle ones."""

import pytest

from verification.regression import REGIMES, judge
from verification.regression.measure import attempt
from verification.selfcheck.faults import FAULTS, caught
from verification.selfcheck.templates import TEMPLATES

SUBTLE = ["5% extra error", "no noise correction", "rows that wrap around left out"]


@pytest.mark.parametrize("method", TEMPLATES)
def test_a_template_without_a_fault_passes(method):
    [comparison] = judge(TEMPLATES[method], method, ["typical"])
    assert comparison.change == "same"


@pytest.mark.parametrize("name", SUBTLE)
def test_a_subtle_fault_is_caught(name):
    assert caught(next(fault for fault in FAULTS if fault.name == name))


@pytest.mark.parametrize("regime", [REGIMES["typical"], REGIMES["real"]])
def test_no_fault_gives_itself_away_by_crashing(regime):
    problem = regime.draw(0)
    assert not any(attempt(regime, problem, f.method, f.estimator).defect for f in FAULTS)
