"""What the files of a report say, and which files there are."""

import re
import subprocess
import sys
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

from verification.report import write_report

DOCUMENTS = ("index.html", "report.md", "errata.md")


def read(path):
    return path.read_text("utf-8")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def headings(text, level=2):
    return re.findall(rf"^{'#' * level} (.*)", text, re.MULTILINE)


def test_the_summary_begins_with_the_main_theorems(report):
    text = read(report / "report.md")
    assert headings(text)[0] == "Do the main theorems stand?"
    assert re.search(r"Theorem I\.1.*holds.*repaired", text.split("\n## ")[1])
    assert "evidence, not proof" in text


def test_errata_are_grouped_and_leave_out_our_own_failures(report):
    text = read(report / "errata.md")
    assert headings(text) == ["False statements", "False steps", "Misprints"]
    assert [heading.split(". ", 1)[1] for heading in headings(text, 3)] == [
        "Lemma I.3: Halving",
        "I.4: Too fast",
        "Step of I.4: A wrong step",
        "Step of I.2: A slip",
        "the second display",
    ]
    assert "promise" not in text
    assert "A promise" in read(report / "report.md").split("## What is loose?")[0]


def test_an_erratum_has_all_that_an_author_needs(report, results):
    exact, statistical = read(report / "errata.md").split("\n### ")[1:3]
    example = next(c for c in results["claims"] if c["id"] == "false")["counterexample"]
    for part in (
        "lemma:halving",
        r"x \le x / 2",
        *example["inputs"],
        "0 < x",
        f"left  = {example['left']}",
        f"right = {example['right']}",
        "Halves are smaller.",
        r"x \le 2 x",
        "Theorem I.1",
        "bmcbd-verify replay false",
    ):
        assert part in exact
    assert "Statistical evidence" in statistical
    assert "bmcbd-verify run too-fast --profile quick --seed 0" in statistical
    assert "replay" not in statistical


def test_links_lead_somewhere(report):
    page = read(report / "index.html")
    anchors = re.findall(r' id="([^"]+)"', page)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(anchors)
    files = re.findall(r'href="(tables/[^"]+)"', page)
    files += re.findall(r"\]\((plots/.+)\)", read(report / "report.md"))
    assert len(files) > 10
    assert all((report / unquote(name)).is_file() for name in files)


def test_plots_are_valid_svg_despite_missing_values(report):
    for path in (report / "plots").iterdir():
        drawn = " ".join(element.get("d", "") for element in ElementTree.parse(path).iter())
        assert drawn.strip()
        assert not re.search("nan|inf|None", drawn)


def test_a_users_run_says_nothing_of_the_paper(only, tmp_path):
    write_report(only("false") | {"provenance": {"claims_file": "my lemma.py"}}, tmp_path)
    assert not any(re.search("paper|Romberg", read(tmp_path / name)) for name in DOCUMENTS)
    assert "bmcbd-verify replay false --claims 'my lemma.py'" in read(tmp_path / "errata.md")


def test_empty_sections_are_left_out(only, tmp_path):
    write_report(only("token"), tmp_path)
    text = read(tmp_path / "report.md")
    questions = ["What is wrong?", "How hard was this checked?"]
    assert headings(text) == [*questions, "Experiments", "All claims", "Provenance"]
    assert "Token size: 1 of 1" in text


def test_a_crashed_check_is_on_the_first_screen(only, tmp_path):
    results = only("roomy")
    results["claims"][0] |= {"verdict": "error", "evidence": "crash", "reason": "It divided by 0."}
    write_report(results, tmp_path)
    assert "crashed: I.2" in read(tmp_path / "report.md").split("\n## ")[1]


def test_an_unfinished_run_says_so_first(results, tmp_path):
    write_report(results | {"unfinished": {"done": 12, "planned": 3400}}, tmp_path)
    for name in DOCUMENTS:
        opening = re.split("<h2|\n## ", read(tmp_path / name))[0]
        assert "unfinished: 12 of 3,400" in opening


def test_the_selfcheck_is_credited_to_its_own_run(only, tmp_path):
    table = {"title": "Power", "columns": ["Fault", "Caught"], "rows": [["sign", 7]], "note": ""}
    selfcheck = {"provenance": {"commit": "def456"}, "profile": "standard", "tables": [table]}
    write_report(only("roomy") | {"selfcheck": selfcheck | {"passed": False}}, tmp_path)
    section = read(tmp_path / "report.md").split("## Self-check")[1]
    assert re.search("failed.*another run.*standard.*def456", section)
    assert read(tmp_path / "tables/selfcheck-1.csv") == "Fault,Caught\nsign,7\n"


@pytest.mark.parametrize("part", ["exponents", "figures"])
def test_numbers_that_are_not_finite_do_no_harm(results, tmp_path, part):
    for entry in (entry for claim in results["claims"] for entry in claim.get(part, [])):
        entry |= {name: None for name, value in entry.items() if isinstance(value, float)}
    write_report(results, tmp_path)
    assert "None" not in read(tmp_path / "report.md")


def test_equal_results_give_equal_files(report, results, tmp_path):
    write_report(results, tmp_path)
    assert contents(tmp_path) == contents(report)


def test_stale_files_go_and_those_of_others_stay(results, only, tmp_path):
    write_report(results, tmp_path)
    theirs = [tmp_path / name for name in ("plots/claim-mine.svg", "tables/exponents.tex")]
    for path in theirs:
        path.write_text("added or edited by the user")
    write_report(only("roomy"), tmp_path)
    assert all(path.exists() for path in theirs)
    assert list((tmp_path / "plots").iterdir()) == theirs[:1]
    assert not (tmp_path / "tables/exponents.csv").exists()


def test_importing_loads_no_library_for_writing():
    code = "import sys, verification.report; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "jinja2", "latex2mathml", "pylatexenc"} & set(loaded)
