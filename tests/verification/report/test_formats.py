"""Text stays text in Markdown, CSV and LaTeX."""

import csv
import shutil
import subprocess
from html import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from verification.report import latex, markdown
from verification.report.blocks import Bullets, Chapter, Paragraph, TableBlock

GIT_HOST = MarkdownIt("commonmark").enable(["table", "strikethrough"])
PIECES = [*"<>|&_*`~$#=+-[]()!:;.\\ a1", "<b>", "&lt;", "[a](b)", "1. ", "[a]: b"]


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join).filter(str.strip))
def test_any_text_survives_markdown(text):
    text = " ".join(text.split())
    blocks = [Paragraph(text), Bullets([text]), TableBlock("", ["Column"], [[text]])]
    page = GIT_HOST.render(markdown.document(Chapter(text, blocks)))
    for tag in ("h1", "p", "li", "td"):
        assert f">{escape(text)}</{tag}>" in page


def test_awkward_text_survives_the_summary(report, awkward):
    page = GIT_HOST.render((report / "report.md").read_text("utf-8"))
    assert f">{escape(awkward)}</td>" in page
    assert "<i>" not in page


def test_csv_keeps_numbers_and_defuses_formulas(report, awkward):
    first, second = rows(report / "tables/claim-awkward+text-1.csv")
    assert first == {f"'{awkward}": f"'{awkward}", "Value": "-1.5"}
    assert second["Value"] == ""


def test_csv_gives_intervals_unrounded_in_columns_of_their_own(report, results):
    row, exponent = rows(report / "tables/exponents.csv")[0], results["claims"][0]["exponents"][0]
    assert row["Claim id"] == "main"
    written = [float(row[f"Measured{end}"]) for end in ("", " low", " high")]
    assert written == [exponent[name] for name in ("measured", "low", "high")]


def test_every_table_comes_in_three_formats(report):
    stems = [{p.stem for p in report.glob(f"tables/*.{kind}")} for kind in ("md", "csv", "tex")]
    assert stems[0] == stems[1] == stems[2] >= {"verdicts", "errata", "sharp-constants"}
    for path in report.glob("tables/*.tex"):
        assert path.read_bytes().isascii()
        assert r"\toprule" in path.read_text()


def has_booktabs():
    command = ["kpsewhich", "booktabs.sty"]
    return shutil.which("kpsewhich") and subprocess.run(command, capture_output=True).stdout


@pytest.mark.skipif(not has_booktabs(), reason="needs pdflatex with booktabs")
def test_latex_compiles_with_any_character(report, tmp_path):
    blocks = [(0x20, 0x500), (0x1D00, 0x1F00), (0x2000, 0x2400), (0x2700, 0x2800)]
    characters = [chr(code) for block in [*blocks, (0x1D400, 0x1D800)] for code in range(*block)]
    lines = [
        rf"\documentclass{{article}}{latex.PACKAGES}\begin{{document}}",
        *(path.read_text() for path in report.glob("tables/*.tex")),
        *(latex.escaped(f"{character} {character}\u0302") for character in characters),
        r"\end{document}",
    ]
    (tmp_path / "all.tex").write_text("\n".join(lines))
    command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, [line for line in done.stdout.splitlines() if line[:1] == "!"]
