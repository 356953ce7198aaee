"""The reference and the index of statements are true."""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from verification.claims import catalogue

ROOT = Path(__file__).parents[1]
CLAIMS = catalogue().claims


def rows(page, heading):
    section = (ROOT / "docs" / page).read_text("utf-8").split(f"# {heading}\n")[1].split("\n## ")[0]
    return [line.split(" | ") for line in section.splitlines() if line.startswith("| ")][1:]


@pytest.mark.parametrize(
    "module", ["bmcbd", "verification.harness", "verification.regression", "verification.testing"]
)
def test_the_reference_lists_exactly_the_public_names(module):
    cells = (row[0] for row in rows("reference.md", f"`{module}`"))
    listed = [name for cell in cells for name in re.findall(r"`(\w+)`", cell)]
    assert sorted(listed) == sorted(import_module(module).__all__)


def test_the_reference_names_real_parts_of_the_theory():
    for modules, holds in rows("reference.md", "`verification.theory`"):
        for name in re.findall(r"`(\w+)`", modules):
            module = import_module(f"verification.theory.{name}")
            assert all(hasattr(module, each) for each in re.findall(r"`(\w+)`", holds))


def test_the_index_leads_from_each_statement_to_its_file():
    index = {
        row[0][2:]: re.search(r"\(\.\./(.*)\)", row[2])[1]
        for row in rows("statements.md", "Statements")
    }
    statements = [claim for claim in CLAIMS.values() if claim.role == "statement"]
    numbered = [claim for claim in statements if re.fullmatch(r"\w+\.\d+", claim.number)]
    assert {claim.number for claim in numbered} == index.keys()
    for claim in numbered:
        assert claim.source.startswith(index[claim.number])
        assert Path(index[claim.number]).name.startswith(
            claim.number.lower().replace(".", "_") + "_"
        )


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_the_first_screens_load_no_numerical_library(flag):
    command = [sys.executable, "-X", "importtime", "-m", "verification", flag]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "argparse" in loaded
    assert "numpy" not in loaded
