"""Theorem IX.1: local convergence of the rank-1 truncated power method."""
