"""Write a derivation down as the obligations that the kernel can check."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.derivations import Reduction, require_large_logarithms
from verification.harness._kernel.obligations import CITED_LARGE, LAMBDA, Obligation, negated
from verification.harness._scenarios.relation import Comparison
from verification.harness._tracing.symbols import Symbols, branches, terms_of


@dataclass(frozen=True)
class _Way:
    """A derivation along one way through the branches of its formulas."""

    known: Mapping[str, Symbolic]
    obligations: Sequence[Obligation]
    scope: str


def reduced(derivation: Any) -> Reduction:
    """Raises `Doubt` where the derivation takes for granted what it may not."""
    try:
        traced = branches(lambda: _formulas(derivation), plainly=True)
        ways = [_way(derivation, assumed, formulas) for assumed, formulas in traced]
        obligations = [each for way in ways for each in way.obligations]
        negated(obligations)
    except NotSymbolic as error:
        raise ValueError(f"orders of magnitude cannot follow {error}") from error
    reduction = Reduction(
        obligations,
        [way.known for way in ways],
        growing_sizes(derivation),
        derivation.premises,
        " ".join(dict.fromkeys(way.scope for way in ways)),
        derivation.of.space.names,
    )
    require_large_logarithms(reduction)
    return reduction


def require_a_link(derivation: Any, reduction: Reduction) -> None:
    """A bound on one quantity says nothing of another, unless some claim relates the two."""

    def subject(rate: Any) -> tuple[Any, ...]:
        law = {n: v for n, v in rate.space.at.items() if n not in derivation.at}
        try:
            measured = [repr(each) for _, each in branches(lambda: rate.measured(Symbols({})))]
        except (TypeError, ValueError, AttributeError):
            measured = rate.measured
        return rate.study.trial, law, measured

    def is_within_combined(name: str) -> bool:
        last = (each for each in reduction.obligations if each.text == _BOUND_IS_MET)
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


def growing_sizes(derivation: Any) -> list[str]:
    """The whole numbers that grow. They are at least 1, and inside a logarithm at least 2."""
    space = derivation.of.space
    starts = {**space.start, **{sweep.axis: sweep.start for sweep in derivation.of.sweeps}}
    return [n for n, start in starts.items() if isinstance(start, int) and n not in space.falling]


_BOUND_IS_MET = "the stated bound is met"


def _symbols(derivation: Any, rate: Any, cited_as: str = "", **renamed: Any) -> Symbols:
    """Numbers that the sampler holds still are free here; only words and flags stay."""
    point = {**rate.space.start, **rate.space.at}
    fixed = {n: v for n, v in point.items() if isinstance(v, str | bool)} | derivation.at | renamed
    if not cited_as:
        return Symbols(fixed)
    return Symbols({n: v for n, v in fixed.items() if n != "C1"}, {"C1": CITED_LARGE + cited_as})


def _formulas(derivation: Any) -> dict[str, Any]:
    """All of the author's code that a derivation reads."""

    def values(formulas: Mapping[str, Any], t: Symbols) -> dict[str, Any]:
        return {text: formula(t) for text, formula in formulas.items()}

    t, cited = _symbols(derivation, derivation.of), {}
    for name, claim in derivation.cites.items():
        theirs = _symbols(derivation, claim.rate, name, **values(claim.renamed, t))
        cited[name] = values(claim.rate.given, theirs), claim.rate.bound(theirs)
    return {
        "known": values(derivation.facts, t) | values(derivation.of.given, t),
        "cited": cited,
        "small": values(derivation.small, t),
        "bounds": [f(t) for f in (derivation.combined, derivation.of.bound) if derivation.combined],
    }


def _way(derivation: Any, assumed: Sequence[Symbolic], formulas: Mapping[str, Any]) -> _Way:
    known = {str(comparison): comparison for comparison in assumed}
    known |= {f"1 ≤ {name}": Symbolic.named(name) >= 1 for name in growing_sizes(derivation)}
    known |= _comparisons(formulas["known"])
    obligations = []
    for name, (given, bound) in formulas["cited"].items():
        own, id = Symbolic.named(CITED_LARGE + name), derivation.cites[name].id
        known |= {f"1 ≤ {own}": own >= 1, f"{own} ≤ Λ": own <= LAMBDA}
        written = set(map(repr, known.values()))
        for text, needed in _comparisons(given).items():
            if repr(needed) not in written:
                is_loose = text in derivation.up_to_logs
                sense: Any = "up to logarithms" if is_loose else "with its constants"
                goal = f"the hypothesis {text} of {id} is met"
                left, right = needed.args
                obligations.append(Obligation(goal, sense, left, right, dict(known)))
        known[f"{name} is within the bound of {id}"] = Symbolic.named(name) <= LAMBDA * _total(
            bound
        )
    one = Symbolic.lifted(1)
    small = {text: _total(formula) for text, formula in formulas["small"].items()}
    for text, formula in small.items():
        obligations.append(Obligation(f"{text} is small", "small", formula, one, known))
    combined = None
    if formulas["bounds"]:
        combined, bound = map(_total, formulas["bounds"])
        obligations.append(Obligation(_BOUND_IS_MET, "up to logarithms", combined, bound, known))
    return _Way(known, obligations, _scope(derivation, combined, small))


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


def _comparisons(found: Mapping[str, Comparison]) -> dict[str, Symbolic]:
    if any(side.low is not side.high for c in found.values() for side in c.sides):
        raise NotSymbolic("a bracket")
    return {text: Symbolic.of(c.symbol, c.left.low, c.right.low) for text, c in found.items()}
