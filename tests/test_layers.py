"""The imports are those of the table in docs/architecture.md, and claims/ only declares."""

import ast
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ROWS = re.findall(
    r"^\| `(\w+)` \|.*\|(.*)\|$", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M
)
TABLE = {place: set(re.findall(r"`(\w+)`", imported)) for place, imported in ROWS}


def files(place):
    path = ROOT / place if place == "bmcbd" else ROOT / "verification" / place
    return sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


def nodes(place):
    return (node for file in files(place) for node in ast.walk(ast.parse(file.read_bytes())))


def imports(place):
    for node in nodes(place):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_table_has_every_place():
    inside = (ROOT / "verification").iterdir()
    places = {path.stem for path in inside if path.suffix in ("", ".py") and path.stem[0] != "_"}
    assert TABLE.keys() == {"bmcbd", *places}


@pytest.mark.parametrize("place", TABLE)
def test_each_row_lists_exactly_what_is_imported(place):
    names = [
        name.removeprefix("verification.")
        for name in imports(place)
        if name.startswith(("verification.", "bmcbd"))
    ]
    assert {name.split(".")[0] for name in names} - {place} == TABLE[place]
    assert place == "bmcbd" or not [name for name in names if name.startswith("bmcbd._")]


def test_the_layers_have_no_circle():
    order = list(TABLE)
    assert all(order.index(used) < order.index(place) for place in order for used in TABLE[place])


def test_the_estimators_need_numpy_and_scipy_only():
    roots = {name.split(".")[0] for name in imports("bmcbd")}
    assert roots - sys.stdlib_module_names == {"bmcbd", "numpy", "scipy"}


def test_the_claims_draw_nothing_themselves():
    """Scenarios and trials, which take a `draw` or an `rng`, belong to theory and experiments."""
    found = [node.arg for node in nodes("claims") if isinstance(node, ast.arg)]
    assert not {"draw", "rng"} & set(found)
    assert not [node.name for node in nodes("claims") if isinstance(node, ast.ClassDef)]
