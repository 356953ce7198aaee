"""Results in; tables, plots and pages out. Nothing here computes a verdict.

What the report says is built once, as `blocks`, by `outline` and its parts (`answers`, `errata`,
`scaling`, `cards`, `tables`). Each format then shows those blocks: `pages` (HTML and SVG),
`markdown`, `latex`, `spreadsheet` and `terminal`. `note` is the letter to the authors.
"""

from verification.report.files import write_report
from verification.report.spreadsheet import spreadsheet_text
from verification.report.terminal import (
    print_claim,
    print_counterexample,
    print_summary,
    print_table,
)

__all__ = [
    "print_claim",
    "print_counterexample",
    "print_summary",
    "print_table",
    "spreadsheet_text",
    "write_report",
]
