"""Proposition V.4: convergence of both algorithms."""
