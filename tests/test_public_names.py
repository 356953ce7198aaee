"""The reference and the index are true, and what the releases offered is still there."""

import inspect
import json
import pickle
import re
import subprocess
import sys
from enum import Enum
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest
from numpy import ndarray

from verification.claims import catalogue
from verification.harness import Verdict

ROOT = Path(__file__).parents[1]
RELEASED = json.loads(Path(__file__).with_name("released_names.json").read_bytes())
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


def is_kept(name, released):
    """Positional arguments keep their places, and all keep their names."""
    try:
        found = resolve_name(name)
    except (ImportError, AttributeError):
        return False
    if not released or (isinstance(found, type) and issubclass(found, Enum | ndarray)):
        # Python and numpy themselves change how those are called.
        return True
    now = inspect.signature(found).parameters
    positional = [word for word in released.split() if word[0] != "*"]
    names = {word.lstrip("*") for word in released.split()}
    added = [
        p
        for p in now.values()
        if p.name not in names and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]
    return (
        list(now)[: len(positional)] == positional
        and names <= now.keys()
        and all(p.default is not p.empty for p in added)
    )


def test_released_names_and_arguments_are_kept():
    assert [name for name, words in RELEASED["names"].items() if not is_kept(name, words)] == []


def test_released_claims_keep_their_ids_and_roles():
    assert {id: CLAIMS[id].role for id in RELEASED["claims"] if id in CLAIMS} == RELEASED["claims"]


def test_a_pickle_that_names_an_old_module_opens():
    old = b"cverification.harness.finding\nVerdict\n(Vholds\ntR."
    assert pickle.loads(old) is Verdict.HOLDS


def test_an_old_module_lists_its_names_and_lacks_others():
    names = {}
    exec("from verification.harness.proof.rays import *", names)
    assert {"Ray", "find_ray"} <= names.keys()
    with pytest.raises(ImportError):
        exec("from verification.harness.proof.rays import no_such_name")


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_the_first_screens_load_no_numerical_library(flag):
    command = [sys.executable, "-X", "importtime", "-m", "verification", flag]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "argparse" in loaded
    assert "numpy" not in loaded
