"""The public names of the harness, each from its room."""

from verification.harness._checks.derivation import Cited, Derivation
from verification.harness._checks.expectation import Expectation, Gaussians
from verification.harness._checks.identity import Identity
from verification.harness._checks.inequality import Inequality
from verification.harness._checks.means import ExpectationInequality
from verification.harness._checks.rate import Rate, Sweep
from verification.harness._checks.statistical import Exhibit, Measure, Statistical
from verification.harness._checks.tail import TailBound
from verification.harness._claims.claim import STANDING, Handle, Section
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
from verification.harness._claims.trials import Profile, Sample, Samples, Study
from verification.harness._rates.space import Space
from verification.harness._run.judge import verify
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import at_most, less_than

__all__ = [
    "STANDING", "Bracket", "Cited", "Derivation", "Draw", "Exhibit", "Expectation",
    "ExpectationInequality", "Finding", "Findings", "Gaussians", "Handle", "Heatmap", "Identity",
    "Inequality", "Measure", "Need", "Plot", "Profile", "Proof", "Rate", "Sample", "Samples",
    "Section", "Series", "Space", "Statistical", "Study", "Sweep", "Table", "TailBound", "Verdict",
    "at_most", "less_than", "verify",
]  # fmt: skip
