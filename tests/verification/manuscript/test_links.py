# ruff: noqa: E501
"""What proofs cite, what statements refer to, and which of them are the paper's main results."""

import pytest

PREAMBLE = (
    r"\newtheorem{theorem}{Theorem}\newtheorem{lemma}{Lemma}\newtheorem{corollary}{Corollary}"
    r"\newtheorem{assumption}{Assumption}\newtheorem{definition}{Definition}"
    r"\newtheorem{standing}{Standing Hypothesis}\newtheorem{example}{Example}"
)


def stated(kind, label, text="Words.", title=""):
    title = f"[{{{title}}}]" if title else ""
    return rf"\begin{{{kind}}}{title}\label{{{label}}} {text} \end{{{kind}}}"


def proof(text):
    return rf"\begin{{proof}} {text} \end{{proof}}"


def equation(label, formula="x"):
    return rf"\begin{{equation}}{formula}\label{{{label}}}\end{{equation}}"


T = stated("theorem", "t")
A, B, C = (stated("lemma", label) for label in "abc")


@pytest.fixture
def statements(paper):
    return lambda body: {each.id: each for each in paper(body, PREAMBLE).statements}


@pytest.fixture
def uses(statements):
    return lambda body: {
        id: "".join(sorted(s.uses)) for id, s in statements(body).items() if s.uses
    }


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            T + r"\section{Proof of Theorem~\ref{t}}" + A + proof(B) + "So." + proof(r"\ref{a}"),
            {"t": "a", "a": "b"},
        ),
        (C + T + "We need a lemma." + A + proof("") + proof(r"\ref{a}, \ref{c}"), {"t": "ac"}),
        (C + T + proof(A + proof(B + proof("")) + r"\ref{c}"), {"t": "ac", "a": "b"}),
        (C + T + A + "We are now ready to prove the theorem." + proof(r"\ref{c}"), {"t": "c"}),
        (C + T + A + r"We now prove Theorem~\ref{t}." + proof(r"\ref{c}"), {"t": "c"}),
        (C + T + r"\paragraph{Discussion} Some more words." + proof(r"\ref{c}"), {"t": "c"}),
        (C + T + A + proof("") + stated("example", "e") + proof(r"\ref{c}"), {}),
        (C + T + A + r"\section{X}\textbf{Theorem \ref{t}.} So." + proof(r"\ref{c}"), {"t": "c"}),
        (C + T + A + r"\paragraph{Proof of Theorem 1.} \ref{c}" + B + r"\ref{a}", {"t": "c"}),
        (C + T + A + r"\begin{proofof}{t} \ref{c} \end{proofof}", {"t": "c"}),
        (C + T + A + r"\section{Analysis} In this section we prove \cref{t}. \ref{c}", {"t": "c"}),
        (C + T + proof(r"See Appendix~\ref{x}.") + r"\section{X}\label{x} \ref{c}", {"t": "c"}),
        (C + T + A + r"\section{Proof of Theorem 1 and Lemma 2} \ref{c}", {"t": "c", "a": "c"}),
        (A + B + proof("") + proof(r"[A second proof] \ref{c}") + C, {"b": "c"}),
        (T + proof(A + proof(r"In the notation of Theorem~\ref{t}.")), {"t": "a"}),
        (T + r"\section{Proof of \cref{t}}" + stated("corollary", "c") + proof(r"\ref{t}"), {"c": "t"}),
        (stated("lemma", "a", equation("e")) + T + proof("By (1)."), {"t": "a"}),
        (stated("lemma", "a", equation("e")) + T + proof("It is $O(1)$."), {}),
        (C + T + A + proof(r"{\bf Proof.} [Theorem~\ref{t}] By \ref{c}."), {"t": "c"}),
        (A + r"Adding up Lemma~\ref{a}, we have shown the following." + T, {"t": "a"}),
        (T + r"Theorem~\ref{t} follows from the next lemma." + A, {}),
        (A + B + stated("theorem", "t", r"\uses{a}") + proof(r"\uses{a, b}"), {"t": "ab"}),
        (A + T + B + proof(r"\proves{t}\uses{a}"), {"t": "a"}),
    ],
)  # fmt: skip
def test_a_proof_goes_to_its_statement(uses, body, expected):
    assert uses(body) == expected


@pytest.mark.parametrize(
    ("words", "cited"),
    [
        ("By Lemma 2.", "b"),
        ("By lemma~$2$(ii) in Step 1.", "b"),
        ("By Lemmas 1 and 3, and Lem. 2", "abc"),
        ("By Lemmas 1--3.", "abc"),
        (r"By Lemmas~\ref{a}--\ref{c}.", "abc"),
        (r"By \crefrange{a}{c}.", "abc"),
        ("By Lemma 1, 2 is even.", "a"),
        ("By the previous lemma.", "c"),
        (r"By \hyperref[b]{that one} and \lemmaref{c}.", "bc"),
        (r"By \cite[Lemma 2]{x}, Lemma 1 of \cite{x}, and Lemma 3 in Smith's book.", ""),
        (r"By [4, Lemma 2], \cite{x}, Lemma 1 and Lemma 3~(\cite{x}).", ""),
    ],
)
def test_citations_in_other_forms_are_followed(uses, words, cited):
    assert uses(A + B + C + T + proof(words)).get("t", "") == cited


def test_a_typed_citation_of_nothing_is_reported(paper):
    remarks = paper(A + T + proof("By Lemma 7."), PREAMBLE).remarks
    assert any("not followed: Lemma 7" in remark for remark in remarks)


def test_the_proof_of_a_theorem_without_an_environment_is_reported(paper):
    found = paper(A + r"\textbf{Theorem 1.} All is well." + proof("Clear."), PREAMBLE)
    assert not found.statements[0].has_proof
    assert any("for the proof at paper.tex:4" in remark for remark in found.remarks)


def test_a_lemma_is_cited_through_its_equation_or_item(uses):
    item = r"\begin{enumerate}\item\label{i}\end{enumerate}"
    lemmas = stated("lemma", "a", equation("e")) + stated("lemma", "b", item)
    assert uses(lemmas + T + proof(r"\eqref{e} and \ref{i}")) == {"t": "ab"}


def test_an_equation_of_a_theorem_does_not_make_a_circle(uses):
    body = stated("theorem", "t", equation("e")) + proof(r"\ref{a}") + A + proof(r"\eqref{e}")
    assert uses(body) == {"t": "a"}


def test_a_circle_of_citations_is_reported(paper):
    remarks = paper(A + proof(r"\ref{b}") + B + proof(r"\ref{a}"), PREAMBLE).remarks
    assert any("circle" in remark for remark in remarks)


def test_a_proof_that_is_absent_or_only_promised_is_none(statements):
    found = statements(A + B + proof("See the supplement.") + C + proof("Expand the square."))
    assert [each.has_proof for each in found.values()] == [False, False, True]


def test_the_context_is_all_that_a_statement_refers_to(statements):
    given = (
        equation("e", "y")
        + equation("unused")
        + stated("assumption", "one", r"Let \eqref{e} hold.")
        + stated("assumption", "two", "Second.")
        + stated("assumption", "three", "Third.")
        + stated("definition", "d", r"It is \emph{tame} if small.")
        + r"\begin{description}\item[(H1)] Smooth. \item[(H2)] Convex.\end{description}"
    )
    lemma = stated("lemma", "a", r"Under Assumptions \ref{one}--\ref{three} and (H2), all is tame.")
    theorem = stated("theorem", "t", r"As in Lemma~\ref{a}.")
    found = statements(given + lemma + theorem + B + proof(r"By \ref{two} and \eqref{unused}."))
    assert found["a"].context == {
        "Equation (1)": "$$y$$",
        "Assumption 1": "Let (1) hold.",
        "Assumption 2": "Second.",
        "Assumption 3": "Third.",
        "Definition 1": "It is tame if small.",
        "Item (H2)": "(H2) Convex.",
    }
    assert [*found["t"].context] == [*found["a"].context, "Lemma 1"]
    assert [*found["b"].context] == ["Assumption 2"]


@pytest.mark.parametrize("kind", ["standing", "assumption"])
def test_an_assumption_that_nothing_cites_holds_from_there_on(statements, kind):
    found = statements(A + stated(kind, "s", "Positive.") + B)
    assert [[*each.context.values()] for each in found.values()] == [[], ["Positive."]]


@pytest.mark.parametrize(
    ("body", "headlines"),
    [
        (T + stated("theorem", "u"), []),
        (T + proof("Clear.") + A, ["t"]),
        (stated("theorem", "t", title=r"\cite{x}") + proof("Clear."), []),
        (stated("theorem", "t", title="Main theorem of Smith, 1990"), []),
        (T + stated("corollary", "c", title="Main result"), ["c"]),
        (T + stated("lemma", "a", title="Main lemma"), []),
        (stated("theorem", "thm:domain") + stated("theorem", "thm:main"), ["thm:main"]),
        (T + r"\section{Main results}" + stated("theorem", "u") + A, ["u"]),
        (r"\section{Main results}" + stated("theorem", "t", r"(\cite{x}) Old."), []),
    ],
)
def test_a_headline_needs_evidence(statements, body, headlines):
    assert [id for id, each in statements(body).items() if each.headline] == headlines


def test_the_proof_of_the_main_result_is_that_of_the_headline(uses):
    body = stated("theorem", "main") + A + r"\section{Proof of the main result} \ref{a}"
    assert uses(body) == {"main": "a"}
