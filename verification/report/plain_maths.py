"""Which formulas may reach TeX. They come from papers and claims files, and TeX is a language.

A formula passes only if each of its commands is on a list, wherever that command stands. The list
holds the symbols and constructions of LaTeX, amsmath, amssymb and bm, and nothing that reads,
writes or defines.
"""

import re

from verification.report import mathml

_SYMBOLS = """
    acute aleph alpha amalg And angle approx approxeq ast asymp backepsilon backprime backsim
    backsimeq backslash bar barwedge Bbbk because beta beth between bigcap bigcirc bigcup
    bigodot bigoplus bigotimes bigsqcup bigstar bigtriangledown bigtriangleup biguplus bigvee
    bigwedge blacklozenge blacksquare blacktriangle blacktriangledown blacktriangleleft
    blacktriangleright bot bowtie Box boxdot boxminus boxplus boxtimes breve bullet bumpeq
    Bumpeq cap Cap cdot cdotp cdots centerdot check checkmark chi circ circeq circlearrowleft
    circlearrowright circledast circledcirc circleddash circledR circledS clubsuit colon
    complement cong coprod Cup cup curlyeqprec curlyeqsucc curlyvee curlywedge curvearrowleft
    curvearrowright dagger daleth dasharrow dashleftarrow dashrightarrow dashv ddagger ddddot
    dddot ddot ddots delta Delta diagdown diagup Diamond diamond diamondsuit digamma div
    divideontimes dot doteq Doteq doteqdot dotplus dots dotsb dotsc dotsi dotsm dotso
    doublebarwedge Downarrow downarrow downdownarrows downharpoonleft downharpoonright ell
    emptyset epsilon eqcirc eqsim eqslantgtr eqslantless equiv eta eth exists fallingdotseq Finv
    flat forall frown Game Gamma gamma ge geq geqq geqslant gets gg ggg gggtr gimel gnapprox
    gneq gneqq gnsim grave gtrapprox gtrdot gtreqless gtreqqless gtrless gtrsim gvertneqq hat
    hbar heartsuit hookleftarrow hookrightarrow hslash iff iiiint iiint iint Im imath impliedby
    implies in infty int intercal iota jmath kappa lambda Lambda land langle lbrace lbrack lceil
    ldotp ldots le leadsto Leftarrow leftarrow leftarrowtail leftharpoondown leftharpoonup
    leftleftarrows Leftrightarrow leftrightarrow leftrightarrows leftrightharpoons
    leftrightsquigarrow leftthreetimes leq leqq leqslant lessapprox lessdot lesseqgtr lesseqqgtr
    lessgtr lesssim lfloor lgroup lhd ll llcorner Lleftarrow lll llless lmoustache lnapprox lneq
    lneqq lnot lnsim Longleftarrow longleftarrow Longleftrightarrow longleftrightarrow
    longmapsto longrightarrow Longrightarrow looparrowleft looparrowright lor lozenge lrcorner
    Lsh ltimes lVert lvert lvertneqq maltese mapsto mathdollar mathring mathsterling
    measuredangle medspace mho mid models mp mu multimap nabla natural ncong ne nearrow neg neq
    nexists ngeq ngeqq ngeqslant ngtr ni nleftarrow nLeftarrow nLeftrightarrow nleftrightarrow
    nleq nleqslant nless nmid not notin nparallel nprec npreceq nrightarrow nRightarrow
    nshortmid nshortparallel nsim nsubseteq nsubseteqq nsucc nsucceq nsupseteq ntriangleleft
    ntrianglelefteq ntriangleright ntrianglerighteq nu nVDash nVdash nvDash nvdash nwarrow odot
    oint Omega omega ominus oplus oslash otimes overbrace overleftarrow overleftrightarrow
    overline overrightarrow owns parallel partial perp Phi phi pi Pi pitchfork pm prec
    precapprox preccurlyeq preceq precnapprox precneqq precnsim precsim prime prod propto Psi
    psi quad rangle rbrace rbrack rceil Re restriction rfloor rgroup rhd rho Rightarrow
    rightarrow rightarrowtail rightharpoondown rightharpoonup rightleftarrows rightleftharpoons
    rightrightarrows rightsquigarrow rightthreetimes risingdotseq rmoustache Rrightarrow Rsh
    rtimes rvert rVert S searrow setminus sharp shortmid sigma Sigma sim simeq smallfrown
    smallint smallsetminus smallsmile smile spadesuit sphericalangle sqcap sqcup sqrt sqsubset
    sqsubseteq sqsupset sqsupseteq square star Subset subset subseteq subseteqq subsetneq
    subsetneqq succ succapprox succcurlyeq succeq succnapprox succneqq succnsim succsim sum
    supset Supset supseteq supseteqq supsetneq supsetneqq surd swarrow tau therefore theta Theta
    thickapprox thicksim tilde times to top triangle triangledown triangleleft trianglelefteq
    triangleq triangleright trianglerighteq twoheadleftarrow twoheadrightarrow ulcorner underbar
    underbrace underleftarrow underline underrightarrow unlhd unrhd uparrow Uparrow Updownarrow
    updownarrow upharpoonleft upharpoonright uplus upsilon Upsilon upuparrows urcorner varDelta
    varepsilon varGamma varkappa varLambda varnothing varOmega varphi varPhi varpi varPi
    varpropto varPsi varrho varSigma varsigma varsubsetneq varsubsetneqq varsupsetneq
    varsupsetneqq varTheta vartheta vartriangle vartriangleleft vartriangleright varUpsilon
    varXi vDash vdash Vdash vdots vec vee veebar vert Vert Vvdash wedge widehat widetilde wp wr
    Xi xi yen zeta
"""
_CONSTRUCTIONS = """
    Big Bigg big bigg bigl bigr bigm Bigl Bigr Bigm biggl biggr biggm Biggl Biggr Biggm left
    right middle Pr arccos arcsin arctan arg cos cosh cot coth csc deg det dim exp gcd hom inf
    ker lg lim liminf limsup ln log max min sec sin sinh sup tan tanh varliminf varlimsup
    operatorname limits nolimits mod bmod pmod pod frac dfrac tfrac cfrac binom dbinom tbinom
    choose over overset underset stackrel substack xleftarrow xrightarrow boxed begin end hline
    bm boldsymbol pmb mathbb mathbf mathcal mathfrak mathit mathnormal mathrm mathsf mathtt bf
    cal it rm sf tt mathbin mathclose mathop mathopen mathord mathpunct mathrel text mbox emph
    textbf textit textnormal textrm textsf texttt textup displaystyle textstyle scriptstyle
    scriptscriptstyle qquad enspace thinspace thickspace negthinspace hspace phantom hphantom
    vphantom smash mathstrut nonumber notag
"""
COMMANDS = frozenset([*_SYMBOLS.split(), *_CONSTRUCTIONS.split(), *"\\ ,:;!|{}%&_#$"])

# Common commands of other packages, by the nearest that needs none.
_SUBSTITUTES = {
    "mathscr": r"\mathcal", "mathds": r"\mathbb", "mathbbm": r"\mathbb", "coloneqq": ":=",
    "eqqcolon": "=:", "lt": "<", "gt": ">",
}  # fmt: skip
_ENVIRONMENT = r"aligned|gathered|cases|[pbBvV]?matrix|smallmatrix"
_TOKEN = re.compile(
    rf"""\\begin\{{(?P<opens>{_ENVIRONMENT}|array(?=\}}\{{[lcr| ]+\}}))\}}
    | \\end\{{(?P<closes>{_ENVIRONMENT}|array)\}}
    | \\hspace\{{-?\d{{0,2}}\.?\d{{1,3}}\ ?(?:em|ex|pt|mm|cm|in)\}}
    | \\m(?:skip|kern)\ ?-?\d{{0,2}}\.?\d{{1,3}}\ ?mu
    | \\(?P<command>[A-Za-z]+|.?) | \^\^ | .""",
    re.VERBOSE,
)
_WORDS = re.compile(r"\\(?:text[a-z]*|mbox|emph)\s*\{([^{}]*)\}")
_WORDS_WITH_FORMULAS = re.compile(r"\\(?:text|mbox|textrm)\{((?:[^{}$]*\$[^$]+\$)+[^{}$]*)\}")


def as_plain_maths(latex: str) -> str | None:
    r"""The formula as pdflatex can set it; None if it is anything more than mathematics.

    >>> as_plain_maths(r"x \coloneqq 1"), as_plain_maths(r"\hspace{\input{x}}")
    ('x := 1', None)
    """
    latex = re.sub(r"\\([A-Za-z]+|.)", lambda found: _SUBSTITUTES.get(found[1], found[0]), latex)
    latex = _WORDS_WITH_FORMULAS.sub(_formulas_apart, latex)
    if not _is_inert(latex) or any(re.search(r"(?<!\\)[_^&]", w) for w in _WORDS.findall(latex)):
        return None
    try:
        return latex if mathml.typeset(latex) else None
    except mathml.NotTypeset:
        return None


def _formulas_apart(found: re.Match[str]) -> str:
    r"""`\text{if $x$}` becomes `\text{if }{x}`, so that no dollar sign is left."""
    pieces = enumerate(found[1].split("$"))
    return "".join(
        f"{{{piece}}}" if n % 2 else rf"\text{{{piece}}}" for n, piece in pieces if piece
    )


def _is_inert(latex: str) -> bool:
    """Only listed commands, and no way out of the formula or of the groups that it opens."""
    groups: list[str] = []
    for token in _TOKEN.finditer(latex):
        command = token["command"]
        if command is not None:  # the three below are accepted only in the forms of `_TOKEN`
            if command not in COMMANDS or command in ("begin", "end", "hspace"):
                return False
        elif token[0] in ("^^", "%", "#", "$"):
            return False
        elif token["opens"] or token[0] == "{":
            groups.append(token["opens"] or "}")
        elif token["closes"] or token[0] == "}":
            innermost = groups.pop() if groups else None
            if innermost != (token["closes"] or "}"):
                return False
    return not groups
