"""Proposition V.10: local convergence of the truncated power method."""
