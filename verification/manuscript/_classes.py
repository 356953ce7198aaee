"""What LaTeX, common packages and the usual classes define, as far as it bears on statements."""

import re
from collections.abc import Collection, Sequence

LATEX = r"""
\def\gdef{\global\def} \def\xdef{\global\edef} \let\renewcommand\newcommand
\let\DeclareRobustCommand\newcommand \let\renewenvironment\newenvironment
\def\fi{} \def\relax{} \def\protect{} \def\expandafter{} \let\ifmmode\iftrue
\def\@namedef#1{\def\csname#1\endcsname} \def\@nameuse#1{\csname#1\endcsname}
\let\include\input \let\subfile\input \def\import#1#2{\input{#1/#2}} \let\subimport\import
\let\RequirePackage\usepackage \let\LoadClass\documentclass \let\AtEndPreamble\AtBeginDocument
\let\protected@edef\edef \let\ifpdf\iftrue \let\ifxetex\iffalse \let\ifluatex\iffalse
\def\LoadClassWithOptions{\LoadClass} \def\@empty{} \def\@gobble#1{} \def\@firstofone#1{#1}
\def\DeclareOption#1#2{\@ifundefined{@option#1}{}{#2}} \def\excludecomment#1{\NewEnviron{#1}{}}
\def\@loaded#1#2#3{\@ifundefined{ver@#1}{#3}{#2}} \def\@unstarred#1{\@ifstar{#1}{#1}}
\def\@ifpackageloaded#1{\@loaded{#1.sty}} \def\@ifclassloaded#1{\@loaded{#1.cls}}
\def\@provide#1{\def\@new{\newcommand#1}\ifdefined#1\def\@new{\newcommand\@unused}\fi\@new}
\def\providecommand{\@unstarred\@provide}
\def\@firstoftwo#1#2{#1} \def\@secondoftwo#1#2{#2} \def\IfNoValueTF#1{\@ifequal{#1}{}}
\def\IfValueTF#1#2#3{\IfNoValueTF{#1}{#3}{#2}} \def\IfBooleanTF#1{\@ifequal{#1}{\BooleanTrue}}
\def\IfValueT#1#2{\IfValueTF{#1}{#2}{}} \def\IfNoValueF{\IfValueT}
\def\IfNoValueT#1#2{\IfNoValueTF{#1}{#2}{}} \def\IfBooleanT#1#2{\IfBooleanTF{#1}{#2}{}}
\let\RenewDocumentCommand\NewDocumentCommand \let\DeclareDocumentCommand\NewDocumentCommand
\let\RenewDocumentEnvironment\NewDocumentEnvironment
\let\g@addto@macro\@patch \let\preto\@patch \let\appto\@patch \let\gpreto\@patch \let\gappto\@patch
\let\pretocmd\@patch \let\apptocmd\@patch \let\xpretocmd\@patch \let\xapptocmd\@patch
\def\patchcmd#1#2#3{\@patch{#1}{#2#3}} \let\xpatchcmd\patchcmd
\def\AtBeginEnvironment#1{\@patch\csname#1\endcsname} \let\AtEndEnvironment\AtBeginEnvironment
\let\BeforeBeginEnvironment\AtBeginEnvironment \let\AfterEndEnvironment\AtBeginEnvironment
\def\@switch#1#2#3{\@namedef{#1#2}{\let\csname if#1\endcsname#3}}
\def\@newif#1{\@switch{#1}{true}\iftrue\@switch{#1}{false}\iffalse\@nameuse{#1false}}
\def\setboolean#1#2{\global\@namedef{@is#1}{#2}} \def\newboolean#1{\setboolean{#1}{false}}
\def\toggletrue#1{\setboolean{#1}{true}} \let\togglefalse\newboolean \let\newtoggle\newboolean
\def\iftoggle#1{\@ifequal{\@nameuse{@is#1}}{true}} \def\boolean#1{\@nameuse{@is#1}}
\def\equal#1#2{\@ifequal{#1}{#2}{true}{false}} \def\isempty#1{\equal{#1}{}}
\let\ifbool\iftoggle \let\setbool\setboolean
\let\newbool\newboolean \let\booltrue\toggletrue \let\boolfalse\newboolean

\def\the{} \def\number{} \def\numexpr{} \def\@arabic{\@number1}
\def\@roman{\@number i} \def\@Roman{\@number I} \def\@alph{\@number a} \def\@Alph{\@number A}
\def\@shown#1#2{#1{\value{#2}}} \def\arabic{\@shown\@arabic} \def\roman{\@shown\@roman}
\def\Roman{\@shown\@Roman} \def\alph{\@shown\@alph} \def\Alph{\@shown\@Alph}
\def\@newcounter#1{\setcounter{#1}{0}\global\@namedef{the#1}{\arabic{#1}}}
\def\newcounter#1{\@newcounter{#1}\renewcommand\@reset[1][]{\@addtoreset{#1}{##1}}\@reset}
\def\addtocounter#1#2{\setcounter{#1}{\value{#1}+#2}}
\def\stepcounter#1{\begingroup\refstepcounter{#1}\endgroup}
\def\@within#1#2{\@addtoreset{#1}{#2}\global\@namedef{the#1}{\@nameuse{the#2}.\arabic{#1}}}
\newcommand\numberwithin[1][]{\@within} \def\counterwithin{\@ifstar\@addtoreset\@within}
\def\@without#1#2{\@removefromreset{#1}{#2}\global\@namedef{the#1}{\arabic{#1}}}
\def\counterwithout{\@ifstar\@removefromreset\@without} \def\aliascntresetthe#1{}
\def\newaliascnt#1#2{\global\let\csname c@#1\endcsname\csname c@#2\endcsname
  \global\let\csname the#1\endcsname\csname the#2\endcsname}
\newcounter{part} \def\thepart{\Roman{part}} \newcounter{section} \@within{subsection}{section}
\@within{subsubsection}{subsection} \@within{paragraph}{subsubsection}
\@within{subparagraph}{paragraph} \newcounter{equation} \newcounter{algorithm}
\setcounter{secnumdepth}{3} \def\@unnumbered{} \def\@top{section} \def\@below{subsection}
\def\@lettered#1{\setcounter{\@top}{0}\setcounter{\@below}{0}#1\@namedef{the\@top}{\Alph{\@top}}}
\def\appendix{\@lettered\global} \def\appendices{\@lettered{}}
\def\@onappendices{} \def\@onunnumbered#1{}
\def\subequations{\refstepcounter{equation}\@displays\edef\@parent{\theequation}
  \edef\@was{\arabic{equation}}\setcounter{equation}{0}\def\theequation{\@parent\alph{equation}}}
\def\endsubequations{\setcounter{equation}{\@was}}
\def\notag{\tag{}} \let\nonumber\notag \let\IEEEnonumber\notag
\def\IEEEyessubnumber{\@mistrust{equation}{subequations of IEEEeqnarray are not followed}}
\newcounter{enumi} \def\theenumii{\alph{enumii}} \def\theenumiii{\roman{enumiii}}
\def\theenumiv{\Alph{enumiv}} \def\p@enumii{\theenumi} \def\p@enumiii{\theenumi(\theenumii)}
\def\p@enumiv{\p@enumiii\theenumiii} \def\labelenumi{\theenumi.} \def\labelenumii{(\theenumii)}
\def\labelenumiii{\theenumiii.} \def\labelenumiv{\theenumiv.}
\def\@itemlabels#1#2{\def\labelenumi{#1\theenumi#2}\def\labelenumii{#1\theenumii#2}
  \def\labelenumiii{#1\theenumiii#2}\def\labelenumiv{#1\theenumiv#2}}

\newcommand\restatable[3][]{\def\@restated{#3}\def\endrestatable{\@nameuse{end#2}}\@nameuse{#2}[#1]}
\def\@restatable#1{\global\@namedef{#1}{\@unstarred{\getkeytheorem{#1}}}}
\NewEnviron{restatable*}[3][]{\global\@namedef{#3}{\begin{restatable}[#1]{#2}{#3}\BODY
  \end{restatable}}}
\def\@restated{} \def\@theoremsection{\thesection} \def\@thmcountersep{.}
\let\newmdtheoremenv\newtheorem \let\spnewtheorem\newtheorem \let\renewtheorem\newtheorem
\let\newshadetheorem\newtheorem \let\newframedtheorem\newtheorem \let\mdtheorem\newtheorem
\let\newshadedtheorem\newtheorem \let\newboxedtheorem\newtheorem
\let\newkeytheorem\declaretheorem \let\renewkeytheorem\declaretheorem
\let\declarekeytheorem\declaretheorem \def\newkeytheoremstyle#1#2{\declaretheoremstyle[#2]{#1}}
\newcommand\newtcbtheorem[5][]{\declaretheorem[#1,name={#3}]{#2}\@tcbtheorem{#2}{#5}}
\def\@tcbtheorem#1#2{\let\csname @tcb#1\endcsname\csname#1\endcsname
  \renewcommand\csname#1\endcsname[3][]{\@nameuse{@tcb#1}[{##2}]\label{#2:##3}}}

\def\ref{\@ref{number}} \def\eqref#1{(\ref{#1})} \def\cref{\@ref{name}} \let\Cref\cref
\let\vref\ref \let\labelcref\ref \def\crefrange#1#2{\cref{#1} to \cref{#2}} \let\Crefrange\crefrange
\newcommand\hyperref[2][]{\@ref{link}{#1}#2} \def\texorpdfstring#1#2{#1}
\def\thanks#1{} \def\index#1{} \def\qedhere{} \def\allowbreak{} \def\phantomsection{}
\newcommand\footnote[2][]{ (#2)} \newcommand\color[2][]{} \let\textcolor\color \let\colorbox\color
\def\bm{\boldsymbol} \def\mathbbm{\mathbb} \def\mathds{\mathbb} \def\coloneqq{:=} \def\mbox{\text}
\newcommand\title[2][]{\gdef\@papertitle{#2}} \title{}
\def\textnormal{\text} \def\textup{\text} \def\intertext#1{\begingroup\text{#1}\\\endgroup}
\let\shortintertext\intertext
\def\lean#1{} \def\leanok{} \def\mathlibok{} \def\notready{}
\def\DeclareMathOperator{\@unstarred\@operator} \def\@operator#1#2{\def#1{\operatorname{#2}}}
\def\DeclarePairedDelimiter#1#2#3{\def#1{\@unstarred{\@paired{#2}{#3}}}}
\def\@paired#1#2{\renewcommand\@inner[2][]{\left#1##2\right#2}\@inner}
"""
_APPENDIX_PACKAGE = r"""
\newcounter{@appendices}
\def\appendices{\@onappendices\edef\@before{\arabic{\@top}}\@lettered{}
  \setcounter{\@top}{\value{@appendices}}}
\def\endappendices{\setcounter{@appendices}{\value{\@top}}\setcounter{\@top}{\@before}}
\def\subappendices{\setcounter{\@below}{0}\@namedef{the\@below}{\@nameuse{the\@top}.\Alph{\@below}}}
"""
_KNOWLEDGE = r"""\def\AP{} \def\knowledge#1#2{} \newcommand\@phrase[1][]{}
\def\kl{\@unstarred\@phrase} \let\intro\kl \let\reintro\kl"""
_MOVES_PROOFS = r"\@mistrust{}{a package moves statements and proofs to the appendix}"

# What these packages add to LATEX. They are not read, even where the paper's folder holds a copy.
PACKAGES = {
    **dict.fromkeys(("amsmath", "amsthm", "cleveref", "hyperref", "natbib", "enumitem"), ""),
    **dict.fromkeys(("thmtools", "thm-restate", "keytheorems", "ntheorem", "aliascnt"), ""),
    "algorithm": r"""\@ifundefined{@optionsection}{}{\@within{algorithm}{section}}
        \@ifundefined{@optionchapter}{}{\@within{algorithm}{chapter}}""",
    "algorithm2e": r"\@ifundefined{@optionalgosection}{}{\@within{algorithm}{section}}",
    "appendix": _APPENDIX_PACKAGE,
    "apxproof": _MOVES_PROOFS + r"\def\newtheoremrep#1{\newtheorem{#1rep}[#1]{#1}\newtheorem{#1}}",
    "autonum": r"\@mistrust{equation}{autonum numbers only the equations that are cited}",
    "knowledge": _KNOWLEDGE,
    "mathtools": r"\@ifundefined{@optionshowonlyrefs}{}{\mathtoolsset{showonlyrefs}}",
    "proof-at-the-end": _MOVES_PROOFS,
}

_USUAL = (
    "theorem", "lemma", "corollary", "proposition", "conjecture", "definition", "example", "remark"
)  # fmt: skip
_SPRINGER = (*_USUAL, "case", "exercise", "note", "problem", "property", "question", "solution")
_LIPICS = (*_USUAL, "exercise", "observation", "note", "claim")

_AMS = r"\@itemlabels() \def\appendix{\@lettered{}} \def\thepart{\arabic{part}}"
_CHAPTERS = r"""\let\chapter\chapter \newcounter{chapter} \def\@top{chapter} \def\@below{section}
\def\@matters#1#2{\def\frontmatter{#1}\def\backmatter{#1}\def\mainmatter{#2}}"""
_REPORT = r"""\@within{section}{chapter} \@addtoreset{equation}{chapter} \setcounter{secnumdepth}{2}
\def\theequation{\ifnum\value{chapter}>0 \thechapter.\fi\arabic{equation}}"""
_BOOK = r"\@matters{\gdef\@unnumbered{chapter}}{\gdef\@unnumbered{}}"
_KOMA = r"\def\@onunnumbered#1{\stepcounter{#1}\addtocounter{#1}{-1}}"  # which resets lower ones
_KOMA_BOOK = r"""\def\@prefix{\@ifequal{\@unnumbered}{}{\thechapter.}{}}
\def\thesection{\@prefix\arabic{section}} \def\theequation{\@prefix\arabic{equation}}"""
_MEMOIR = r"""\setcounter{secnumdepth}{1}
\@matters{\setcounter{secnumdepth}{-9}}{\setcounter{secnumdepth}{1}}
\def\maxsecnumdepth#1{\@mistrust{subsection}{the depth of numbered headings is changed}}
\let\setsecnumdepth\maxsecnumdepth \let\M@TitleReference\@firstoftwo"""
# Such a class defines \chapter, which misleads the package.
_ODD_APPENDICES = r"\def\@onappendices{\@mistrust{section}{the package appendix misfits the class}}"
_ELSEVIER = r"""
\let\newdefinition\newtheorem \def\newproof#1#2{\newtheorem*{#1}{#2}} \def\frontmatter{}
\def\appendix{\@lettered\global\gdef\thesection{Appendix \Alph{section}}\setcounter{equation}{0}
  \@addtoreset{equation}{section}\gdef\theequation{\Alph{section}.\arabic{equation}}}
"""
_REVTEX = r"""
\def\thesection{\Roman{section}} \def\thesubsection{\Alph{subsection}}
\def\thesubsubsection{\arabic{subsubsection}} \def\p@subsection{\thesection\,}
\def\p@subsubsection{\thesection\,\thesubsection\,} \def\theparagraph{\alph{paragraph}}
\def\p@paragraph{\p@subsubsection\thesubsubsection\,} \setcounter{secnumdepth}{4}
\def\@prefix{} \def\theequation{\@prefix\arabic{equation}}
\def\appendix{\@lettered{}\@addtoreset{equation}{section}\def\thesubsection{\arabic{subsection}}
  \def\thesubsubsection{\alph{subsubsection}}\def\@prefix{\thesection}}
"""
_IEEE = r"""
\setcounter{secnumdepth}{4} \@itemlabels{})
\def\@theoremsection{\arabic{section}} \def\IEEEraisesectionheading#1{#1}
\def\@afresh#1#2{\setcounter{section}{-1}\stepcounter{section}
  \gdef\thesection{#1}\gdef\@theoremsection{#2}}
\def\appendices{\@afresh{\Alph{section}}{\Alph{section}}}
\renewcommand\appendix[1][]{\@afresh{A}{A}\gdef\thesubsection{\Alph{subsection}}
  \refstepcounter{section}\section*{#1}\def\@unnumbered{section}}
"""
_IEEE_HEADINGS = r"""\def\thesection{\Roman{section}}
\def\thesubsection{\thesection-\Alph{subsection}}
\def\thesubsubsection{\thesubsection\arabic{subsubsection}}
\def\theparagraph{\thesubsubsection\alph{paragraph}}"""
_IEEE_ROMAN = r"\def\appendices{\@afresh{\Roman{section}}{A\arabic{section}}}"
_IEEE_OPTIONS = ("compsoc", "conference", "journal", "technote", "peerreview", "onecolumn")

_WITHOUT_OPTIONS = {
    "article": "",
    "extarticle": "",
    "report": _CHAPTERS + _REPORT,
    "book": _CHAPTERS + _REPORT + _BOOK,
    "memoir": _CHAPTERS + _REPORT + _MEMOIR + _APPENDIX_PACKAGE,
    "scrartcl": _KOMA,
    "scrreprt": _CHAPTERS + _REPORT + _KOMA,
    "scrbook": _CHAPTERS + _REPORT + _KOMA + _BOOK + _KOMA_BOOK,
    "amsart": _AMS,
    "amsproc": _AMS,
    "amsbook": _CHAPTERS + _AMS + r"\@addtoreset{section}{chapter} \@matters{}{}",
    "elsarticle": _ELSEVIER,
}


def _declared(names: Sequence[str], *, shared: bool = True, within: str = "") -> str:
    """Those of these environments that are not declared already."""
    latex = ""
    for name in names:
        like, end = ("[theorem]", "") if shared and name != "theorem" else ("", within)
        declaration = rf"\newtheorem{{{name}}}{like}{{{name.title()}}}{end}"
        latex += rf"\@ifundefined{{{name}}}{{{declaration}}}{{}}"
    return latex


def _ieee(options: Collection[str]) -> str:
    latex = _IEEE + _IEEE_HEADINGS * ("compsoc" not in options)
    for name in _IEEE_OPTIONS:
        latex += rf"\let\ifCLASSOPTION{name}\if{str(name in options).lower()}"
    return latex + _IEEE_ROMAN * ("romanappendices" in options)


def _springer(options: Collection[str]) -> str:
    within = "[section]" * ("envcountsect" in options)
    latex = _declared(_SPRINGER, shared="envcountsame" in options, within=within)
    if "envcountreset" in options:
        latex += "".join(rf"\@addtoreset{{{name}}}{{section}}" for name in _SPRINGER)
    latex += r"\newtheorem*{claim}{Claim} \def\frontmatter{} \def\mainmatter{}"
    return latex + r"\def\@thmcountersep{}" * (not within)


def definitions(name: str, given: str) -> str | None:
    """What a class adds to LaTeX's, if it is one whose numbering has been compared with ours."""
    options = {option.strip() for option in given.split(",")}
    if name == "IEEEtran":
        return _ieee(options)
    if name == "llncs":
        return _springer(options) + r"\setcounter{secnumdepth}{2}" + _ODD_APPENDICES
    if name == "acmart":
        theorems = _declared(_USUAL[:-1], within="[section]") * ("acmthm=false" not in options)
        return _AMS + rf"\AtBeginDocument{{{theorems}}} \def\@unnumbered{{part}}"
    if name == "jmlr":
        theorems = r"\newtheorem{example}{Example}" + _declared((*_USUAL, "axiom"))
        return theorems + r"\def\appendix{\@lettered{}}" + _ODD_APPENDICES
    if name.startswith("lipics-v202"):
        theorems = _declared(_LIPICS, within="[section]" * ("numberwithinsect" in options))
        return theorems + r"\setcounter{secnumdepth}{4}"
    if name.startswith("revtex4-") and not options & {"prl", "rmp", "aip", "eqsecnum"}:
        return _REVTEX
    if name in ("svjour3", "svproc"):
        return _springer(options) + r"\@mistrust{}{the class " + name + " is not known}"
    return _WITHOUT_OPTIONS.get(name)


def guessed(name: str) -> str:
    """What a class that is not known probably adds."""
    if name.startswith("siam"):
        further = r"\def\newsiamthm#1#2{\newtheorem{#1}[theorem]{#2}} \let\newsiamremark\newsiamthm"
        return _declared(_USUAL[:4], within="[section]") + further + r"\@within{equation}{section}"
    if re.match(r"lipics|oasics|colt|alt\d", name):
        return rf"\AtBeginDocument{{{_declared(_USUAL)}}}"
    if re.match("ieee", name, re.IGNORECASE):
        return _ieee(())
    return _WITHOUT_OPTIONS["book"] if re.search("book|report|thesis", name) else ""
