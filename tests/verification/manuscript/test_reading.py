# ruff: noqa: E501
"""Numbers, texts and citations. The expected numbers are those that pdflatex prints."""

import codecs

import pytest

from verification.harness._claims.errors import UsageError
from verification.manuscript._statements import read
from verification.manuscript._tokens import MOST_BYTES

SHARED = r"\newtheorem{theorem}{Theorem}[section] \newtheorem{lemma}[theorem]{Lemma}"
OWN = r"\newtheorem{theorem}{Theorem} \newtheorem{lemma}{Lemma}"
T, L = r"\begin{theorem}t\end{theorem}", r"\begin{lemma}l\end{lemma}"
S = r"\section{S}"
C, BY_CHAPTER = r"\chapter{C}", r"\newtheorem{theorem}{Theorem}[chapter]"
AMS = r"\usepackage{amsmath,amsthm}"
NUMBERS = [
    ("{article}", SHARED, rf"{S}{T}{L}\section*{{N}}{L}{S}{L}\appendix{S}{S}{T}", "1.1 1.2 1.3 2.1 B.1"),
    ("{article}", OWN, rf"{S}{T}{L}{S}{L}\setcounter{{lemma}}{{8}}{L}", "1 1 2 9"),
    ("{amsart}", OWN + r"\numberwithin{lemma}{subsection}", rf"{S}\subsection{{U}}{L}{S}{L}", "1.1.1 2.0.1"),
    ("{IEEEtran}", AMS + SHARED, rf"{S}{S}{L}\appendices{S}{S}{L}", "II.1 B.1"),
    ("{IEEEtran}", SHARED, rf"{S}{S}{L}\appendix[Proofs]{L}{L}", "2.1 A.1 A.2"),
    ("[compsoc]{IEEEtran}", AMS + SHARED, rf"{S}{S}{L}", "2.1"),
    ("[romanappendices]{IEEEtran}", AMS + SHARED, rf"{S}{S}{L}\appendices{S}{L}", "II.1 I.1"),
    ("{llncs}", "", rf"{S}{T}{L}{S}{L}", "1 1 2"),
    ("[envcountsame,envcountsect]{llncs}", "", rf"{S}{T}{L}{S}{L}", "1.1 1.2 2.1"),
    ("[envcountreset]{llncs}", "", rf"{S}{T}{L}{L}{S}\begin{{lemma}}m\end{{lemma}}", "1 1 2 1"),
    ("{report}", SHARED, rf"\chapter{{C}}{S}{L}\appendix\chapter{{D}}{S}{L}", "1.1.1 A.1.1"),
    ("{article}", OWN + r"\renewcommand{\thetheorem}{\Alph{theorem}}", rf"{T}{T}{L}", "A B 1"),
    ("{article}", SHARED + r"\usepackage{appendix}", rf"{S}\begin{{appendices}}{S}{L}\end{{appendices}}", "A.1"),
    (
        "{amsart}",
        r"\numberwithin{equation}{section}\newtheorem{lemma}[equation]{Lemma}",
        rf"{S}\begin{{align}}a\\b\nonumber\\c\tag{{*}}\\\begin{{matrix}}d\\e\end{{matrix}}\end{{align}}{L}"
        rf"\begin{{subequations}}\begin{{gather}}a\\b\end{{gather}}\end{{subequations}}\[x\]{L}",
        "1.3 1.5",
    ),
    (
        "{article}",
        AMS + r"\usepackage{thmtools}\declaretheorem[numberwithin=section]{theorem}"
        r"\declaretheorem[name=Lemma,sibling=theorem]{lemma}",
        rf"{S}{T}{L}",
        "1.1 1.2",
    ),
    (
        "{article}",
        r"\usepackage{aliascnt}\newtheorem{theorem}{Theorem}[section]\newaliascnt{lemma}{theorem}"
        r"\newtheorem{lemma}[lemma]{Lemma}\aliascntresetthe{lemma}",
        rf"{S}{T}{L}{S}{L}",
        "1.1 1.2 2.1",
    ),
    (
        "{article}",
        OWN + r"\usepackage{comment,ifthen}\newif\iflong\longfalse\def\full{1}\excludecomment{old}"
        r"\newboolean{x}\newcommand{\unused}{\begin{lemma}}\def\bl{\begin{lemma}}\def\el{\end{lemma}}",
        f"% {L}\n\\iffalse {L}\\ifx a b\\else\\fi $a\\iff b$\\fi\\iflong {L}\\else {T}\\fi 5\\% {L}"
        f"\\begin{{verbatim}}{L}\\end{{verbatim}}\n\\begin{{comment}}\n{L}\n\\end{{comment}}\n"
        "\\begin{smallverbatim}\\end{document}\\end{smallverbatim}"
        f"\\begin{{old}}\n{L}\n\\end{{old}}\n\\ifnum\\full=0 {T}\\else\\bl l\\el\\fi"
        f"\\ifthenelse{{\\boolean{{x}}}}{{{T}}}{{{L}}}\\verb|\\begin{{lemma}}|",
        "1 1 2 3",
    ),
    (
        "{article}",
        OWN + r"\newenvironment{key}[1]{\renewcommand\thelemma{#1}\lemma}{\endlemma}",
        rf"{L}\begin{{key}}{{K}}k\end{{key}}{L}",
        "1 K 3",
    ),
    (
        "{article}",
        AMS + r"\usepackage{thmtools,thm-restate}\declaretheoremstyle[numberwithin=section]{s}"
        r"\declaretheorem[style=s]{theorem}\declaretheorem[sibling=theorem]{lemma}",
        rf"{S}{T}\begin{{restatable*}}{{lemma}}{{later}}m\end{{restatable*}}{L}{S}\later\later*",
        "1.1 1.2 2.1",
    ),
    (
        "{article}",
        OWN + r"\counterwithin*{lemma}{section}\makeatletter\def\thetheorem{\@Alph\c@theorem}",
        rf"{S}{T}{L}{S}\begin{{lemma}}m\end{{lemma}}\setcounter{{lemma}}{{\numexpr\value{{theorem}}+4\relax}}{L}"
        rf"\addtocounter{{lemma}}{{-3}}{L}",
        "A 1 1 6 4",
    ),
    ("{llncs}", r"\spnewtheorem{fact}{Fact}[section]{\bf}{\it}", rf"{S}\begin{{fact}}f\end{{fact}}", "11"),
    (
        "{article}",
        OWN + r"\usepackage{verbatim,etoolbox,environ}\NewEnviron{hide}{}\NewEnviron{keep}{\BODY}\newbool{x}"
        r"\newenvironment{old}{\comment}{\endcomment}\newcommand{\bv}{\begin{verbatim}}"
        r"\NewDocumentEnvironment{key}{o}{\begin{lemma}}{\end{lemma}}",
        f"\\begin{{hide}}{T}\\end{{hide}}\\begin{{keep}}{L}\\end{{keep}}\\begin{{old}}\n{T}\n\\end{{old}}\n"
        rf"\begin{{key}}k\end{{key}}\ifbool{{x}}{{{T}}}{{{L}}}\iffalse\ifmmode a\else{T}\fi\fi",
        "1 2 3",
    ),
    (
        "{article}",
        AMS + r"\makeatletter\newtheorem{theorem}{Theorem}\@ifundefined{theorem}{\def\thetheorem{X}}{}"
        r"\@ifpackageloaded{amsthm}{\newtheorem{lemma}[theorem]{Lemma}}{\newtheorem{lemma}{Lemma}}"
        r"\@ifclassloaded{llncs}{\def\thelemma{X}}{}\IfFileExists{absent}{\input{absent}}{}",
        rf"{T}{L}",
        "1 2",
    ),
    ("{book}", BY_CHAPTER, rf"\frontmatter{C}{T}\mainmatter{C}{T}\backmatter{C}{T}", "0.1 1.1 1.2"),
    ("{amsbook}", BY_CHAPTER, rf"\frontmatter{C}\mainmatter{C}{T}", "2.1"),
    ("{article}", r"\newtheorem{theorem}{Theorem}[part]", rf"\part{{P}}{T}{T}\part{{Q}}{T}", "I.1 I.2 II.1"),
    ("{amsart}", SHARED + r"\counterwithin*{section}{part}", rf"\part{{P}}{S}{S}{T}\part{{Q}}{S}{T}", "2.1 1.1"),
    (
        "{article}",
        SHARED + r"\usepackage{appendix}",
        rf"{S}{S}\begin{{appendices}}{S}{L}\end{{appendices}}{S}{L}\begin{{appendices}}{S}{L}\end{{appendices}}",
        "A.1 3.1 B.1",
    ),
    ("{llncs}", "", rf"\mainmatter{S}{T}", "1"),
    ("{scrartcl}", SHARED, rf"{S}{T}\section*{{N}}{L}", "1.1 1.1"),
    ("{elsarticle}", SHARED, rf"\begin{{frontmatter}}\end{{frontmatter}}{S}{T}\appendix{S}{T}", "1.1 Appendix~A.1"),
    ("{acmart}", "", rf"{S}{T}{L}", "1.1 1.2"),
    ("{acmart}", r"\newtheorem{theorem}{Theorem}", rf"{S}{T}{L}", "1 2"),
    ("{revtex4-2}", SHARED, rf"{S}{S}{T}\appendix{S}{T}", "II.1 A.1"),
    (
        "{book}",
        r"\ifx\thechapter\undefined\newtheorem{theorem}{Theorem}\else" + BY_CHAPTER + r"\fi",
        rf"{C}{T}",
        "1.1",
    ),
    (
        "{article}",
        r"\usepackage{keytheorems}\newkeytheoremstyle{s}{parent=section}\newkeytheorem{theorem}[style=s]"
        r"\newkeytheorem{lemma,corollary}[sibling=theorem]",
        rf"{S}\begin{{theorem}}[Big, store=big]t\end{{theorem}}{S}\getkeytheorem{{big}}{L}",
        "1.1 2.1",
    ),
    (
        "{article}",
        r"\usepackage[most]{tcolorbox}\newtcbtheorem[number within=section]{boxed}{Theorem}{colback=red}{th}",
        rf"{S}\begin{{boxed}}{{Title}}{{a}}t\end{{boxed}}",
        "1.1",
    ),
    (
        "{article}",
        r"\newcounter{n}\newenvironment{lemma}{\refstepcounter{n}\textbf{Lemma \then.}}{}",
        L + L,
        "1 2",
    ),
    (
        "{article}",
        AMS + r"\newtheorem{lemma}[equation]{Lemma}",
        rf"\begin{{align}}a\\\intertext{{so}}b\end{{align}}{L}",
        "3",
    ),
]  # fmt: skip


def source(body, preamble=SHARED, kind="{article}"):
    return f"\\documentclass{kind}\n{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def lemma(label, text="l"):
    return rf"\begin{{lemma}}\label{{{label}}}{text}\end{{lemma}}"


@pytest.mark.parametrize(("kind", "preamble", "body", "numbers"), NUMBERS)
def test_numbers_are_those_that_latex_prints(paper, kind, preamble, body, numbers):
    found = paper(body, preamble, kind).statements
    assert [s.number.replace(" ", "~") for s in found] == numbers.split()


@pytest.mark.parametrize(
    "proof",
    [
        r"\begin{proof}[Proof of Lemma~\ref{a}] By \cref{b,eq}. \end{proof}",
        r"\begin{IEEEproof}[Proof of \autoref{a}, given Lemma~\ref{b}] \end{IEEEproof}",
        r"\begin{proof}[of Lem.~\ref{a}] By \lemref{b}. \end{proof}",
        r"\begin{proof}[Proof of Lemma 1.1] By \Cref{b}. \end{proof}",
        r"\begin{proofof}{\ref{a}} By \ref{b}. \end{proofof}",
        r"\section{Proof of Lemma~\ref{a}} \subsection{Step} By \ref{b}. \section{End} \ref{c}",
        r"\subsection*{Proof of \texorpdfstring{\cref{a}}{1}} \begin{proof} \ref{b} \end{proof}",
        r"\noindent{\bf Proof of Lemma \ref{a}.} By \ref{b}. \qed Then \ref{c}.",
        r"\proof{Proof of Lemma \ref{a}.} By \ref{b}. \endproof Then \ref{c}.",
        r"\begin{proof}[Sketch of the proof of \cref{a}] \ref{b} \end{proof}",
        r"\again* \begin{proof} By \ref{b}. \end{proof}",
        r"\begin{same}[Lemma \ref{a}] l \end{same} \begin{proof} By \ref{b}. \end{proof}",
    ],
)
def test_a_proof_far_from_its_statement_is_found(paper, proof):
    preamble = SHARED + (
        r"\newcommand{\lemref}[1]{Lemma~\ref{#1}} \newtheorem*{same}{Lemma}"
        r"\newenvironment{proofof}[1]{{\em Proof of #1.}}{}"
    )
    first = r"\begin{restatable}[First]{lemma}{again}\label{a} l \end{restatable}"
    body = S + first + lemma("b", r"\begin{equation}x\label{eq}\end{equation}") + lemma("c") + proof
    assert {s.id: s.uses for s in paper(body, preamble).statements} == {
        "a": ["b"],
        "b": [],
        "c": [],
    }


@pytest.mark.parametrize(
    "opening",
    [
        r"As in the proof of Lemma~\ref{a}, we use this.",
        r"The proof of \cref{a} shows it.",
        r"(Lemma~\ref{a} is the key.)",
        r"\eqref{part}. By Lemma~\ref{a}. \begin{equation}x\label{part}\end{equation}",
        r"[Proof] Same as for Lemma~\ref{a}.",
    ],
)
def test_a_proof_that_mentions_another_stays_with_its_statement(paper, opening):
    found = paper(lemma("a") + lemma("b") + rf"\begin{{proof}}{opening}\end{{proof}}")
    assert [s.uses for s in found.statements] == [[], ["a"]]


def test_a_proof_may_name_its_subject_in_words_or_prove_an_example(paper):
    preamble = SHARED + r"\newtheorem*{main}{Main Theorem}\newtheorem{ex}{Example}"
    body = r"\begin{main}m\end{main}" + lemma("a") + lemma("b") + r"\begin{ex}\label{e}\end{ex}"
    body += r"\begin{proof}[Proof of Example~\ref{e}] \ref{a} \end{proof}"
    body += r"\begin{proof}[Proof of the Main Theorem] \ref{b} \end{proof}"
    assert [s.uses for s in paper(body, preamble).statements] == [["b"], [], []]


def test_statements_are_not_lost_for_their_name_or_title(paper):
    preamble = SHARED + r"\newtheorem*{star}{Theorem}\newtheorem{exact}{Exactness Lemma}"
    body = lemma("a") + r"\begin{star}[Consequence of Lemma~\ref{a}] new \end{star}"
    found = paper(body + r"\begin{exact}e\end{exact}", preamble).statements
    assert [s.kind for s in found] == ["Lemma", "Theorem", "Exactness Lemma"]


def test_a_title_may_be_the_keys_of_thmtools(paper):
    body = r"\begin{theorem}[name=Big,label=t,restate=again] t \end{theorem}" + lemma("a")
    found = paper(body + r"\again* \begin{proof} \ref{a} \end{proof}").statements[0]
    assert (found.id, found.title, found.uses) == ("t", "Big", ["a"])


def test_a_class_and_a_package_in_the_folder_are_followed(paper):
    files = {
        "mine.cls": r"\LoadClass{article}\input{part-of-tex}\def\thesection{\@Roman\c@section}"
        r"\def\appendix{\c@section\z@}\renewenvironment{itemize}{junk}{}",
        "mine.sty": r"\newif\if@long\DeclareOption{long}{\@longtrue}\ProcessOptions"
        r"\if@long\newtheorem{theorem}{Theorem}[section]\else\newtheorem{theorem}{Theorem}\fi"
        r"\def\make#1#2{\newtheorem{#1}[theorem]{#2}}\make{lemma}{Lemma}\endinput" + OWN,
    }
    body = rf"{S}{T}{L}\appendix{S}" + lemma("a", r"\begin{itemize}\item i\end{itemize}")
    found = paper(body, r"\usepackage[long]{mine}", "{mine}", **files).statements
    assert [(s.number, s.text) for s in found] == [("I.1", "t"), ("I.2", "l"), ("A.1?", "* i")]


def test_a_proof_belongs_to_the_statement_before_it_and_uses_those_within_it(paper):
    inner = lemma("c") + r"\begin{proof} Of course, Lemma \ref{a} applies. \end{proof}"
    body = lemma("a") + lemma("b", r"As in \ref{a}.") + r"\begin{remark}r\end{remark}"
    body += rf"\begin{{proof}} For \ref{{b}}: {inner} \end{{proof}} See \ref{{a}}."
    found = paper(body, SHARED + r"\newtheorem{remark}[theorem]{Remark}")
    assert {s.id: s.uses for s in found.statements} == {"a": [], "b": ["c"], "c": ["a"]}
    assert [s.number for s in found.statements] == ["0.1", "0.2", "0.4"]
    assert "Remark (1)" in found.remarks[0]


def test_the_text_has_the_papers_macros_replaced(paper):
    macros = r"""\newcommand{\R}{\ensuremath{\mathbb R}} \newcommand\n[2][2]{\|#2\|_{#1}}
        \DeclareMathOperator*{\tr}{tr} \let\old\le \renewcommand{\le}{\old}
        \DeclarePairedDelimiter\abs{\lvert}{\rvert} \def\be#1\ee{\begin{align}#1\end{align}}"""
    text = r"""[Poincar\'e \cite{p}] \emph{For $x \in \R$} in \R, at \$5 and 2\%: % not this
        \be \n x &\le \n[1]{x} \label{eq} \\ \abs*{x} &= \tr x \text{ if $x$} \ee by \eqref{eq}."""
    body = rf"\title{{On $\alpha$\thanks{{no}}}}\begin{{lemma}}{text}\end{{lemma}}"
    found = paper(body, OWN + r"\usepackage{mine}", **{"mine.sty": macros})
    (statement,) = found.statements
    assert (found.title, statement.title, statement.id) == ("On α", "Poincaré [p]", "lemma-1")
    assert statement.text == (
        r"For $x \in {\mathbb R}$ in $\mathbb R$, at \$5 and 2%: $$\begin{aligned}\|x\|_{2} &\le"
        r"\|x\|_{1} \\ \left\lvert x\right\rvert &= \operatorname{tr}x \text{ if }x\text{} "
        r"\end{aligned}$$by (1)."
    )


def test_inputs_are_followed(paper):
    files = {"parts/one.tex": lemma("a") + r"\input parts/two ", "parts/two.tex": lemma("b")}
    found = paper(S + r"\include{parts/one}", **files).statements
    assert [(s.number, s.where) for s in found] == [
        ("1.1", "parts/one.tex:1"),
        ("1.2", "parts/two.tex:1"),
    ]


def test_a_comparison_of_unknown_numbers_takes_its_first_branch(paper):
    body = rf"\ifnum\i>1 {lemma('a')}\else b\fi \ifnum\value{{section}}>0 {lemma('b')}\fi"
    assert [s.id for s in paper(body).statements] == ["a"]


def test_a_long_argument_is_no_endless_macro(paper):
    body = r"\revised{" + "words " * 10_000 + "\n" + lemma("a") + "}"
    (found,) = paper(body, SHARED + r"\newcommand\revised[1]{{\color{blue}#1}}").statements
    assert found.where == "paper.tex:5"


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("latin-1"),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.encode("utf-16"),
    ],
)
def test_other_encodings_and_line_ends_read_alike(paper, tmp_path, saved):
    body = "% a comment\n" + lemma("a", "Hölder's\ninequality")
    clean = [vars(s) for s in paper(body).statements]
    (tmp_path / "paper.tex").write_bytes(saved(source(body)))
    assert [vars(s) for s in read(tmp_path / "paper.tex").statements] == clean


@pytest.mark.parametrize("words", ["Hölder", "x ≤ ε", "“a” – b"])
def test_short_unicode_is_not_taken_for_latin_1(paper, words):
    assert paper(lemma("a", words)).statements[0].text == words


def test_bytes_that_are_no_text_name_their_file(tmp_path):
    (tmp_path / "paper.tex").write_bytes(source(L).encode() + b"\x81\x90")
    with pytest.raises(UsageError, match=r"paper\.tex is not UTF-8"):
        read(tmp_path / "paper.tex")


@pytest.mark.parametrize(
    "figure",
    [
        r"\begin{figure}\resizebox{1cm}{!}{\input{plot}}\end{figure}",
        r"\input{plot.pdf_tex}",
        r"\input{../figures/plot}",
        r"\begin{table*}\input{plot}\end{table*}",
    ],
)
def test_a_missing_figure_is_only_a_warning(paper, figure):
    found = paper(S + figure + L)
    assert found.statements[0].number == "1.1"
    assert any("missing" in remark and "plot" in remark for remark in found.remarks)


def test_the_place_of_a_statement_is_not_that_of_its_name(paper):
    preamble = r"\newtheorem{lemma}{\protect\lemmaname}\providecommand{\lemmaname}{Lemma}"
    (found,) = paper("\n" + L, preamble).statements
    assert (found.kind, found.where) == ("Lemma", "paper.tex:5")


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        (r"\textsf{NP}-hard and \texttt{RTPM}", "NP-hard and RTPM"),
        (r"\mbox{one} \fbox{two} \parbox[t]{2cm}{three} {\sc four}", "one two three four"),
        (r"\NP-hard, \gls{svm}, \SI{3}{\metre}", r"\NP-hard, \gls{svm}, \SI{3}{\metre}"),
        (r"\verb|a_{b}%| at \url{c.org/~d} \href{e}{f}", "a_{b}% at c.org/~d f"),
        (r"\textcolor[rgb]{1,0,0}{red}\footnote{aside}", "red (aside)"),
        (r"\paragraph{Upper bound.} It holds", "Upper bound. It holds"),
        (r"\def\P{\textsc{Poly}\xspace}\P is \P.", "Poly is Poly."),
        (r"``Erd\H{o}s--R\'enyi'' \& Gau\ss, 5\%", "“Erdős–Rényi” & Gauß, 5%"),
        (r"see \citep[cf.][Lemma~2]{a}", "see [cf. a, Lemma 2]"),
        (r"\begin{enumerate}[(i)]\item a\label{i}\item b by \ref{i}\end{enumerate}", "(i) a (ii) b by i"),
        (r"\begin{description}\item[Bias] a\end{description}", "Bias a"),
        (r"\begin{tabular}{cc}a & b\\c & d\end{tabular}", "a b c d"),
        (r"\NewDocumentCommand\n{s m O{2}}{\IfBooleanT{#1}{big }#2-#3}\n*{a} \n{b}[3]", "big a-2 b-3"),
        (r"\def\part{\partial}$\part f \proves g$", r"$\partial f \proves g$"),
        (r"a\begin{proof}b\end{proof}", "a"),
    ],
)  # fmt: skip
def test_no_word_is_lost(paper, typed, printed):
    assert paper(lemma("a", typed)).statements[0].text == printed


def test_a_title_keeps_the_words_of_its_formulas(paper):
    body = r"\begin{lemma}[\textsf{AltEig} in $\textsf{NP}\cap\unknown$] l \end{lemma}"
    assert paper(body).statements[0].title == r"AltEig in NP∩\unknown"


def test_a_caption_within_the_steps_of_an_algorithm_numbers_it(paper):
    steps = r"\begin{algorithmic}\caption{A\label{alg}}\STATE\end{algorithmic}"
    body = rf"\begin{{algorithm}}{steps}\end{{algorithm}}" + lemma("a", r"\cref{alg} stops")
    assert paper(body).statements[0].text == "Algorithm 1 stops"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (r"\input{absent}", "paper.tex:4: the input absent does not exist"),
        pytest.param(rf"\input{{{'x' * 300}}}", "does not exist", id="long name"),
        (r"\input{paper}", "circular: paper.tex → paper.tex"),
        (r"\input{../other}", "outside the paper's folder"),
        ("Only words.", "no theorem"),
        (r"\begin{lemma} l", "paper.tex:4: this Lemma never ends"),
        (lemma("a", "$x"), r"paper.tex:4: a \$ is missing"),
        (r"\def\x{\x\x}\x", "expands without end"),
        (r"\def\x{\label{\x}}\x", "defined by itself"),
        (r"\def\x#1{\x{#1#1}}\x{\y}", "expands without end"),
        (r"\iffalse", r"no \\fi"),
        pytest.param("x" * MOST_BYTES, "limit of 2,000,000 bytes", id="large"),
    ],
)
def test_bad_input_names_its_cause(paper, body, cause):
    with pytest.raises(UsageError, match=cause):
        paper(body)


def test_a_link_that_leaves_the_folder_is_not_followed(tmp_path):
    (folder := tmp_path / "paper").mkdir()
    (tmp_path / "other.tex").write_text(L)
    (folder / "linked.tex").symlink_to(tmp_path / "other.tex")
    (folder / "main.tex").write_text(source(r"\input{linked}"))
    with pytest.raises(UsageError, match="outside"):
        read(folder / "main.tex")


@pytest.mark.parametrize("name", ["mine.sty", "mine.cls", "main.aux"])
def test_no_package_class_or_aux_file_is_read_through_a_link(tmp_path, name):
    (folder := tmp_path / "paper").mkdir()
    (tmp_path / "other").write_text(r"\def\thesection{X}\newlabel{a}{{X}{1}}")
    (folder / name).symlink_to(tmp_path / "other")
    preamble = SHARED + r"\usepackage{mine,../other}"
    (folder / "main.tex").write_text(source(S + lemma("a"), preamble, "{mine}"))
    assert read(folder / "main.tex").statements[0].number == "1.1?"


def test_a_link_to_itself_is_a_missing_input(paper, tmp_path):
    (tmp_path / "loop.tex").symlink_to("loop.tex")
    with pytest.raises(UsageError, match="does not exist"):
        paper(r"\input{loop}")
