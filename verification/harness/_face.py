"""The public names of the harness, each from its room."""

from verification.harness._checks.definition import Definition
from verification.harness._checks.derivation import Cited, Derivation
from verification.harness._checks.expectation import Expectation, Gaussians
from verification.harness._checks.identity import Identity
from verification.harness._checks.induction import Induction
from verification.harness._checks.inequality import Inequality
from verification.harness._checks.link import Link
from verification.harness._checks.means import ExpectationInequality
from verification.harness._checks.rate import ALLOWANCE, Rate
from verification.harness._checks.rule_samples import OPERATOR_RULES, Rule
from verification.harness._checks.statistical import Exhibit, Measure, Statistical
from verification.harness._checks.tail import TailBound
from verification.harness._claims.claim import STANDING, Check, Claim, Handle, Section
from verification.harness._claims.finding import (
    Finding,
    Heatmap,
    Need,
    Plot,
    Proof,
    Series,
    Table,
    Verdict,
)
from verification.harness._claims.findings import Findings
from verification.harness._claims.trials import Point, Profile, Row, Sample, Samples, Study, Trial
from verification.harness._kernel.chaos.axioms import RANDOM_MATRIX_RULES
from verification.harness._rates.space import Formula, Hypotheses, Space
from verification.harness._rates.sweeps import Sweep
from verification.harness._run.catalogue import Catalogue
from verification.harness._run.judge import verify
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.convex import Convex
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import (
    Inequation,
    at_most,
    equal,
    for_every,
    less_than,
)
from verification.harness._tracing.claims import Hints
from verification.harness._tracing.draws import Promise
from verification.harness._tracing.random_inputs import RandomInputs, rank_one_norm

__all__ = [
    "ALLOWANCE",
    "OPERATOR_RULES",
    "RANDOM_MATRIX_RULES",
    "STANDING",
    "Bracket",
    "Catalogue",
    "Check",
    "Cited",
    "Claim",
    "Convex",
    "Definition",
    "Derivation",
    "Draw",
    "Exhibit",
    "Expectation",
    "ExpectationInequality",
    "Finding",
    "Findings",
    "Formula",
    "Gaussians",
    "Handle",
    "Heatmap",
    "Hints",
    "Hypotheses",
    "Identity",
    "Induction",
    "Inequality",
    "Inequation",
    "Link",
    "Measure",
    "Need",
    "Plot",
    "Point",
    "Profile",
    "Promise",
    "Proof",
    "RandomInputs",
    "Rate",
    "Row",
    "Rule",
    "Sample",
    "Samples",
    "Section",
    "Series",
    "Space",
    "Statistical",
    "Study",
    "Sweep",
    "Table",
    "TailBound",
    "Trial",
    "Verdict",
    "at_most",
    "equal",
    "for_every",
    "less_than",
    "rank_one_norm",
    "verify",
]
