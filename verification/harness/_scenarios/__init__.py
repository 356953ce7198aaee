"""Evaluate a claim's own code: its named inputs, its comparisons, and symbols for both."""
