import pytest

from verification.harness import Section, verify
from verification.harness._run import attempts


@pytest.fixture
def finding():
    """The finding of a claim with these checks."""

    def found(*checks, **options):
        claims = Section("Test")
        claims.statement("claim", "A claim", "", *checks)
        return verify(claims, **options)["claim"]

    return found


@pytest.fixture
def without_provers(monkeypatch):
    """For tests of the trials, which a proof would cut short."""
    monkeypatch.setattr(attempts, "offered", lambda check, finding, *_: finding)
