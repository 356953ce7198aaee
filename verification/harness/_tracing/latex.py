"""A theorem in LaTeX, a formula on each line. Long parts get names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from verification.harness._graph import pieces
from verification.harness._graph.arrays import key_of
from verification.harness._graph.dimensions import dimensions
from verification.harness._graph.theorem import Case, Node, Relation, Theorem

MOST_CASES, MOST_DEFINITIONS, MOST_ENTRIES = 3, 24, 16
LONG, VERY_LONG = 40, 160  # characters of a part that is used twice, or once, and needs a name
SUM, PRODUCT, POWER, ATOM = range(1, 5)  # how tightly a formula binds

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_KINDS = {
    "unit": "of norm 1",
    "positive": "with positive entries",
    "hermitian": "Hermitian",
    "psd": "positive semidefinite",
    "gaussian": "standard Gaussian",
    "subgaussian": "with independent subgaussian entries of mean 0 and variance 1",
}
_SYMBOLS = {"≤": r"\le", "<": "<", "=": "="}
# A pattern, how tightly it binds, and how tightly each argument must.
_PATTERNS: dict[str, Any] = {
    "add": ("#0 + #1", SUM, SUM, SUM),
    "subtract": ("#0 - #1", SUM, SUM, PRODUCT),
    "negative": ("-#0", SUM, PRODUCT),
    "matmul": (r"#0 \, #1", PRODUCT, PRODUCT, PRODUCT),
    "kron": (r"#0 \otimes #1", SUM, POWER, POWER),
    "outer": (r"#0 \, #1^{\top}", PRODUCT, POWER, ATOM),
    "divide": (r"\frac{#0}{#1}", POWER, 0, 0),
    "power": ("#0^{#1}", POWER, ATOM, 0),
    "sqrt": (r"\sqrt{#0}", POWER, 0),
    "exp": (r"\exp(#0)", POWER, 0),
    "expm1": (r"\exp(#0) - 1", SUM, 0),
    "log1p": (r"\log(1 + #0)", POWER, SUM),
    "abs": ("|#0|", ATOM, 0),
    "conj": (r"\overline{#0}", ATOM, 0),
    "complex": ("#0", ATOM, ATOM),
    "floor": (r"\lfloor #0 \rfloor", ATOM, 0),
    "floor_divide": (r"\lfloor #0 / #1 \rfloor", ATOM, PRODUCT, POWER),
    "remainder": (r"(#0 \bmod #1)", ATOM, PRODUCT, POWER),
    "less": ("[#0 < #1]", ATOM, 0, 0),
    "less_equal": (r"[#0 \le #1]", ATOM, 0, 0),
    "equal": ("[#0 = #1]", ATOM, 0, 0),
    "not": ("1 - #0", SUM, PRODUCT),
    "where": (r"(#1 \text{ if } #0, \text{ else } #2)", ATOM, 0, 0, 0),
    "bracket": (r"(\text{a number from } #0 \text{ to } #1)", ATOM, 0, 0),
    "binom": (r"\binom{#0}{#1}", ATOM, 0, 0),
    "inverse": ("#0^{-1}", POWER, ATOM),
    "pseudoinverse": ("#0^{+}", POWER, ATOM),
    "solve": (r"#0^{-1} \, #1", PRODUCT, ATOM, PRODUCT),
    "sqrtm": ("#0^{1/2}", POWER, ATOM),
    "mean": (r"\mathbb{E}[#0]", POWER, 0),
    "rank_one_norm": (r"\|#0\|_{\text{rank one}}", ATOM, 0),
    "usually": (r"#0 \cdot \log^{#1} \text{, with high probability}", SUM, PRODUCT, 0),
    "likely": (r"#0 \cdot \log^{#1} \text{, except with probability } #2", SUM, PRODUCT, 0, 0),
    "arange": (r"(0, \ldots, #0 - 1)", ATOM, SUM),
    "pi": (r"\pi", ATOM),
    "i": (r"\mathrm{i}", ATOM),
    "eye": ("I", ATOM),
    "zeros": ("0", ATOM),
    "ones": (r"\mathbf{1}", ATOM),
}
_FUNCTIONS = {
    **{"real": "Re", "imag": "Im", "minimum": "min", "maximum": "max", "trace": "tr"},
    **{"eigenvalues": "eigvalsh", "general_values": "eigvals", "singular_values": "svdvals"},
    **{"eigenvectors": "eigvecsh", "general_vectors": "eigvecs", "frame": "Q"},
    **{"dominant_values": "domvals", "dominant_vectors": "domvecs"},
    **{"left_vectors": "svdU", "right_vectors": "svdVh"},
}


class _PrintedFormula(NamedTuple):
    text: str
    binding: int = ATOM
    ndim: int = 0

    def within(self, binding: int) -> str:
        return f"({self.text})" if self.binding < binding else self.text


def _words(text: str) -> str:
    """Whatever an author wrote stays text."""
    return r"\text{" + re.sub(r"[\\{}$&#%_^~\s]+", " ", text) + "}"


def _name(name: str) -> str:
    if match := re.fullmatch(r"([^\W\d_]|[A-Za-z]+)_?(\d*)", name):
        stem, number = match.groups()
        stem = stem if len(stem) == 1 else rf"\{stem}" if stem in _GREEK.split() else _words(stem)
        return f"{stem}_{{{number}}}" if number else stem
    return _words(f"“{name}”" if re.search(r"\W", name) else name)


def _number(text: str) -> _PrintedFormula:
    binding = SUM if text.startswith("-") else ATOM
    if "inf" in text:
        return _PrintedFormula(text.replace("inf", r"\infty"), binding)
    number = Fraction(text)
    if 1e-300 < abs(number) < 1e300 and Fraction(short := f"{float(number):.15g}") == number:
        digits, _, exponent = short.partition("e")
        if exponent:
            scaled = rf"{digits} \cdot 10^{{{int(exponent)}}}".removeprefix(r"1 \cdot ")
            return _PrintedFormula(scaled, min(binding, PRODUCT))
        return _PrintedFormula(short, binding)
    if number.denominator == 1:
        return _PrintedFormula(text, binding)
    fraction = rf"\frac{{{abs(number.numerator)}}}{{{number.denominator}}}"
    return _PrintedFormula("-" * (number < 0) + fraction, min(binding, POWER))


def _table(shape: Sequence[int], entries: Sequence[str]) -> str:
    if len(shape) < 2:
        return f"({', '.join(entries)})"
    step = len(entries) // (shape[0] or 1)
    return _table(
        (), [_table(shape[1:], entries[k * step : (k + 1) * step]) for k in range(shape[0])]
    )


def _is_conjugate_transpose(node: Node) -> bool:
    ops = node.op, node.args[0].op if node.args else ""
    return ops == ("transpose", "conj") and node.detail == (1, 0)


class _Printer:
    def __init__(self, case: Case) -> None:
        self.definitions: list[str] = []
        self._ndims = ndims = dimensions(case.nodes)
        self._formulas: dict[Node, _PrintedFormula] = {}
        self._taken = {_name(node.detail.name) for node in case.nodes if node.op == "input"}
        self._given = {node: _name(name) for name, node in [*case.names.items()][::-1]}
        self._uses = Counter(arg for node in case.nodes for arg in node.args)
        self._uses.update(side for each in (*case.premises, *case.goals) for side in each.sides)
        for node in case.nodes:
            self._formulas[node] = self._named(node, self._formula(node)._replace(ndim=ndims[node]))

    def __call__(self, node: Node, binding: int = 0) -> str:
        return self._formulas[node].within(binding)

    def _named(self, node: Node, formula: _PrintedFormula) -> _PrintedFormula:
        name = self._given.get(node)
        limit = LONG // 4 if name else LONG if self._uses[node] > 1 else VERY_LONG
        if node.op == "minimiser":
            name, limit = name or r"x_{\star}", 0
        if len(formula.text) <= limit or node.op == "input":
            return formula
        if not name or name in self._taken:
            names = (f"{'zzZ'[min(formula.ndim, 2)]}_{{{k}}}" for k in range(1, 10**6))
            name = next(each for each in names if each not in self._taken)
        self._taken.add(name)
        self.definitions.append(f"{name} := {formula.text}")
        return _PrintedFormula(name, ATOM, formula.ndim)

    def _formula(self, node: Node) -> _PrintedFormula:
        op, args, detail = node.op, node.args, node.detail
        if op == "input":
            return _PrintedFormula(_name(detail.name))
        if op == "number":
            return _number(detail)
        if op in ("numbers", "stored", "arranged"):
            return _PrintedFormula(self._entries(node))
        if op in (*pieces.KINDS, *pieces.ORACLES):
            return self._of_convex(node)
        if found := self._idiom(node):
            return found
        if op in _PATTERNS:
            pattern, binding, *inner = _PATTERNS[op]
            text = re.sub(r"#(\d)", lambda k: self(args[int(k[1])], inner[int(k[1])]), pattern)
            return _PrintedFormula(text, binding)
        parts = [self(arg) for arg in args]
        if op == "einsum":
            parts.insert(0, _words(detail.replace("->", " to ")))
        elif detail is not None and not isinstance(detail, bool | str) and self._ndims[args[0]] > 1:
            is_all = op in ("sum", "prod", "max", "min") and not self._ndims[node]
            parts += [] if is_all else [_words(f"axis {detail}".replace(",)", ")"))]
        return _PrintedFormula(rf"\mathrm{{{_FUNCTIONS.get(op, op)}}}({', '.join(parts)})", POWER)

    def _idiom(self, node: Node) -> _PrintedFormula | None:
        """What has a notation of its own."""
        op, (first, *_) = node.op, node.args or (node,)
        if op == "multiply":
            is_entrywise = all(self._ndims[arg] for arg in node.args)
            is_number = self(node.args[1], PRODUCT)[0].isdigit()
            sign = r" \odot " if is_entrywise else r" \cdot " if is_number else r" \, "
            bindings = (POWER, POWER) if is_entrywise else (PRODUCT, PRODUCT)
            text = sign.join(map(self, node.args, bindings))
            return _PrintedFormula(text, SUM if is_entrywise else PRODUCT)
        if op == "transpose" and node.detail == (1, 0):
            if _is_conjugate_transpose(node):
                return _PrintedFormula(f"{self(first.args[0], ATOM)}^{{*}}", POWER)
            return _PrintedFormula(rf"{self(first, ATOM)}^{{\top}}", POWER)
        if op == "matmul" and self._ndims[first] == 1:
            row = (
                f"{self(first.args[0], ATOM)}^{{*}}"
                if first.op == "conj"
                else rf"{self(first, ATOM)}^{{\top}}"
            )
            return _PrintedFormula(rf"{row} \, {self(node.args[1], PRODUCT)}", PRODUCT)
        if op == "outer" and node.args[1].op == "conj":
            return _PrintedFormula(
                rf"{self(first, POWER)} \, {self(node.args[1].args[0], ATOM)}^{{*}}", PRODUCT
            )
        if op == "norm" and not self._ndims[node]:
            return _PrintedFormula(rf"\|{self(first)}\|_{'2' if self._ndims[first] == 1 else 'F'}")
        if op == "sum" and not self._ndims[node]:
            if first.op == "singular_values":
                return _PrintedFormula(rf"\|{self(first.args[0])}\|_{{S_1}}")
            if (
                first.op == "multiply"
                and first.args[0].op == "conj"
                and self._ndims[first.args[0]] == self._ndims[first.args[1]]
            ):
                return _PrintedFormula(
                    rf"\langle {self(first.args[0].args[0])}, {self(first.args[1])} \rangle"
                )
        return self._indexed(node) if op == "index" else None

    def _of_convex(self, node: Node) -> _PrintedFormula:
        op, args = node.op, node.args
        if op in pieces.KINDS:
            return _PrintedFormula(self(args[0]))
        if op in ("convex_value", "subgradient"):
            is_smooth = args[0].args[2].detail != "inf"
            sign = "" if op == "convex_value" else r"\nabla " if is_smooth else r"\partial "
            return _PrintedFormula(f"{sign}{self(args[0])}({self(args[1])})", POWER)
        parts = args[2:] if op == "prox" else args
        total = " + ".join(
            self(f) if factor.detail == "1" else rf"{self(factor, PRODUCT)} \, {self(f)}"
            for factor, f in zip(parts[::2], parts[1::2], strict=True)
        )
        if op == "minimiser":
            return _PrintedFormula(rf"\mathrm{{argmin}}({total})", POWER)
        if args[1].detail != "1":
            total = rf"{self(args[1], PRODUCT)} \, " + (total if len(parts) == 2 else f"({total})")
        return _PrintedFormula(rf"\mathrm{{prox}}_{{{total}}}({self(args[0])})", POWER)

    def _declared_function(self, node: Node) -> str:
        name, space = self(node), rf"\mathbb{{R}}^{{{self(node.args[0])}}}"
        if node.detail.kind == "convex_set":
            return rf"{name} \subseteq {space}\ {_words('closed, convex and not empty')}"
        text = rf"{name} : {space} \to \mathbb{{R}}\ {_words('convex')}"
        for function in (x for x in self._formulas if x.op == "convex" and x.args[0] is node):
            words = ("-strongly convex", "-smooth", "-Lipschitz")
            for constant, word, absent in zip(
                function.args[1:], words, ("0", "inf", "inf"), strict=True
            ):
                if constant.detail != absent:
                    text += rf",\ {self(constant, POWER)}{_words(word)}"
        return text

    def _indexed(self, node: Node) -> _PrintedFormula:
        array, *indices = node.args
        key = key_of(node.detail, [self(index) for index in indices])
        ends = {("eigenvalues", "0"): r"\lambda_{\min}", ("eigenvalues", "-1"): r"\lambda_{\max}"}
        if key == ("0",) and array.op == "singular_values":
            return _PrintedFormula(rf"\|{self(array.args[0])}\|")
        if isinstance(key[0], str) and (array.op, *key) in ends:
            return _PrintedFormula(f"{ends[array.op, key[0]]}({self(array.args[0])})", POWER)

        def part(each: Any) -> str:
            if isinstance(each, slice):
                return ":".join(
                    end or "" for end in (each.start, each.stop, each.step)
                ).removesuffix(":")
            return _words("None") if each is None else r"\ldots" if each is ... else each

        return _PrintedFormula(f"{self(array, POWER)}[{', '.join(map(part, key))}]", POWER)

    def _entries(self, node: Node) -> str:
        shape, entries = node.detail[:2]
        if len(entries) > MOST_ENTRIES or any(self._ndims[arg] for arg in node.args):
            size = r" \times ".join(map(str, shape))
            sources = ", ".join(map(self, node.args[:MOST_ENTRIES]))
            kind = "arranged" if node.args else "stored" if node.op == "stored" else "table"
            return rf"\mathrm{{{kind}}}_{{{size}}}" + (f"({sources})" if sources else "")
        if node.op == "arranged":
            return _table(shape, [self(node.args[k - 1]) if k else "0" for k in entries])
        if node.op == "numbers":
            return _table(shape, [_number(entry).text for entry in entries])
        texts = [_number(f"{entry:.6g}").text for entry in entries]
        middle = _table(shape, texts) if shape else texts[0]
        return rf"({middle} \pm {_number(str(node.detail[2])).text})"

    def declared(self, node: Node) -> str:
        name, kind, is_real = node.detail
        if node.detail.is_function:
            return self._declared_function(node)
        if node.detail.is_number:
            low, high = map(self, node.args)
            among = r" \text{ (whole)}" if kind == "size" else ""
            below = "<" if low == ("0" if kind == "scale" else r"-\infty") else r"\le"
            above = "<" if high == r"\infty" else r"\le"
            return f"{low} {below} {self(node)} {above} {high}{among}"
        shape = r" \times ".join(self(size, PRODUCT) for size in node.args)
        quality = rf"\ {_words(_KINDS[kind])}" if kind in _KINDS else ""
        return rf"{_name(name)} \in \mathbb{{{'R' if is_real else 'C'}}}^{{{shape}}}{quality}"

    def relation(self, stated: Relation, up_to_constant: bool = False) -> str:
        symbol = r"\lesssim" if up_to_constant else _SYMBOLS[stated.symbol]
        if stated.order == "loewner":
            symbol = r"\prec" if stated.symbol == "<" else r"\preceq"
        text = f"{self(stated.left)} {symbol} {self(stated.right)}"
        if stated.order == "entrywise":
            text += rf"\quad {_words('in each entry')}"
        every = ", ".join(map(self.declared, stated.bound_variables))
        return rf"{text} \quad \text{{for every }} {every}" if every else text


def _lines(case: Case, up_to_constant: bool) -> Iterator[str]:
    show = _Printer(case)
    if case.picks:
        picks = (f"{_name(p.name)} = {_words(p.caption[:60])}" for p in case.picks)
        yield r"\text{At } " + r",\ ".join(picks)
    for start in range(0, len(case.inputs), 3):
        opening = "and " if start else "For all "
        yield rf"\text{{{opening}}} " + r",\quad ".join(
            map(show.declared, case.inputs[start : start + 3])
        )
    yield from (rf"\text{{with }} {line}" for line in show.definitions[:MOST_DEFINITIONS])
    if hidden := len(show.definitions[MOST_DEFINITIONS:]):
        yield _words(f"and {hidden} more such parts, which are too many to print")
    for opening, premises in (
        ("promised: ", case.promises),
        ("if ", case.hypotheses),
        ("where the code takes the branch ", case.conditions[:MOST_ENTRIES]),
    ):
        yield from (rf"\text{{{opening}}} {show.relation(each)}" for each in premises)
    if hidden := len(case.conditions[MOST_ENTRIES:]):
        yield _words(f"and {hidden} more branches")
    yield from (_words(f"promised: {text}") for text in case.promised_in_words)
    yield from (rf"\text{{then }} {show.relation(goal, up_to_constant)}" for goal in case.goals)


def printed(theorem: Theorem) -> str:
    cases = theorem.cases[:MOST_CASES]
    lines = [line for case in cases for line in _lines(case, theorem.up_to_constant)]
    if hidden := len(theorem.cases) - len(cases):
        lines.append(_words(f"and likewise in {hidden} more cases"))
    if theorem.gap and (cases[0].picks or cases[0].conditions):
        lines.append(_words("This is one case. The code is traced again for other inputs."))
    return "\n".join(lines)
