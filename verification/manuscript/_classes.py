"""What LaTeX, common packages and the usual classes define, as far as it bears on statements."""

import re

LATEX = r"""
\def\gdef{\global\def} \def\xdef{\global\edef} \let\renewcommand\newcommand
\let\DeclareRobustCommand\newcommand \let\renewenvironment\newenvironment
\def\fi{} \def\relax{} \def\protect{} \def\expandafter{} \def\xspace{} \def\ifmmode{\iftrue}
\def\@namedef#1{\def\csname#1\endcsname} \def\@nameuse#1{\csname#1\endcsname}
\let\include\input \let\subfile\input \def\import#1#2{\input{#1/#2}} \let\subimport\import
\let\RequirePackage\usepackage \def\AtBeginDocument#1{#1}
\def\NewDocumentCommand#1#2#3{} \def\NewDocumentEnvironment#1#2#3#4{}
\def\setboolean#1#2{\global\@namedef{@is#1}{#2}} \def\newboolean#1{\setboolean{#1}{false}}
\def\toggletrue#1{\setboolean{#1}{true}} \let\togglefalse\newboolean \let\newtoggle\newboolean
\def\iftoggle#1{\@ifequal{\@nameuse{@is#1}}{true}} \def\boolean#1{\@nameuse{@is#1}}
\def\equal#1#2{\@ifequal{#1}{#2}{true}{}} \def\isempty#1{\equal{#1}{}}
\def\ifthenelse#1{\@ifequal{#1}{true}}

\def\arabic{\@number{1}} \let\value\arabic \def\roman{\@number{i}} \def\Roman{\@number{I}}
\def\alph{\@number{a}} \def\Alph{\@number{A}}
\def\@within#1#2{\@addtoreset{#1}{#2}\global\@namedef{the#1}{\@nameuse{the#2}.\arabic{#1}}}
\newcommand\numberwithin[1][]{\@within} \let\counterwithin\numberwithin
\def\counterwithout#1#2{\@addtoreset{#1}{}\global\@namedef{the#1}{\arabic{#1}}}
\def\newaliascnt#1#2{\global\let\csname c@#1\endcsname\csname c@#2\endcsname
  \global\@namedef{the#1}{\@nameuse{the#2}}}
\newcounter{chapter} \newcounter{section} \newcounter{subsection} \newcounter{subsubsection}
\@within{subsection}{section} \@within{subsubsection}{subsection}
\newcounter{equation} \newcounter{algorithm} \setcounter{secnumdepth}{3}
\def\@appendix#1{\setcounter{#1}{0}\setcounter{subsection}{0}\global\@namedef{the#1}{\Alph{#1}}}
\def\appendix{\@appendix{section}} \def\appendices{\appendix}
\def\subequations{\refstepcounter{equation}\edef\@parent{\theequation}\edef\@was{\arabic{equation}}
  \setcounter{equation}{0}\def\theequation{\@parent\alph{equation}}}
\def\endsubequations{\setcounter{equation}{\@was}}
\newcommand\restatable[3][]{\@restatable{#3}\def\endrestatable{\@nameuse{end#2}}\@nameuse{#2}[#1]}
\let\newmdtheoremenv\newtheorem \let\spnewtheorem\newtheorem

\def\ref{\@ref{ref}} \def\eqref#1{(\ref{#1})} \def\cref{\@ref{cref}} \let\Cref\cref
\let\autoref\cref \let\Autoref\cref \let\vref\ref \let\labelcref\ref \let\thref\cref
\def\crefrange#1#2{\cref{#1} to \cref{#2}} \let\Crefrange\crefrange \let\nameref\cref
\newcommand\hyperref[2][]{#2} \def\texorpdfstring#1#2{#1} \def\thanks#1{} \def\index#1{}
\newcommand\cite[2][]{[#2\@ifequal{#1}{}{}{, #1}]} \let\citep\cite \let\citet\cite
\def\footnote#1{ (#1)} \def\textcolor#1{} \def\color#1{} \def\qedhere{} \def\allowbreak{}
\def\bm{\boldsymbol} \def\mathbbm{\mathbb} \def\mathds{\mathbb} \def\coloneqq{:=} \def\mbox{\text}
\def\textnormal{\text} \def\textup{\text} \def\intertext#1{\text{#1}\\}
\def\DeclareMathOperator{\@unstarred\@operator} \def\@operator#1#2{\def#1{\operatorname{#2}}}
\def\DeclarePairedDelimiter#1#2#3{\def#1{\@unstarred{\@paired{#2}{#3}}}}
\def\@paired#1#2{\renewcommand\@inner[2][]{\left#1##2\right#2}\@inner}
"""
THEOREM_LIKE = (
    "theorem", "lemma", "corollary", "proposition", "conjecture", "definition", "example", "remark"
)  # fmt: skip
_SPRINGER = (*THEOREM_LIKE, "case", "exercise", "note", "problem", "property", "question")
_BOOK = r"\@within{section}{chapter} \@within{equation}{chapter} \def\appendix{\@appendix{chapter}}"
_IEEE = r"""\def\thesection{\Roman{section}} \def\thesubsection{\thesection-\Alph{subsection}}"""
_IEEE_APPENDIX = r"""
\def\@afresh#1#2{\setcounter{section}{-1}\stepcounter{section}
  \gdef\thesection{#1}\gdef\@theoremsection{#2}}
\def\appendices{\@afresh{\Alph{section}}{\Alph{section}}}
\renewcommand\appendix[1][]{\@afresh{A}{A}\setcounter{secnumdepth}{0}\section*{#1}}
"""
_IEEE_ROMAN = r"\def\appendices{\@afresh{\Roman{section}}{A\arabic{section}}}"


def _declared(names: tuple[str, ...], *, shared: bool, within: str) -> str:
    like, end = ("[theorem]", "") if shared else ("", within)
    others = (rf"\newtheorem{{{name}}}{like}{{{name.title()}}}{end}" for name in names[1:])
    return rf"\newtheorem{{theorem}}{{Theorem}}{within}{''.join(others)}"


def definitions(name: str, options: str) -> str:
    """Those that a class adds to LaTeX's."""
    if name == "IEEEtran":
        main = _IEEE * ("compsoc" not in options) + r"\def\@theoremsection{\arabic{section}}"
        return main + _IEEE_APPENDIX + _IEEE_ROMAN * ("romanappendices" in options)
    if name in ("llncs", "svjour3", "svproc"):
        shared, within = "envcountsame" in options, "[section]" * ("envcountsect" in options)
        resets = "".join(rf"\@addtoreset{{{each}}}{{section}}" for each in _SPRINGER)
        theorems = _declared(_SPRINGER, shared=shared, within=within)
        return theorems + r"\newtheorem*{claim}{Claim}" + resets * ("envcountreset" in options)
    if found := re.match(r"(acmart|siam)|lipics|oasics|jmlr|colt|alt\d", name):
        apart = r"\newcounter{example}\newtheorem{example}{Example}" * name.startswith(
            ("jmlr", "colt", "alt")
        )
        return _declared(THEOREM_LIKE, shared=True, within="[section]" * bool(found[1])) + apart
    if name == "amsbook":
        return r"\@addtoreset{section}{chapter} \def\appendix{\@appendix{chapter}}"
    return _BOOK if re.search("book|report|scrreprt|memoir|thesis", name) else ""
