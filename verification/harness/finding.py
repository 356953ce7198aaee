"""What a check found. These records become the entries of `results.json`, field by field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from textwrap import indent
from typing import Any, Literal, TypeAlias

Tightness: TypeAlias = Literal["tight", "loose", "exceeded", "unclear"]
Ending: TypeAlias = Literal["settled", "equality", "climbing"]


class Verdict(StrEnum):
    """In order of precedence: a claim with several checks takes the first that occurs."""

    ERROR = "error"
    REFUTED = "refuted"
    VACUOUS = "vacuous"
    INCONCLUSIVE = "inconclusive"
    HOLDS = "holds"


@dataclass(frozen=True, kw_only=True)
class Exponent:
    """The slope of log(measured) on log(axis), with its 95% interval, beside the bound's."""

    axis: str
    measured: float
    low: float
    high: float
    predicted: float  # of the fastest-growing term of the bound
    whole_bound: float  # of the sum of its terms
    excess: float  # growth of measured / fastest term, towards the end of the sweep
    excess_low: float
    excess_high: float
    curvature: float  # change of the excess per decade
    constant: float  # the largest high quantile of measured / bound
    tightness: Tightness
    sweep: str
    path: str = ""  # the ray, or the note of a written sweep
    subject: str = ""  # what is measured, where a claim has several rates


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A measured number with its 95% interval, and the limits that a claim sets on it."""

    name: str
    value: float
    low: float
    high: float
    at_least: float | None = None
    at_most: float | None = None
    met: bool | None = None  # None: no limit, or the interval straddles one


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None
    style: Literal["points", "line", "dashed", "joined"] = "joined"


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = True
    log_y: bool = True


@dataclass(frozen=True)
class Heatmap:
    """`values[i][j]` belongs to `y[i]` and `x[j]`. A claim's heatmaps share one colour scale."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[float]
    y: Sequence[float]
    values: Sequence[Sequence[float]]
    value_label: str


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """Inputs that meet every hypothesis and break the conclusion, evaluated at `digits` digits."""

    values: dict[str, Any]  # the exact inputs, from which `replay` recomputes the rest
    inputs: list[str]
    derived: list[str]
    hypotheses: list[dict[str, str]]  # text, left, relation, right
    left: str
    relation: str
    right: str
    link: str  # which comparison of a chain fails; empty where there is one
    digits: int
    found_by_search: bool  # whether this run met a violation without the stored example
    check: int = 0  # which of the claim's checks it breaks

    def __str__(self) -> str:
        met = ["{text}: {left} {relation} {right}".format(**each) for each in self.hypotheses]
        claimed = f"claimed: left {self.relation} right" + (f" ({self.link})" if self.link else "")
        sides = [claimed, f"left  = {self.left}", f"right = {self.right}"]
        return "\n".join([*self.inputs, *self.derived, *met, *sides])


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A solver's proof of a claim, and exactly what it covers."""

    method: str
    scope: str
    smtlib: str  # the negated claim, which the solver found unsatisfiable
    premises: list[str] = field(default_factory=list)  # ids of the claims that it assumes


@dataclass(frozen=True, kw_only=True)
class Need:
    """Whether a claim needs one of its parts, by the fate of the stronger form without it."""

    change: str  # such as "drop the hypothesis L ≥ 3K"
    status: Literal["needed", "not seen to be needed", "untested"]
    reason: str


@dataclass(frozen=True, kw_only=True)
class Finding:
    """True only if its claim holds. To ask whether there is a finding, compare with None."""

    verdict: Verdict
    evidence: str  # the kind of evidence, in a few words
    reason: str  # what was seen, in a sentence or two
    trials: int = 0
    p_value: float | None = None  # against the claim; the run's false-alarm budget decides on it
    rejection: str = ""  # the reason to give, should that decision go against the claim
    worst_ratio: float | None = None
    search: Ending | None = None  # how the search for that ratio ended
    extremal: dict[str, Any] | None = None  # the exact inputs at which the worst ratio was reached
    printed_constant: float | None = None
    sharp_constant: float | None = None
    hypotheses_met: float | None = None  # share of the random trials
    undecided: float | None = None  # share of the trials on which a bracket decided nothing
    counterexample: Counterexample | None = None
    proof: Proof | None = None
    terms_used: list[str] = field(default_factory=list)  # of the bound, as the code computes them
    hypotheses_used: list[str] = field(default_factory=list)
    needs: list[Need] = field(default_factory=list)
    exponents: list[Exponent] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    heatmaps: list[Heatmap] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.verdict == Verdict.HOLDS

    def __str__(self) -> str:
        example = f"\n{indent(str(self.counterexample), '  ')}" if self.counterexample else ""
        return f"{self.verdict} ({self.evidence}). {self.reason}{example}"
