"""The files of a report."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tabulate import tabulate

from verification.harness.folder import write_whole
from verification.report.terminal import COLUMNS


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_report(results: Mapping[str, Any], folder: Path) -> None:
    rows = [[claim.get(name) for name in COLUMNS] for claim in results["claims"]]
    write_whole(folder / "report.md", tabulate(rows, COLUMNS, "github") + "\n")
