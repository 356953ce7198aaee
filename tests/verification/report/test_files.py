"""What the files of a report say, and which files there are."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest

from verification.harness._results import merge
from verification.report import write_report

DOCUMENTS = ("index.html", "report.md", "errata.md")
QUESTIONS = ["What is false?", "What is proved?", "What is tested but not proved?", "What is open?"]
REFERENCE = Path(__file__).parents[3] / "reports" / "verification"


def read(path):
    return path.read_text("utf-8")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def headings(text, level=2):
    return re.findall(rf"^{'#' * level} (.*)", text, re.MULTILINE)


def test_the_summary_begins_with_what_is_false_proved_and_sampled(report):
    text = read(report / "report.md")
    assert headings(text)[:5] == [*QUESTIONS, "Do the main theorems stand?"]
    assert re.search(r"Theorem I\.1.*holds.*repaired", text.split("\n## ")[5])
    assert "evidence, not proof" in text


def test_errata_are_merged_by_cause_and_leave_out_our_own_failures(report, results):
    text = read(report / "errata.md")
    assert headings(text) == ["Findings", "Unstated hypotheses", "Misprints"]
    first, second, misprint = headings(text, 3)
    assert (first, misprint) == ("F1. Halves and quarters", "Proof of I.2, “A slip”")
    assert second.startswith("F2. Too fast (rejected by a test up to n = ")
    assert [f["claims"] for f in results["findings"]] == [["false", "wrong-step"], ["too-fast"]]
    assert len(results["errata"]) == 6
    assert re.search(r"x is scaled up.*I\.5.*Sixths are smaller.*holds", text)
    assert re.search(r"(?s)## Misprints.*A slip.*the second display", text)
    assert "promise" not in text
    assert "no errata: broken-promise" in read(report / "report.md").split("## What is proved?")[0]


def test_an_erratum_has_all_that_an_author_needs(report, results):
    exact, statistical = read(report / "errata.md").split("\n### ")[1:3]
    example = next(c for c in results["claims"] if c["id"] == "false")["counterexample"]
    for part in (
        "equation (7)",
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
    assert exact.index("Halves are smaller.") < exact.index("Counterexample.")
    assert "Statistical evidence" in statistical
    assert "p < 10⁻⁴" in statistical
    assert "bmcbd-verify run too-fast --profile quick --seed 0" in statistical
    assert "replay" not in statistical


def test_a_paraphrase_is_not_headed_as_printed(only, tmp_path):
    results = only("false")
    results["claims"][0]["paraphrase"] = True
    write_report(results, tmp_path)
    assert "As printed" not in read(tmp_path / "errata.md")


def test_a_statement_that_fails_to_the_letter_shows_one_verdict(report):
    rows = [row for row in read(report / "tables/statements.csv").splitlines() if "I.5" in row]
    assert [row.split(",letter,")[1].split(",")[::2] for row in rows] == [
        ["holds", "x is scaled up"]
    ]
    page = read(report / "index.html")
    assert re.findall(r'class="node (\w+)" data-id="letter"', page) == ["proved"]
    assert re.findall(r'id="(\w+)-letter" data-verdict="(\w+)"', page) == [
        ("claim", "holds"),
        ("part", "refuted"),
    ]
    for path in (report / "tables").glob("*.csv"):
        rows = (row for row in read(path).splitlines() if ",letter," in row and "refuted" in row)
        assert all("I.5 (to the letter)" in row for row in rows)


def test_the_answers_count_each_statement_once(report, results):
    shares = re.findall(
        r"\*\*(\d+) of (\d+) statements|\((\d+) statements?\)", read(report / "report.md")
    )
    assert {total for _, total, _ in shares} - {""} == {str(len(results["statements"]))}
    assert sum(int(share or more) for share, _, more in shares) == len(results["statements"])


def test_advice_to_the_author_of_a_claim_stays_off_the_page(only, tmp_path):
    results = only("roomy")
    reason = "It was still climbing as its steps ran out; raise `effort` or `steps`."
    results["claims"][0] |= {"grounds": "sampling", "reason": reason, "unproved": "mine.py:3 fails"}
    page = read(write_report(results, tmp_path))
    assert "as its steps ran out." in page
    assert not re.search("effort|mine.py", page)


@pytest.mark.parametrize("is_same_paper", [True, False])
def test_experiments_that_were_not_run_have_their_verdicts_from_beside(
    only, tmp_path, is_same_paper
):
    results, full = only("token"), only("token")
    full["claims"] = [full["claims"][0] | {"verdict": "holds", "evidence": "interval"}]
    full["paper"] = results["paper"] if is_same_paper else {"title": "Another"}
    write_report(full, tmp_path / "experiments")
    (tmp_path / "experiments/results.json").write_text(json.dumps(full))
    write_report(results, tmp_path / "report")
    opening = read(tmp_path / "report/report.md").split("\n## ")[0]
    linked = "[The experiments](../experiments/index.html), in a run of their own: 1 holds."
    assert (linked if is_same_paper else "The experiments: 1 was not run.") in opening
    still_open = read(tmp_path / "report/report.md").split("What is open?")[1].split("\n## ")[0]
    assert ("has checked 1 of these: 1 holds." in still_open) == is_same_paper
    assert ("A larger profile checks" in still_open) != is_same_paper


def test_a_finding_links_to_the_passage_that_it_names_and_that_has_our_proof(results, tmp_path):
    results["note"] = [{"heading": "A proof", "text": "Thus.", "claims": ["read"], "closing": True}]
    results["findings"][0]["repair"] = "See “A proof”."
    page = read(write_report(results, tmp_path))
    assert '<a href="#passage-1">“A proof”</a>' in page
    assert 'href="#claim-line"' in page.split('id="passage-1"')[1].split("</section>")[0]


def test_each_proof_is_exported(report, results):
    proofs = {c["id"]: c["proof"]["smtlib"] for c in results["claims"] if "proof" in c}
    proofs = {id: script for id, script in proofs.items() if script}
    assert proofs
    assert {path.stem: read(path) for path in (report / "proofs").iterdir()} == proofs


@pytest.mark.parametrize(("tag", "first"), [("scaling", "Scaling"), ("experiments", "Experiments")])
def test_a_report_opens_with_what_was_asked_for(only, tmp_path, tag, first):
    results = only("main", "awkward:text")
    results["claims"][1]["plots"][0]["title"] = "Figure 2(a). Errors"
    for claim in results["claims"]:
        claim["tags"] = [tag]
    write_report(results, tmp_path)
    text = read(tmp_path / "report.md")
    assert headings(text)[0] == first
    opening = {"scaling": "Theorem I.1: Main result", "experiments": "Figure 2, redrawn"}[tag]
    assert headings(text, 3)[0] == opening


def test_a_stale_result_is_never_shown_as_a_verdict(only, tmp_path):
    results = only("roomy")
    run = merge.run_record(results, {}) | {"stale": ["roomy"]}
    write_report(results | {"provenance": {"runs": [run]}}, tmp_path)
    assert "1 result is stale" in read(tmp_path / "report.md").split("\n## ")[0]
    assert "holds" not in read(tmp_path / "tables/verdicts.csv")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on the PATH")
@pytest.mark.parametrize(("is_reference", "most_pages"), [(False, 12), (True, 25)])
def test_the_note_compiles_within_its_pages(report, tmp_path, is_reference, most_pages):
    note = (REFERENCE if is_reference else report) / "note.tex"
    if is_reference and not note.exists():
        pytest.skip("the source distribution leaves out reports/")
    assert ("written by language models" in read(note)) == is_reference
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", str(note)]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout.decode(
        "latin-1"
    )
    assert int(re.search(r"note.pdf \((\d+) page", log)[1]) <= most_pages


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
    assert headings(text) == [*QUESTIONS, "Experiments", "All claims", "Provenance"]
    assert "1 was not run" in text


def test_a_crashed_check_is_on_the_first_screen(only, tmp_path):
    results = only("roomy")
    results["claims"][0] |= {"verdict": "error", "evidence": "crash", "reason": "It divided by 0."}
    write_report(results, tmp_path)
    assert "roomy: Crashed: It divided by 0" in read(tmp_path / "report.md").split("\n## ")[4]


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
