"""The sentences of Section VI. Each `note` gives the reading that turns one into a test."""

from typing import Any

TITLE = "VI. Numerical results"
TAGS = ("experiments",)
AFTER_THE_FACT = "The limits describe what we found; they were set after a pilot run."
METHODS = {
    "CC": "the cross-convolution method, which uses no model of the channels",
    "SCCC": "subspace-constrained cross-convolution, which uses their subspaces",
    "AltEig": "alternating eigenvectors, Algorithm 1",
    "RTPM": "the rank-1 truncated power method, Algorithm 2",
}


def figure(number: str, label: str) -> dict[str, Any]:
    """The details of a sentence on the figure with this printed number and LaTeX label."""
    where = f"Section VI, the text on Figure {number}"
    return {"number": "VI", "where": where, "label": label, "tags": TAGS, "context": METHODS}
