"""Proposition V.8: the update of the gains."""
