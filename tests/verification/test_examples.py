"""The gallery: each result gets the verdict that its id takes from the literature."""

from pathlib import Path

import pytest

from verification.harness import Section, verify
from verification.harness._run.catalogue import load_file

ROOT = Path(__file__).parents[2]
FILES = sorted((ROOT / "examples").glob("*.py"))
CLAIMS = [claim for file in FILES for claim in load_file(file).claims.values()]
BEYOND_QUICK = ("false-shapiro-25",)


def test_the_gallery_is_large_and_cites_its_sources():
    assert len(CLAIMS) >= 30
    assert all("(19" in claim.note or "(20" in claim.note for claim in CLAIMS)


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda c: c.id)
def test_verdict(claim):
    profile = "standard" if claim.id in BEYOND_QUICK else "quick"
    found = verify(Section("Gallery", [claim]), profile=profile)[claim.id]
    assert found.verdict == ("holds" if claim.id.startswith("true-") else "refuted"), str(found)
