"""A check without trials: a rate follows, for all sizes, from the rates that it cites."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from verification.harness._checks.held_fixed import HeldParameter, held_parameters
from verification.harness._checks.link import Link
from verification.harness._checks.rate import Rate
from verification.harness._checks.reducing import growing_sizes, reduced, require_a_link
from verification.harness._claims.claim import Handle
from verification.harness._claims.finding import Finding, Lacking, Verdict
from verification.harness._claims.trials import Cell, Profile, Samples
from verification.harness._kernel import derivations, smt
from verification.harness._kernel.certificates import Counterexample, Doubt
from verification.harness._kernel.obligations import negated
from verification.harness._kernel.reductions import Reduction
from verification.harness._provers.rays import SearchedObligation, admissible_ray
from verification.harness._rates.space import Formula, Hypotheses
from verification.harness._scenarios.draw import Values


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
        self.factor: Formula = _one
        self.is_of_mean = False

    def times(self, factor: Formula) -> "Cited":
        """The same bound, on the measured quantity times a formula in our parameters."""
        scaled = copy(self)
        scaled.factor = lambda t: self.factor(t) * factor(t) if self.is_rescaled else factor(t)
        return scaled

    def mean(self) -> "Cited":
        """The same bound, on the mean. It follows if the rate is proved for every probability."""
        averaged = copy(self)
        averaged.is_of_mean = True
        return averaged

    @property
    def is_rescaled(self) -> bool:
        return self.factor is not _one

    @property
    def is_plain(self) -> bool:
        return not (self.renamed or self.is_rescaled or self.is_of_mean)


def _one(t: Any) -> int:
    return 1


@dataclass(frozen=True)
class Derivation:
    """The bound and conditions of the rate `of` follow from those of the claims in `cites`.

    Each key of `cites` names the quantity that its claim bounds, and formulas read it like any
    parameter. A claim's hypotheses must follow from those of `of`, the background `facts` and the
    claims before it. The `Link` in `by` is a claim that bounds what `of` measures by these
    quantities. In its place, `combined` is such a bound as the author reads it, and `using` lists
    the claims that justify that. Each formula in `small` must fall below any constant once C₁ is
    large. Each of the `facts` needs an entry in the `supplied` of the claim that has this
    check, as does each hypothesis of the link that is no comparison of named quantities.

    `at` fixes parameters that are no sizes. A cited hypothesis named in `up_to_logs`
    need hold only up to logarithms, which the proof's scope then says.

    A parameter that a cited claim held fixed is a hypothesis: `of` must keep it at those values.
    Name it in `any_value` if the cited claims are stated for all its values, or do not depend on
    it. The rate `of` is always sampled too, and must hold.
    """

    of: Any  # a handle, a `Cited` or a `Rate`
    cites: Mapping[str, Any]  # handles, or `Cited`
    combined: Formula | None = None
    _: KW_ONLY
    by: Link | None = None
    small: Mapping[str, Formula] = field(default_factory=dict)
    facts: Hypotheses = field(default_factory=dict)
    using: Sequence[Any] = ()  # handles or ids
    at: Mapping[str, float] = field(default_factory=dict)
    up_to_logs: Sequence[str] = ()
    any_value: Sequence[str] = ()

    sampled = "A solver decides it for all sizes. Its premises and its conclusion are sampled."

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
        if sizes := sorted(self.at.keys() & growing_sizes(self)):
            raise ValueError(f"{sizes} are sizes of the conclusion, which `at` cannot fix")
        if not rate.allowance:
            raise ValueError("a derivation hides logarithms, which this rate does not allow")
        if self.by and (self.combined or not isinstance(self.by, Link)):
            raise TypeError("`by` is a Link(claim, inputs), and takes the place of `combined`")
        if not (self.combined or self.small or cites):
            raise ValueError("a derivation needs `cites`, `combined` or `small`")

    @property
    def premises(self) -> list[str]:
        cited = [claim.id for claim in self.cites.values()]
        return list(dict.fromkeys([*cited, *([self.by.claim.id] if self.by else ()), *self.using]))

    def _held(self) -> list[tuple[str, HeldParameter]]:
        """What the cited claims held fixed, each with the id of its claim."""
        return [
            (claim.id, parameter)
            for claim in self.cites.values()
            for parameter in held_parameters(claim.rate, claim.renamed, self.of, self.at)
        ]

    @property
    def restrictions(self) -> list[str]:
        """The values to which it is confined, since a cited claim was tested at no others."""
        fixed = (each for _, each in self._held() if each.name not in (*self.any_value, *self.at))
        return list(dict.fromkeys(each.at(each.used) for each in fixed if each.used))

    def is_of(self, rate: Rate) -> bool:
        """Rates that are declared with the very same formulas count as one."""
        return _content(rate) == _content(self.of)

    def is_exactly_of(self, rate: Rate) -> bool:
        """Whether the rate also measures the same, with the same probability."""
        measures = ((each.study, each.measured, each.failure) for each in (rate, self.of))
        return self.is_of(rate) and next(measures) == next(measures)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        return []

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        try:
            return self._assess(reduced(self))
        except Doubt as doubt:
            reason = f"It is not derived: {doubt}."
            return Finding(
                verdict=Verdict.INCONCLUSIVE, evidence=Lacking.NO_DERIVATION, reason=reason
            )

    def _assess(self, reduction: Reduction) -> Finding:
        ray = next(filter(None, map(admissible_ray, reduction.settings)), None)
        try:
            proof = ray and derivations.derive(reduction, {"ray": ray.encoded()})
        except Doubt:
            proof = None
        if not proof:
            obligations = [SearchedObligation(**vars(o)) for o in reduction.obligations]
            if ray or smt.solve(negated(obligations)).status != "unsat":
                return self._failure(obligations)
        beyond = [(id, each) for id, each in self._held() if not each.is_met]
        for id, each in beyond:
            if each.name not in self.any_value:
                use = f"at {each.at(each.used)}" if each.used else f"for every {each.name}"
                raise Doubt(
                    f"{id} was tested only at {each.at(each.tested)}, and is used {use}. Test it "
                    f"there too; or, if it is stated for any {each.name}, say so in `any_value`"
                )
        if not proof:
            reason = "No sizes were found that meet all its hypotheses once C₁ is large."
            return Finding(verdict=Verdict.VACUOUS, evidence=Lacking.NO_DERIVATION, reason=reason)
        require_a_link(self, reduction)
        names = ", ".join(dict.fromkeys(self.of.space.names.get(h.name, h.name) for _, h in beyond))
        taken = f" They are taken to hold at values of {names} at which they were not tested."
        return Finding(
            verdict=Verdict.HOLDS,
            evidence="derivation",
            reason="It follows for all sizes, up to a constant and logarithms, from "
            f"{', '.join(self.premises) or 'its hypotheses'}.{taken * bool(beyond)}",
            proof=proof,
        )

    def replay(self, values: Values) -> Counterexample | None:
        """Evaluate a stored ray again; None if the derivation does not fail on it."""
        with suppress(Doubt):
            return derivations.refute(reduced(self), values)
        return None

    def _failure(self, obligations: Sequence[SearchedObligation]) -> Finding:
        unmet = [each for each in obligations if smt.solve(negated([each])).status != "unsat"]
        for each in unmet:
            ray = each.failing_ray()
            if ray and (example := self.replay({"step": each.text, "ray": ray.encoded()})):
                return Finding(
                    verdict=Verdict.REFUTED,
                    evidence="a ray on which the derivation fails",
                    reason=f"It does not follow that {each.text}: this fails along "
                    f"{ray.described(self.of.space.names)}. That refutes the argument from what "
                    "it cites, and not its conclusion.",
                    counterexample=example,
                )
        doubts = "; ".join(dict.fromkeys(f"{each.text}, {each.sense}" for each in unmet))
        reason = f"Neither shown nor refuted: {doubts or 'the solver reached its limit'}."
        return Finding(verdict=Verdict.INCONCLUSIVE, evidence=Lacking.NO_DERIVATION, reason=reason)


def _content(rate: Rate) -> tuple[Any, ...]:
    return rate.bound, *rate.given.values()
