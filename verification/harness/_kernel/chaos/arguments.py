"""What is known of one case: the facts on its norms that a certificate leads to."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from verification.harness._graph.dimensions import dimensions
from verification.harness._graph.theorem import Case, Node
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos import axioms
from verification.harness._kernel.chaos.estimates import EstimatedNorm
from verification.harness._kernel.chaos.measured import FromAbove
from verification.harness._kernel.chaos.scales import LOGARITHM, TAIL, UNIT, Monomial
from verification.harness._kernel.chaos.upper import Largest, Least
from verification.harness._kernel.indices.polynomials import is_natural
from verification.harness._kernel.indices.printing import SumPrinter

_RULES = {"khintchine": [axioms.DECOUPLING, axioms.KHINTCHINE], "net": [axioms.NET]}


class RateGoal(NamedTuple):
    """measured ≤ C · bound · log^power, except with the probability `failure` or a small one."""

    measured: Node
    bound: Node
    power: Node
    failure: Node | None = None


def goal_of(case: Case) -> RateGoal:
    names = [node.detail.name for node in case.inputs]
    is_plain = not (case.conditions or case.is_conditional) and len(set(names)) == len(names)
    match case.goals:
        case [goal] if is_plain and goal.right.op in ("usually", "likely"):
            found = RateGoal(goal.left, *goal.right.args)
            sides = [*filter(None, found), *(side for h in case.hypotheses for side in h.sides)]
            if not any(map(dimensions(sides).get, sides)):
                return found
    raise Doubt("it is no single rate about a number")


def connect(numbers: FromAbove) -> None:
    """To be called once all numbers of the case are read."""
    for size in numbers.read.sizes:
        if not is_natural(size.least - 1):
            raise Doubt(f"the size {size.name} may be 0")
        numbers.scales.know(UNIT, Monomial.named(size.name))
    for estimate in numbers.estimates.values():
        estimate.connect(numbers.named)


class UpperFacts:
    """A certificate has `routes` by the key of an operator, and for each estimated norm the
    `methods` for each of its terms."""

    def __init__(self, numbers: FromAbove, certificate: Mapping[str, Any]) -> None:
        self._numbers, self._routes = numbers, certificate["routes"]
        self.facts: list[str] = []
        self.steps: list[str] = []
        self.rules: dict[str, None] = {}
        if len(certificate["methods"]) != len(numbers.estimates):
            raise Doubt("its certificate is for other norms")
        for estimate, methods in zip(
            numbers.estimates.values(), certificate["methods"], strict=True
        ):
            self._add(estimate, methods)
        if "subgaussian" in numbers.read.laws.values():
            self.rules[axioms.SUBGAUSSIAN] = None
        if numbers.scales.concentrated:
            self.rules[axioms.CONCENTRATION] = None

    def _add(self, estimate: EstimatedNorm, methods: Sequence[Sequence[str]]) -> None:
        terms, read = estimate.expansion.terms, self._numbers.read
        if len(methods) != len(terms) or not all(methods):
            raise Doubt("its certificate is for other terms")
        show = SumPrinter(read.named_sizes(), [node.detail.name for node in read.case.inputs])
        roots = "".join(f"{show.root(*each)} times " for each in estimate.expansion.roots)
        self.steps.append(
            f"{estimate.name} is {kind_of(estimate)}. Multiply that by any array T of its shape, "
            f"sum the entries, and pair random factors in all ways. This leaves {roots}"
            "the sum of the terms below, whose random factors stand for their Wick product."
        )
        largest, sizes = [], [size.name for size in read.sizes]
        for place, term in enumerate(terms):
            bounds = [self._bound(estimate, place, method) for method in methods[place]]
            largest.append(smt.every(self._is_within(estimate.name, bound) for bound in bounds))
            texts = " and ".join(dict.fromkeys(_text(bound, sizes) for bound in bounds))
            self.steps.append(f"{show.sum([term])} adds at most {texts}, up to logarithms.")
        self.facts.append(smt.some(dict.fromkeys(largest)))

    def _bound(self, estimate: EstimatedNorm, place: int, method: str) -> Largest:
        found = estimate.upper_bound(place, method, lambda each: self._routes.get(each.key, ()))
        if estimate.networks[place].random:
            self.rules |= dict.fromkeys(_RULES[method.partition(" ")[0]])
        return found

    def _is_within(self, name: str, bound: Largest) -> str:
        within, unknown = self._numbers.scales.within, Monomial.named(name)
        rows = sorted(map(sorted, bound))
        return smt.some(smt.every(within(unknown, each) for each in least) for least in rows)


def kind_of(estimate: EstimatedNorm) -> str:
    modes, axes = estimate.norm.modes, len(estimate.networks[0].axes)
    if not modes:
        return "the largest modulus in an array" if axes else "the modulus of a number"
    if len(modes) > 1:
        return "the spectral norm of a matrix" if axes == 2 else "the norm of a tensor"
    return "a Euclidean norm" if len(modes[0]) == axes else "the largest of some Euclidean norms"


def _text(bound: Largest, sizes: Collection[str]) -> str:
    """Without logarithms, and without a part that another has times a product of sizes."""
    parts = {frozenset(each.without(TAIL, LOGARITHM) for each in least) for least in bound}

    def is_below(small: Least, large: Least) -> bool:
        ratios = (high / low for high in large for low in small)
        return all(name in sizes and power > 0 for ratio in ratios for name, power in ratio)

    kept = (a for a in parts if not any(a != b and is_below(a, b) for b in parts))
    return " + ".join(sorted(map(least_text, kept)))


def least_text(least: Iterable[Monomial]) -> str:
    texts = sorted(map(str, least))
    return texts[0] if len(texts) == 1 else f"min({', '.join(texts)})"
