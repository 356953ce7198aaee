"""The planted faults. The self-check runs them all; these are the subtle ones."""

import pytest

from verification.regression import REGIMES, baseline
from verification.regression.measure import attempt
from verification.selfcheck.faults import ESTIMATOR_FAULTS, FAULTS, caught
from verification.selfcheck.templates import TEMPLATES

SUBTLE = [
    "5% extra error",
    "no noise correction",
    "rows that wrap around left out",
    "warning not issued",
]


@pytest.mark.parametrize("method", TEMPLATES)
def test_a_template_without_a_fault_has_the_errors_of_the_baseline(method):
    regime, [old] = REGIMES["typical"], baseline.load(baseline.FILE, ["typical"], [method]).values()
    errors = [attempt(regime, regime.draw(t), method, TEMPLATES[method]).error for t in range(16)]
    assert errors == pytest.approx(old.errors[:16], rel=1e-3)


@pytest.mark.parametrize("name", SUBTLE)
def test_a_subtle_fault_is_caught(name):
    assert caught(next(fault for fault in FAULTS if fault.name == name))


@pytest.mark.parametrize("regime", [REGIMES["typical"], REGIMES["real"]])
def test_no_fault_gives_itself_away_by_crashing(regime):
    problem = regime.draw(0)
    defects = [attempt(regime, problem, f.method, f.estimator).defect for f in ESTIMATOR_FAULTS]
    assert all("miss its channels" in defect for defect in defects if defect)
