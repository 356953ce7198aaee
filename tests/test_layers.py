import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_estimators_need_numpy_and_scipy_only():
    roots = {name.split(".")[0] for name in imports("bmcbd")}
    assert roots - sys.stdlib_module_names == {"bmcbd", "numpy", "scipy"}


def test_verification_uses_only_the_public_names_of_the_estimators():
    assert not [name for name in imports("verification") if name.startswith("bmcbd._")]


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("harness", ("verification.harness",)),
        ("theory", ("verification.harness", "verification.theory")),
        ("report", ("verification.report", "verification.harness")),
    ],
)
def test_layers(folder, allowed):
    ours = {n for n in imports(f"verification/{folder}") if n.startswith(("verification", "bmcbd"))}
    assert ours
    assert not {name for name in ours if not name.startswith(allowed)}
