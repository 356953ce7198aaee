"""Results in; tables, plots and pages out. Nothing here computes a verdict."""

from verification.report.files import spreadsheet_text, write_report
from verification.report.terminal import print_claim, print_counterexample, print_summary

__all__ = [
    "print_claim",
    "print_counterexample",
    "print_summary",
    "spreadsheet_text",
    "write_report",
]
