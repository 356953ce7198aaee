"""What LaTeX, common packages and the usual classes define, as far as it bears on statements."""

import re

LATEX = r"""
\def\gdef{\global\def} \def\xdef{\global\edef} \let\renewcommand\newcommand
\let\DeclareRobustCommand\newcommand \let\renewenvironment\newenvironment
\def\fi{} \def\relax{} \def\protect{} \def\expandafter{} \def\xspace{} \let\ifmmode\iftrue
\def\@namedef#1{\def\csname#1\endcsname} \def\@nameuse#1{\csname#1\endcsname}
\let\include\input \let\subfile\input \def\import#1#2{\input{#1/#2}} \let\subimport\import
\let\RequirePackage\usepackage \let\LoadClass\documentclass \def\AtBeginDocument#1{#1}
\def\DeclareOption#1#2{\@ifundefined{@option#1}{}{#2}} \def\excludecomment#1{\NewEnviron{#1}{}}
\def\@loaded#1#2#3{\@ifundefined{ver@#1}{#3}{#2}} \def\@unstarred#1{\@ifstar{#1}{#1}}
\def\@ifpackageloaded#1{\@loaded{#1.sty}} \def\@ifclassloaded#1{\@loaded{#1.cls}}
\def\@provide#1{\def\@new{\newcommand#1}\ifdefined#1\def\@new{\newcommand\@unused}\fi\@new}
\def\providecommand{\@unstarred\@provide}
\def\@firstoftwo#1#2{#1} \def\@secondoftwo#1#2{#2} \def\IfNoValueTF#1{\@ifequal{#1}{}}
\def\NewDocumentCommand#1#2#3{\@xparse{#2}{\newcommand#1}{{#3}}}
\def\NewDocumentEnvironment#1#2#3#4{\@xparse{#2}{\newenvironment{#1}}{{#3}{#4}}}
\def\@switch#1#2#3{\@namedef{#1#2}{\let\csname if#1\endcsname#3}}
\def\@newif#1{\@switch{#1}{true}\iftrue\@switch{#1}{false}\iffalse\@nameuse{#1false}}
\def\setboolean#1#2{\global\@namedef{@is#1}{#2}} \def\newboolean#1{\setboolean{#1}{false}}
\def\toggletrue#1{\setboolean{#1}{true}} \let\togglefalse\newboolean \let\newtoggle\newboolean
\def\iftoggle#1{\@ifequal{\@nameuse{@is#1}}{true}} \def\boolean#1{\@nameuse{@is#1}}
\def\equal#1#2{\@ifequal{#1}{#2}{true}{}} \def\isempty#1{\equal{#1}{}}
\def\ifthenelse#1{\@ifequal{#1}{true}} \let\ifbool\iftoggle \let\setbool\setboolean
\let\newbool\newboolean \let\booltrue\toggletrue \let\boolfalse\newboolean

\def\value#1{\@nameuse{c@#1}} \def\the{} \def\number{} \def\numexpr{} \def\@arabic{\@number1}
\def\@roman{\@number i} \def\@Roman{\@number I} \def\@alph{\@number a} \def\@Alph{\@number A}
\def\@shown#1#2{#1{\value{#2}}} \def\arabic{\@shown\@arabic} \def\roman{\@shown\@roman}
\def\Roman{\@shown\@Roman} \def\alph{\@shown\@alph} \def\Alph{\@shown\@Alph}
\def\newcounter#1{\counterwithout{#1}{}\renewcommand\@reset[1][]{\@addtoreset{#1}{##1}}\@reset}
\def\addtocounter#1#2{\setcounter{#1}{\value{#1}+#2}}
\def\stepcounter#1{\begingroup\refstepcounter{#1}\endgroup}
\def\@within#1#2{\@addtoreset{#1}{#2}\global\@namedef{the#1}{\@nameuse{the#2}.\arabic{#1}}}
\newcommand\numberwithin[1][]{\@within} \def\counterwithin{\@ifstar\@addtoreset\@within}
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
\newcommand\restatable[3][]{\def\@restated{#3}\def\endrestatable{\@nameuse{end#2}}\@nameuse{#2}[#1]}
\NewEnviron{restatable*}[3][]{\global\@namedef{#3}{\begin{restatable}[#1]{#2}{#3}\BODY
  \end{restatable}}}
\def\@restated{} \def\@theoremsection{\thesection} \def\@thmcountersep{.}
\newcommand\declaretheoremstyle[2][]{\@namedef{@style#2}{#1}}
\let\newmdtheoremenv\newtheorem \let\spnewtheorem\newtheorem \let\renewtheorem\newtheorem

\def\ref{\@ref{ref}} \def\eqref#1{(\ref{#1})} \def\cref{\@ref{cref}} \let\Cref\cref
\let\autoref\cref \let\Autoref\cref \let\vref\ref \let\labelcref\ref \let\thref\cref
\def\crefrange#1#2{\cref{#1} to \cref{#2}} \let\Crefrange\crefrange \let\nameref\cref
\newcommand\hyperref[2][]{#2} \def\texorpdfstring#1#2{#1} \def\thanks#1{} \def\index#1{}
\newcommand\cite[2][]{[#2\@ifequal{#1}{}{}{, #1}]} \let\citep\cite \let\citet\cite
\def\footnote#1{ (#1)} \def\textcolor#1{} \def\color#1{} \def\qedhere{} \def\allowbreak{}
\def\bm{\boldsymbol} \def\mathbbm{\mathbb} \def\mathds{\mathbb} \def\coloneqq{:=} \def\mbox{\text}
\newcommand\title[2][]{\gdef\@papertitle{#2}} \title{} \def\notag{\tag{}} \let\nonumber\notag
\def\textnormal{\text} \def\textup{\text} \def\intertext#1{\begingroup\text{#1}\\\endgroup}
\def\DeclareMathOperator{\@unstarred\@operator} \def\@operator#1#2{\def#1{\operatorname{#2}}}
\def\DeclarePairedDelimiter#1#2#3{\def#1{\@unstarred{\@paired{#2}{#3}}}}
\def\@paired#1#2{\renewcommand\@inner[2][]{\left#1##2\right#2}\@inner}
"""
# LATEX stands in for these, even where the paper's folder holds a copy.
PACKAGES = ("amsmath", "amsthm", "cleveref", "hyperref", "natbib", "thmtools", "thm-restate")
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
        theorems += r"\def\@thmcountersep{}" * (not within)
        return theorems + r"\newtheorem*{claim}{Claim}" + resets * ("envcountreset" in options)
    if found := re.match(r"(acmart|siam)|lipics|oasics|(jmlr|colt|alt\d)", name):
        apart = r"\newcounter{example}\newtheorem{example}{Example}" * bool(found[2])
        return _declared(THEOREM_LIKE, shared=True, within="[section]" * bool(found[1])) + apart
    if name == "amsbook":
        return r"\@addtoreset{section}{chapter} \def\appendix{\@appendix{chapter}}"
    return _BOOK if re.search("book|report|scrreprt|memoir|thesis", name) else ""
