"""What every derivation in the paper takes as given."""

from verification.harness import STANDING
from verification.theory.facts import MODEL

# The facts about the model's parameters are true by their definitions.
BY_DEFINITION = dict.fromkeys(MODEL, STANDING)

# The lemmas are stated for any source, gains and subgaussian noise that meet their hypotheses.
# Their sweeps try a few of each, by these names.
INGREDIENTS = ("source", "law", "gains", "noise")

# (A2) asks only for subgaussian vectors. What rests on the noise's concentration needs more.
INDEPENDENT_ENTRIES = "the noise has independent entries"
