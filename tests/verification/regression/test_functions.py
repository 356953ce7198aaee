"""Every public name of `bmcbd` has a check, which passes today and can fail."""

import pytest

import bmcbd
from verification.regression import functions, gate
from verification.selfcheck.faults import FUNCTION_FAULTS, caught


def test_every_public_name_has_a_check_and_a_planted_fault():
    public = {name for name in vars(bmcbd) if not name.startswith("_")} | set(bmcbd.__all__)
    assert public == set(functions.CHECKS) == {fault.method for fault in FUNCTION_FAULTS}


@pytest.mark.parametrize("name", functions.CHECKS)
def test_the_package_passes(name, monkeypatch):
    monkeypatch.setattr(functions, "TRIALS", 4)  # one of each kind; the command runs all
    assert functions.failure(name) == ""


@pytest.mark.parametrize("fault", FUNCTION_FAULTS, ids=lambda fault: fault.name)
def test_a_planted_fault_is_caught(fault):
    assert caught(fault)


@pytest.mark.parametrize(
    ("stand_in", "text"),
    [(lambda u, v: float("nan"), "off by nan"), (lambda u, v: 1 / 0, "raised ZeroDivisionError")],
)
def test_nan_and_an_exception_fail(monkeypatch, stand_in, text):
    monkeypatch.setattr(bmcbd, "sin_angle", stand_in)
    assert text in functions.failure("sin_angle")


@pytest.fixture
def weakest_components(monkeypatch):
    learn = bmcbd.learn_basis
    monkeypatch.setattr(bmcbd, "learn_basis", lambda examples, D: learn(examples, D + 1)[..., 1:])


def test_a_broken_function_fails_the_command_and_stops_an_update(
    regress, monkeypatch, weakest_components
):
    monkeypatch.setattr(functions, "CHECKS", {"learn_basis": functions.CHECKS["learn_basis"]})
    monkeypatch.setattr("verification.commands.regress.run_gate", lambda *_, **__: [])
    status, out, err = regress("--method cc")
    assert (status, out.splitlines()[-1]) == (1, "Failed: 1 broken.")
    assert "bmcbd.learn_basis is broken: in trial 0, column 0" in err
    assert regress(err.split("bmcbd-verify regress")[1])[0] == 1
    assert "baseline not written" in regress("--update --baseline own.json")[2]


def test_the_learnt_regime_sees_it_too(weakest_components):
    [comparison] = gate.run_gate({"sccc": None}, ["learnt-basis"], timed=False)
    assert comparison.change == "worse"
