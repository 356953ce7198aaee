"""Proposition V.9: the update of the coefficients."""
