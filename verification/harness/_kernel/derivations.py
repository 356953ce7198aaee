"""The door for derivations: a rate follows, in order of magnitude, from the rates that it cites.

It shows the implication alone. Whether the premises hold is for the run to say.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Counterexample, Doubt, Proof, certified
from verification.harness._kernel.magnitudes import is_above_one
from verification.harness._kernel.obligations import CITED_LARGE, LAMBDA, Obligation, negated
from verification.harness._kernel.rays import Ray
from verification.harness._kernel.watching import plain_code
from verification.harness._scenarios.symbols import (
    NotSymbolic,
    Symbolic,
    Symbols,
    branches,
    terms_of,
)

METHOD = "derivation in orders of magnitude"


@dataclass(frozen=True)
class Argument:
    """A derivation on symbols, along one way through the branches of its formulas."""

    known: Mapping[str, Symbolic]
    obligations: Sequence[Obligation]
    scope: str


def derive(derivation: Any, certificate: Mapping[str, Any]) -> Proof:
    """The certificate is a `ray` that meets all hypotheses, which are thus no contradiction."""
    with plain_code():
        found = arguments(derivation)
    _require_a_link(derivation, found)
    obligations = [each for argument in found for each in argument.obligations]
    if smt.solve(script := negated(obligations)).status != "unsat":
        raise Doubt("z3 does not show all that the derivation needs")
    ray = Ray.decoded(certificate["ray"])
    if not any(_admits(ray, argument) for argument in found):
        raise Doubt("its ray does not meet the hypotheses")
    proof = Proof(
        method=METHOD,
        scope=" ".join(dict.fromkeys(argument.scope for argument in found)),
        smtlib=script,
        premises=derivation.premises,
        extent="derivation",
        steps=list(dict.fromkeys(f"z3 shows that {o.text} ({o.sense})." for o in obligations)),
        certificates=[{"checker": "derivations", "certificate": {"ray": ray.encoded()}}],
    )
    return certified(proof, derivation)


def refute(derivation: Any, values: Mapping[str, Any]) -> Counterexample | None:
    """Evaluate a `step` along a `ray`, without the solver; None if it does not fail there."""
    for each in (each for argument in arguments(derivation) for each in argument.obligations):
        with suppress(KeyError):  # the ray belongs to other formulas
            ray = Ray.decoded(values["ray"])
            if each.text == values["step"] and each.fails_on(ray):
                return certified(each.counterexample(ray, derivation.of.space.names), derivation)
    return None


def _admits(ray: Ray, argument: Argument) -> bool:
    with suppress(KeyError):
        return ray.exponents["C1"] > 0 and all(map(ray.meets, argument.known.values()))
    return False


def _require_a_link(derivation: Any, found: Sequence[Argument]) -> None:
    """A bound on one quantity says nothing of another, unless some claim relates the two."""

    def subject(rate: Any) -> tuple[Any, ...]:
        law = {n: v for n, v in rate.space.at.items() if n not in derivation.at}
        try:
            measured = [repr(each) for _, each in branches(lambda: rate.measured(Symbols({})))]
        except (TypeError, ValueError, AttributeError):
            measured = rate.measured
        return rate.study.trial, law, measured

    def is_within_combined(name: str) -> bool:
        last = (argument.obligations[-1] for argument in found)  # combined ≲ the stated bound
        links = [replace(each, left=Symbolic.named(name), right=each.left) for each in last]
        return smt.solve(negated(links)).status == "unsat"

    if not derivation.combined or derivation.using:
        return
    cited = {name: claim.rate for name, claim in derivation.cites.items() if not claim.renamed}
    same = (name for name, rate in cited.items() if subject(rate) == subject(derivation.of))
    if not any(map(is_within_combined, same)):
        raise Doubt(
            "no cited claim bounds the same quantity, in the same trial and setting, as the "
            "conclusion. State how the quantities are related as a claim, and list it under `using`"
        )


def _require_large_logarithms(derivation: Any, argument: Argument) -> None:
    """A logarithm counts as at least a constant, which log(1 + 1/n) is not."""
    formulas = [f for o in argument.obligations for f in (o.ratio, *o.known.values())]
    logarithms = {repr(node): node for f in formulas for node in f.walk() if node.op == "log"}
    limits = [Symbolic.named(name) >= 2 for name in sizes(derivation)]
    for logarithm in logarithms.values():
        if not is_above_one(logarithm.args[0], [*limits, *argument.known.values()]):
            raise Doubt(f"{logarithm} is not shown to stay away from zero; add a fact that says so")


def sizes(derivation: Any) -> list[str]:
    """The whole numbers that grow. They are at least 1, and inside a logarithm at least 2."""
    space = derivation.of.space
    starts = {**space.start, **{sweep.axis: sweep.start for sweep in derivation.of.sweeps}}
    return [n for n, start in starts.items() if isinstance(start, int) and n not in space.falling]


def arguments(derivation: Any) -> list[Argument]:
    """Raises `Doubt` where the derivation takes for granted what it may not."""
    try:
        ways = [assumed for assumed, _ in branches(lambda: _argument(derivation, []))]
        assumptions = iter(ways)
        found = [each for _, each in branches(lambda: _argument(derivation, next(assumptions)))]
        negated([each for argument in found for each in argument.obligations])
    except NotSymbolic as error:
        raise ValueError(f"orders of magnitude cannot follow {error}") from error
    for argument in found:
        _require_large_logarithms(derivation, argument)
    return found


def _symbols(derivation: Any, rate: Any, **renamed: Any) -> Symbols:
    """Numbers that the sampler holds still are free here; only words and flags stay."""
    point = {**rate.space.start, **rate.space.at}
    free = {n: Symbolic.named(n) for n, v in point.items() if not isinstance(v, str | bool)}
    return Symbols({**point, **free, **derivation.at, **renamed})


def _argument(derivation: Any, assumed: Sequence[Symbolic]) -> Argument:
    t = _symbols(derivation, derivation.of)
    known = {str(comparison): comparison for comparison in assumed}
    known |= {f"1 ≤ {name}": Symbolic.named(name) >= 1 for name in sizes(derivation)}
    known |= _comparisons(derivation.facts, t) | _comparisons(derivation.of.given, t)
    obligations = []
    for name, claim in derivation.cites.items():
        own = Symbolic.named(CITED_LARGE + name)
        renamed = {theirs: formula(t) for theirs, formula in claim.renamed.items()}
        theirs = _symbols(derivation, claim.rate, **{**renamed, "C1": own})
        known |= {f"1 ≤ {own}": own >= 1, f"{own} ≤ Λ": own <= LAMBDA}
        written = set(map(repr, known.values()))
        for text, needed in _comparisons(claim.rate.given, theirs).items():
            if repr(needed) not in written:
                is_loose = text in derivation.up_to_logs
                sense: Any = "up to logarithms" if is_loose else "with its constants"
                goal = f"the hypothesis {text} of {claim.id} is met"
                left, right = needed.args
                obligations.append(Obligation(goal, sense, left, right, dict(known)))
        bound = LAMBDA * sum(terms_of(claim.rate.bound(theirs)))
        known[f"{name} is within the bound of {claim.id}"] = Symbolic.named(name) <= bound
    one = Symbolic.lifted(1)
    small = {text: _total(formula(t)) for text, formula in derivation.small.items()}
    for text, formula in small.items():
        obligations.append(Obligation(f"{text} is small", "small", formula, one, known))
    combined = _total(derivation.combined(t)) if derivation.combined else None
    if combined is not None:
        text, bound = "the stated bound is met", _total(derivation.of.bound(t))
        obligations.append(Obligation(text, "up to logarithms", combined, bound, known))
    return Argument(known, obligations, _scope(derivation, combined, small))


def _scope(derivation: Any, combined: Symbolic | None, small: Mapping[str, Symbolic]) -> str:
    def written(formula: Symbolic) -> str:
        names = derivation.of.space.names
        return re.sub(r"(?a)\w+", lambda word: names.get(word[0], word[0]), str(formula))

    shown = ["the hypotheses of the cited claims are met"] * bool(derivation.cites)
    shown += [f"{text} is small" for text in small]
    read = [f"{name} is what {claim.id} bounds" for name, claim in derivation.cites.items()]
    bounded: dict[str, list[str]] = {}
    for text, formula in small.items():
        bounded.setdefault(written(formula), []).append(text)
    if combined is not None:
        shown.append("the stated bound follows")
        bounded.setdefault(written(combined), []).append("the stated quantity")
    read += [f"{formula} bounds {' and '.join(texts)}" for formula, texts in bounded.items()]
    assumed = {
        "Taken as read": [*read, *derivation.facts],
        "Fixed": [f"{name} = {value}" for name, value in derivation.at.items()],
        "Only where the cited claims were tested": derivation.restrictions,
        "Met only up to logarithms, which the cited claim must bear": derivation.up_to_logs,
    }
    return " ".join(
        [
            "For all sizes, up to a constant and logarithms, once C₁ is large: "
            f"{'; '.join(shown)}. Constants and probabilities are not proved.",
            *(f"{title}: {'; '.join(texts)}." for title, texts in assumed.items() if texts),
        ]
    )


def _total(formula: Any) -> Symbolic:
    return Symbolic.lifted(sum(terms_of(formula)))


def _comparisons(hypotheses: Mapping[str, Any], t: Symbols) -> dict[str, Symbolic]:
    found = {text: hypothesis(t) for text, hypothesis in hypotheses.items()}
    if any(side.low is not side.high for c in found.values() for side in c.sides):
        raise NotSymbolic("a bracket")
    return {text: Symbolic.of(c.symbol, c.left.low, c.right.low) for text, c in found.items()}
