"""The imports are those of the tables in docs/architecture.md."""

import ast
import re
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
ROWS = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", PAGE, re.M)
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


ROOMS = re.findall(r"^\| \d+ \| `(\w+)`", PAGE, re.M)
HARNESS = ROOT / "verification" / "harness"


def test_the_harness_has_a_small_public_face():
    inside = {path.stem for path in HARNESS.iterdir() if path.stem != "__pycache__"}
    assert inside == {"__init__", "_face", *ROOMS}
    assert {name for name in inside if name[0] != "_"} == {"algebra", "statistics"}


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_says_its_job_and_imports_only_earlier_rooms(room):
    assert import_module(f"verification.harness.{room}").__doc__
    names = (name.split(".") for name in imports(f"harness/{room}"))
    used = {parts[2] for parts in names if parts[:2] == ["verification", "harness"]}
    assert used <= set(ROOMS[: ROOMS.index(room) + 1])


def test_only_the_kernel_makes_a_counterexample_or_a_proof():
    makers = {"Counterexample", "Proof", "CertifiedCounterexample", "CertifiedProof", "certified"}
    kernel = set(files("harness/_kernel"))
    for file in {file for place in TABLE for file in files(place)} - kernel:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Call):
                assert ast.unparse(node.func).split(".")[-1] not in makers, file
            if isinstance(node, ast.alias):
                assert node.name != "certified" and not (node.asname and node.name in makers), file


def test_the_papers_claims_use_only_public_names():
    for file in files("claims"):
        assert "harness._" not in file.read_text("utf-8"), file


def test_the_kernel_reads_only_data():
    """It imports nothing of the harness but the graph, and nothing that could run or patch code."""
    for room, allowed in (("_graph", {"_graph"}), ("_kernel", {"_graph", "_kernel"})):
        names = [name.split(".") for name in imports(f"harness/{room}")]
        assert {parts[2] for parts in names if parts[0] == "verification"} <= allowed
        assert not {parts[0] for parts in names} & {
            "importlib",
            "inspect",
            "ctypes",
            "dis",
            "runpy",
        }
        for node in nodes(f"harness/{room}"):
            if isinstance(node, ast.Call):
                called = ast.unparse(node.func).split(".")[-1]
                assert called not in ("eval", "exec", "setattr", "settrace", "__import__")
            if isinstance(node, ast.arg) and node.arg == "theorem":
                assert ast.unparse(node.annotation) == "Theorem"


def test_no_two_classes_share_a_name():
    sources = (file.read_text("utf-8") for place in TABLE for file in files(place))
    names = [name for text in sources for name in re.findall(r"(?m)^ *class _?(\w+)[(:]", text)]
    assert [name for name, count in Counter(names).items() if count > 1] == []
