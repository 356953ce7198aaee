import pytest

from verification.harness import Section, verify


@pytest.fixture
def finding():
    """The finding of a claim with these checks."""

    def found(*checks, **options):
        claims = Section("Test")
        claims.statement("claim", "A claim", "", *checks)
        return verify(claims, **options)["claim"]

    return found
