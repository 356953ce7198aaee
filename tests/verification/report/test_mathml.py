from xml.etree import ElementTree

import pytest

from verification import claims
from verification.report.mathml import NotTypeset, typeset


def tree(latex):
    return ElementTree.fromstring(f"<formula>{''.join(typeset(latex))}</formula>")


def test_every_formula_of_the_catalogue_is_typeset():
    failures = {}
    for claim in claims.catalogue().claims.values():
        try:
            tree(claim.formula)
        except NotTypeset as error:
            failures[claim.id] = str(error)
    assert failures == {}


@pytest.mark.parametrize(
    "latex",
    [
        r"\nosuch x",
        r"\text{a \nosuch}",
        r"\frac{1}{2",
        r"x^",
        r"a & b",
        r"\begin{nosuch} a \end{nosuch}",
        r"\href{page.html}{x}",
        r"\style{color:red}{x}",
        r"\class{notice}{x}",
    ],
)
def test_what_would_be_shown_wrongly_is_refused(latex):
    with pytest.raises(NotTypeset):
        typeset(latex)


@pytest.mark.parametrize("latex", [r"\text{<b>x</b>}", r"\text{&#x3C;b&#x3E;x&#x3C;/b&#x3E;}"])
def test_text_in_a_formula_stays_text(latex):
    assert "".join(tree(latex).itertext()) == "<b>x</b>"


def test_aligned_rows_become_a_table():
    table = tree(r"\begin{aligned} a &= b \\ &< c \end{aligned}").find(".//mtable")
    cells = [["".join(cell.itertext()) for cell in row] for row in table]
    assert cells == [["a", "=b"], ["", "<c"]]


def test_lines_break_only_outside_brackets():
    pieces = tree(r"(a + b) \le |c + d| + e")
    assert ["".join(piece.itertext()) for piece in pieces] == ["(a+b)", "≤|c+d|", "+e"]
