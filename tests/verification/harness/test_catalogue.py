"""Which sections of a claims file count."""

import pytest

from verification.harness._claims.errors import UsageError
from verification.harness._run.catalogue import load_file

HEAD = """
from verification.harness import Section

def filled(id):
    section = Section("Lemmas")
    section.statement(id, "", "")
    return section
"""
NEIGHBOUR = 'claims = Section("Theirs")\nlemma = claims.statement("theirs", "", "")'


@pytest.fixture
def write(tmp_path):
    def written(name, body):
        (path := tmp_path / f"{name}.py").write_text(f"{HEAD}\n{body}\n", "utf-8")
        return path

    written("neighbour", NEIGHBOUR)
    written("second_neighbour", 'claims = filled("others")')
    return written


@pytest.mark.parametrize(
    ("body", "ids"),
    [
        ('claims = filled("a")\nclaims = filled("b")', "a b"),
        ('for id in "abc":\n    claims = filled(id)', "a b c"),
        ('sections = {"one": [filled("a")]}\nfilled("b")', "a b"),
        ('claims = filled("a")\ndel claims', "a"),
        ('class Lemmas:\n    claims = filled("a")', "a"),
        ('Section("Unnamed").statement("a", "", "")', "a"),
        ("exec('filled(\"a\")', {'filled': filled})", "a"),
        (
            'from threading import *\n(t := Thread(target=filled, args="a")).start()\nt.join()',
            "a",
        ),
        ('from neighbour import filled as make\nmake("a")', "a"),
        ('from neighbour import claims\nclaims = filled("a")', "theirs a"),
        ("from neighbour import claims\nfrom second_neighbour import claims", "theirs others"),
        ('import neighbour\nfilled("a")', "theirs a"),
        ('from neighbour import lemma\nlemma.step("a", "", "")', "theirs a"),
    ],
)
def test_every_section_that_a_file_fills_counts(write, body, ids):
    assert list(load_file(write("mine", body)).claims) == ids.split()


def test_nothing_passes_from_one_load_to_the_next(write):
    for id in ("a", "b"):
        path = write("mine", f'from neighbour import lemma\nlemma.step("{id}", "", "")')
        assert list(load_file(path).claims) == ["theirs", id]
    with pytest.raises(UsageError, match="failed to load"):
        load_file(write("mine", 'filled("lost")\n1 / 0'))
    assert list(load_file(write("mine", 'filled("c")')).claims) == ["c"]


def test_a_file_that_is_named_and_imported_counts_once(write):
    mine = write("mine", 'from neighbour import lemma\nlemma.step("a", "", "")\nfilled("b")')
    files = [mine, mine.with_name("neighbour.py")]
    for order in (files, files[::-1]):
        assert list(load_file(*order).claims) == ["theirs", "a", "b"]


def test_a_section_without_claims_counts_too(write):
    body = 'Section("Remarks").finding("gap", "A gap", "", "a")\nfilled("a")'
    assert [cause.id for cause in load_file(write("mine", body)).causes] == ["gap"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('claims = filled("a")\nclaims = filled("a")', "two claims have the id 'a'"),
        ('filled("a").finding("gap", "A gap", "", "b")', r"cites the undeclared \['b'\]"),
    ],
)
def test_what_would_be_lost_is_an_error(write, body, message):
    with pytest.raises(UsageError, match=message):
        load_file(write("mine", body))
