"""A number is printed as certain only if it is known, and a stale .aux file is not used."""

import os

import pytest

from verification.manuscript._statements import read

PLAIN = r"\newtheorem{lemma}{Lemma}"
BY_SECTION = r"\newtheorem{lemma}{Lemma}[section]"


def lemmas(*labels):
    """An empty label makes a lemma without one."""
    marks = (rf"\label{{{label}}}" * bool(label) for label in labels)
    return "".join(rf"\begin{{lemma}}{mark} Text {n}.\end{{lemma}}" for n, mark in enumerate(marks))


def aux(**numbers):
    lines = (rf"\newlabel{{{label}}}{{{{{number}}}{{1}}}}" for label, number in numbers.items())
    return {"paper.aux": "\n".join(lines)}


def numbers(manuscript):
    return " ".join(statement.number for statement in manuscript.statements)


@pytest.mark.parametrize(
    ("defined", "used"),
    [
        ("", r"\setcounter{lemma}{\getrefnumber{a}}"),
        ("", r"\makeatletter\c@lemma=7"),
        ("", r"\makeatletter\global\advance\c@section by 2"),
        (r"\def\skipone{\advance\c@lemma\@ne}", r"\skipone"),
        (r"\def\again{\setcounter{lemma}{0}}\def\odd{\@tempswatrue\again}", r"\odd"),
        (r"\let\old\section\renewcommand\section{\setcounter{lemma}{5}\old}", r"\section*{N}"),
        (r"\g@addto@macro\appendix{\setcounter{lemma}{4}}", r"\appendix"),
        (r"\AddToHook{cmd/appendix/after}{\counterwithin{lemma}{part}}", r"\appendix"),
        (r"\renewcommand\section[1]{\textbf{#1}}", r"\section{N}"),
        ("", r"\beginsupplement"),
        ("", r"\begin{APPENDICES}\end{APPENDICES}"),
        ("", r"\DeclareCoupledCounters[name=g]{lemma,equation}"),
        ("", r"\ifarxiv\section{More}\fi"),
        ("", r"\ifthenelse{\value{page}>2}{\section{More}}{}"),
        ("", r"\renewcommand\thelemma{\fnsymbol{lemma}}"),
    ],
)
def test_what_cannot_be_followed_makes_later_numbers_guesses(paper, defined, used):
    body = r"\stepcounter{section}" + lemmas("a") + used + " " + lemmas("", "b")
    found = paper(body, BY_SECTION + defined)
    assert [s.number.endswith("?") for s in found.statements] == [False, True, True]
    assert any("is a guess" in remark for remark in found.remarks)


@pytest.mark.parametrize(
    "harmless",
    [
        r"\pagenumbering{roman}\acresetall",
        r"\ifarxiv Thanks.\else\section*{Thanks}\fi",
        r"\def\unused{\advance\c@lemma\@ne}",
        r"\begin{empheq}{align}x\end{empheq}",
        r"\renewcommand\section{\@startsection{section}{1}{\z@}{}{}{}}",
    ],
)
def test_a_doubt_about_something_else_leaves_a_number_certain(paper, harmless):
    assert numbers(paper(harmless + r"\section{S}" + lemmas("a"), BY_SECTION)) == "1.1"


@pytest.mark.parametrize(
    ("preamble", "kind", "files", "number"),
    [
        (PLAIN, "{journal}", {}, "1?"),
        ("", "{article}", {}, "1?"),
        (PLAIN + r"\usepackage{apxproof}", "{article}", {}, "1?"),
        (PLAIN, "{mine}", {"mine.cls": r"\newcounter{section}"}, "1?"),
        (PLAIN, "{mine}", {"mine.cls": r"\LoadClass{journal}"}, "1?"),
        (PLAIN, "{mine}", {"mine.cls": r"\LoadClass{article}"}, "1"),
    ],
)
def test_numbers_are_guesses_in_a_class_that_is_not_known(paper, preamble, kind, files, number):
    assert numbers(paper(lemmas("a"), preamble, kind, **files)) == number


def test_a_reference_to_a_guess_is_one_too(paper):
    body = r"\begin{equation}\label{e}\end{equation}\begin{lemma}By \eqref{e}.\end{lemma}"
    (found,) = paper(body, PLAIN + r"\usepackage[showonlyrefs]{mathtools}").statements
    assert (found.number, found.text) == ("1", "By (1?).")


def test_a_fresh_aux_file_settles_the_labelled_numbers(paper):
    files = {"paper.aux": r"\@input{part.aux}", "part.aux": aux(a="4", b="{Z}.7")["paper.aux"]}
    assert numbers(paper(lemmas("a", "", "b"), PLAIN, "{journal}", **files)) == "4 2? Z.7"


def test_an_aux_file_of_ieeetran_is_read(paper):
    body = r"\section{S}\subsection{U}\label{u}\begin{lemma}In Section~\ref{u}.\end{lemma}"
    found = paper(body, PLAIN, "{IEEEtran}", **aux(u=r"\mbox  {I-A}"))
    assert found.statements[0].text == "In Section I-A."


@pytest.mark.parametrize(
    ("labels", "printed", "reason"),
    [
        (("new", "a", "b"), {"a": 1, "b": 2}, "lacks the label new"),
        (("a", "b", "c"), {"lem:gone": 1, "a": 2, "b": 3, "c": 4}, "no longer has"),
        (("a", "b", "c"), {"b": 1, "a": 2, "c": 3}, "another order"),
    ],
)
def test_an_aux_file_with_other_labels_is_not_used(paper, labels, printed, reason):
    found = paper(lemmas(*labels), PLAIN, **aux(**printed))
    assert numbers(found) == "1 2 3"
    assert any(reason in remark for remark in found.remarks)


def test_an_aux_file_that_disagrees_is_a_doubt_unless_it_is_older(paper, tmp_path):
    assert numbers(paper(lemmas("a", "", "b"), PLAIN, **aux(a=1, b=2))) == "1 2? 3?"
    os.utime(tmp_path / "paper.aux", (0, 0))
    assert numbers(read(tmp_path / "paper.tex")) == "1 2 3"


def test_an_aux_file_that_was_cut_short_is_not_used(paper):
    assert numbers(paper(lemmas("a"), PLAIN, **{"paper.aux": r"\newlabel{a}{{7"})) == "1"
