"""The sentences of Section VI. Each `note` gives the reading that turns one into a test."""

TITLE = "VI. Numerical results"
TAGS = ("experiments",)
AFTER_THE_FACT = "The limits describe what we found; they were set after a pilot run."
