"""A check without trials: a rate follows, for all sizes, from the rates that it cites."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from verification.harness._checks.rate import Rate
from verification.harness._claims.claim import Handle
from verification.harness._claims.finding import Counterexample, Finding, Proof, Verdict
from verification.harness._claims.trials import Cell, Profile, Samples
from verification.harness._kernel import smt
from verification.harness._kernel.obligations import (
    CITED_LARGE,
    LAMBDA,
    Obligation,
    can_be_met,
    negated,
)
from verification.harness._kernel.rays import Ray
from verification.harness._rates.space import Formula, Hypotheses, Symbols, terms_of
from verification.harness._scenarios.draw import Values
from verification.harness._scenarios.symbols import NotSymbolic, Symbolic, branches
from verification.harness.algebra import DIGITS

METHOD = "derivation in orders of magnitude"


class Cited:
    """One rate of a claim, where it has several: the `Rate` itself, its index, or its `note`.

    `renamed` gives its parameters as formulas in ours, as in `Cited(lemma, n=lambda t: t.M * t.D)`.
    """

    def __init__(
        self, claim: Handle, part: Rate | int | str | None = None, **renamed: Formula
    ) -> None:
        if not isinstance(claim, Handle):
            raise TypeError(
                "cite a claim by its handle, or one of its rates by Cited(handle, rate)"
            )
        rates = [
            check
            for index, check in enumerate(claim.checks)
            if isinstance(check, Rate)
            and (part is None or part is check or part in (index, check.note))
        ]
        if len(set(map(_content, rates))) != 1:
            advice = "name one by Cited(handle, index)" if rates else "list it under `using`"
            raise ValueError(f"{claim.id!r} has {len(rates)} such rates; {advice}")
        self.id, self.rate, self.renamed = claim.id, rates[0], renamed


@dataclass(frozen=True)
class Argument:
    """A derivation on symbols, along one way through the branches of its formulas."""

    known: Mapping[str, Symbolic]
    obligations: Sequence[Obligation]
    scope: str


@dataclass(frozen=True)
class Derivation:
    """The bound and conditions of the rate `of` follow from those of the claims in `cites`.

    Each key of `cites` names the quantity that its claim bounds, and formulas read it like any
    parameter. A claim's hypotheses must follow from those of `of`, the background `facts` and the
    claims before it. `combined` bounds what `of` measures, and must be within its bound. Each
    formula in `small` must fall below any constant once C₁ is large. `using` lists the claims that
    justify `combined` and `facts`. `at` fixes parameters that are no sizes. A cited hypothesis
    named in `up_to_logs` need hold only up to logarithms, which the proof's scope then says.
    """

    of: Any  # a handle, a `Cited` or a `Rate`
    cites: Mapping[str, Any]  # handles, or `Cited`
    combined: Formula | None = None
    _: KW_ONLY
    small: Mapping[str, Formula] = field(default_factory=dict)
    facts: Hypotheses = field(default_factory=dict)
    using: Sequence[Any] = ()  # handles or ids
    at: Mapping[str, float] = field(default_factory=dict)
    up_to_logs: Sequence[str] = ()

    sampled = "Nothing is sampled: a solver decides it for all sizes."

    def __post_init__(self) -> None:
        def cited(claim: Any) -> Cited:
            return claim if isinstance(claim, Cited) else Cited(claim)

        rate = self.of if isinstance(self.of, Rate) else cited(self.of).rate
        cites = {name: cited(claim) for name, claim in self.cites.items()}
        using = [getattr(claim, "id", claim) for claim in self.using]
        for name, value in {"of": rate, "cites": cites, "using": using}.items():
            object.__setattr__(self, name, value)
        if any(claim.rate is rate for claim in cites.values()):
            raise ValueError("a derivation cites its own conclusion")
        if taken := sorted(cites.keys() & {*rate.space.start, *self.at, "C1", "Λ", "point"}):
            raise ValueError(f"{taken} are parameters, and cannot name what a cited claim bounds")
        if not rate.allowance:
            raise ValueError("a derivation hides logarithms, which this rate does not allow")
        if not (self.combined or self.small or cites):
            raise ValueError("a derivation needs `cites`, `combined` or `small`")

    @property
    def premises(self) -> list[str]:
        return list(dict.fromkeys([*(claim.id for claim in self.cites.values()), *self.using]))

    def is_of(self, rate: Rate) -> bool:
        """Rates that are declared with the very same formulas count as one."""
        return _content(rate) == _content(self.of)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        return []

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        arguments = self._arguments()
        obligations = [each for argument in arguments for each in argument.obligations]
        script = negated(obligations)
        if smt.solve(script).status != "unsat":
            return self._failure(obligations)
        if not any(can_be_met(argument.known) for argument in arguments):
            reason = "No sizes were found that meet all its hypotheses once C₁ is large."
            return Finding(verdict=Verdict.VACUOUS, evidence="no derivation", reason=reason)
        scope = " ".join(dict.fromkeys(argument.scope for argument in arguments))
        return Finding(
            verdict=Verdict.HOLDS,
            evidence="derivation",
            reason="It follows for all sizes, up to a constant and logarithms, from "
            f"{', '.join(self.premises) or 'its hypotheses'}.",
            proof=Proof(method=METHOD, scope=scope, smtlib=script, premises=self.premises),
        )

    def replay(self, values: Values) -> Counterexample | None:
        """Evaluate a stored ray again; None if the derivation does not fail on it."""
        for each in (each for argument in self._arguments() for each in argument.obligations):
            try:
                ray = Ray.decoded(values["ray"])
                if each.text == values["step"] and each.fails_on(ray):
                    return each.counterexample(ray, self.of.space.names)
            except KeyError:  # the ray belongs to other formulas
                continue
        return None

    def _failure(self, obligations: Sequence[Obligation]) -> Finding:
        unmet = [each for each in obligations if smt.solve(negated([each])).status != "unsat"]
        for each in unmet:
            if ray := each.failing_ray():
                return Finding(
                    verdict=Verdict.REFUTED,
                    evidence=f"a ray on which the derivation fails, at {DIGITS} digits",
                    reason=f"It does not follow that {each.text}: this fails along "
                    f"{ray.described(self.of.space.names)}. That refutes the argument from what "
                    "it cites, and not its conclusion.",
                    counterexample=each.counterexample(ray, self.of.space.names),
                )
        doubts = "; ".join(dict.fromkeys(f"{each.text}, {each.sense}" for each in unmet))
        reason = f"Neither shown nor refuted: {doubts or 'the solver reached its limit'}."
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence="no derivation", reason=reason)

    def _arguments(self) -> list[Argument]:
        try:
            ways = [assumed for assumed, _ in branches(lambda: self._argument([]))]
            assumptions = iter(ways)
            arguments = [found for _, found in branches(lambda: self._argument(next(assumptions)))]
            negated([each for argument in arguments for each in argument.obligations])
        except NotSymbolic as error:
            raise ValueError(f"orders of magnitude cannot follow {error}") from error
        return arguments

    def _symbols(self, rate: Rate, **renamed: Any) -> Symbols:
        """Numbers that the sampler holds still are free here; only words and flags stay."""
        point = {**rate.space.start, **rate.space.at}
        free = {n: Symbolic.named(n) for n, v in point.items() if not isinstance(v, str | bool)}
        return Symbols({**point, **free, **self.at, **renamed})

    def _argument(self, assumed: Sequence[Symbolic]) -> Argument:
        t = self._symbols(self.of)
        known = {str(comparison): comparison for comparison in assumed}
        known |= _comparisons(self.facts, t) | _comparisons(self.of.given, t)
        obligations = []
        for name, claim in self.cites.items():
            own = Symbolic.named(CITED_LARGE + name)
            renamed = {theirs: formula(t) for theirs, formula in claim.renamed.items()}
            theirs = self._symbols(claim.rate, **{**renamed, "C1": own})
            known |= {f"1 ≤ {own}": own >= 1, f"{own} ≤ Λ": own <= LAMBDA}
            written = set(map(repr, known.values()))
            for text, needed in _comparisons(claim.rate.given, theirs).items():
                if repr(needed) not in written:
                    is_loose = text in self.up_to_logs
                    sense: Any = "up to logarithms" if is_loose else "with its constants"
                    goal = f"the hypothesis {text} of {claim.id} is met"
                    left, right = needed.args
                    obligations.append(Obligation(goal, sense, left, right, dict(known)))
            bound = LAMBDA * sum(terms_of(claim.rate.bound(theirs)))
            known[f"{name} is within the bound of {claim.id}"] = Symbolic.named(name) <= bound
        one = Symbolic.lifted(1)
        small = {text: _total(formula(t)) for text, formula in self.small.items()}
        for text, formula in small.items():
            obligations.append(Obligation(f"{text} is small", "small", formula, one, known))
        combined = _total(self.combined(t)) if self.combined else None
        if combined is not None:
            text, bound = "the stated bound is met", _total(self.of.bound(t))
            obligations.append(Obligation(text, "up to logarithms", combined, bound, known))
        return Argument(known, obligations, self._scope(combined, small))

    def _scope(self, combined: Symbolic | None, small: Mapping[str, Symbolic]) -> str:
        def written(formula: Symbolic) -> str:
            names = self.of.space.names
            return re.sub(r"(?a)\w+", lambda word: names.get(word[0], word[0]), str(formula))

        shown = ["the hypotheses of the cited claims are met"] * bool(self.cites)
        shown += [f"{text} is small" for text in small]
        read = [f"{name} is what {claim.id} bounds" for name, claim in self.cites.items()]
        bounded: dict[str, list[str]] = {}
        for text, formula in small.items():
            bounded.setdefault(written(formula), []).append(text)
        if combined is not None:
            shown.append("the stated bound follows")
            bounded.setdefault(written(combined), []).append("the stated quantity")
        read += [f"{formula} bounds {' and '.join(texts)}" for formula, texts in bounded.items()]
        assumed = {
            "Taken as read": [*read, *self.facts],
            "Fixed": [f"{name} = {value}" for name, value in self.at.items()],
            "Met only up to logarithms, which the cited claim must bear": self.up_to_logs,
        }
        return " ".join(
            [
                "For all sizes, up to a constant and logarithms, once C₁ is large: "
                f"{'; '.join(shown)}. Constants and probabilities are not proved.",
                *(f"{title}: {'; '.join(texts)}." for title, texts in assumed.items() if texts),
            ]
        )


def _content(rate: Rate) -> tuple[Any, ...]:
    return rate.bound, *rate.given.values()


def _total(formula: Any) -> Symbolic:
    return Symbolic.lifted(sum(terms_of(formula)))


def _comparisons(hypotheses: Hypotheses, t: Symbols) -> dict[str, Symbolic]:
    found = {text: hypothesis(t) for text, hypothesis in hypotheses.items()}
    if any(side.low is not side.high for c in found.values() for side in c.sides):
        raise NotSymbolic("a bracket")
    return {text: Symbolic.of(c.symbol, c.left.low, c.right.low) for text, c in found.items()}
