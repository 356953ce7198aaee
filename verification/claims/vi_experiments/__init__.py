"""The sentences of Section VI. Each `note` gives the reading that turns one into a test."""

from typing import Any

TITLE = "VI. Numerical results"
TAGS = ("experiments",)
AFTER_THE_FACT = "The limits describe what we found; they were set after a pilot run."


def figure(number: str, label: str) -> dict[str, Any]:
    """The details of a sentence on the figure with this printed number and LaTeX label."""
    return {"number": "VI", "where": f"Section VI, Figure {number}", "label": label, "tags": TAGS}
