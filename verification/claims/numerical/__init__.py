"""The sentences of Section VI. Each `note` gives the reading that turns one into a test."""

TITLE = "VI. Numerical results"
TAGS = ("experiments",)
