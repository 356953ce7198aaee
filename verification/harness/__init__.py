"""Declare claims and check them. Nothing here knows of any particular paper.

>>> from verification.harness import algebra
>>> claims = Section("Norms")
>>> triangle = claims.statement(
...     "triangle", "Triangle inequality", r"\\|u + v\\| \\le \\|u\\| + \\|v\\|",
...     Inequality(
...         lambda draw: draw.array("u and v", 2, 3),
...         lambda s: (algebra.norm(s[0] + s[1]), algebra.norm(s[0]) + algebra.norm(s[1])),
...     ),
... )
>>> finding = verify(claims)["triangle"]
>>> str(finding.verdict), round(finding.worst_ratio, 3)
('holds', 1.0)
"""

from verification.harness.bracket import Bracket
from verification.harness.chains import STANDING
from verification.harness.checks.expectation import Expectation, Gaussians
from verification.harness.checks.identity import Identity
from verification.harness.checks.inequality import Inequality
from verification.harness.checks.means import ExpectationInequality
from verification.harness.checks.rate import Rate, Sweep
from verification.harness.checks.statistical import Exhibit, Measure, Statistical
from verification.harness.checks.tail import TailBound
from verification.harness.claim import Handle, Section
from verification.harness.draw import Draw
from verification.harness.finding import Finding, Heatmap, Need, Plot, Proof, Series, Table, Verdict
from verification.harness.findings import Findings
from verification.harness.judge import verify
from verification.harness.proof import Cited, Derivation
from verification.harness.relation import at_most, less_than
from verification.harness.space import Space
from verification.harness.trials import Profile, Sample, Samples, Study

__all__ = [
    "STANDING", "Bracket", "Cited", "Derivation", "Draw", "Exhibit", "Expectation",
    "ExpectationInequality", "Finding", "Findings", "Gaussians", "Handle", "Heatmap", "Identity",
    "Inequality", "Measure", "Need", "Plot", "Profile", "Proof", "Rate", "Sample", "Samples",
    "Section", "Series", "Space", "Statistical", "Study", "Sweep", "Table", "TailBound", "Verdict",
    "at_most", "less_than", "verify",
]  # fmt: skip
