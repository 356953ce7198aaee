"""Run a claim's own code on plain numbers: named inputs, comparisons and their tolerances."""
