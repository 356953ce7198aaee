import pytest

from verification.manuscript._statements import read

SHARED = r"\newtheorem{theorem}{Theorem}[section] \newtheorem{lemma}[theorem]{Lemma}"


@pytest.fixture
def paper(tmp_path):
    """Writes a paper, then any further files, and reads it."""

    def written(body, preamble=SHARED, kind="{article}", **files):
        head = f"\\documentclass{kind}\n{preamble}\n"
        main = f"{head}\\begin{{document}}\n{body}\n\\end{{document}}\n"
        for name, text in {"paper.tex": main, **files}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        return read(tmp_path / "paper.tex")

    return written
