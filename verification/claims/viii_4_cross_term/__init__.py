"""Lemma VIII.4, and its proof in Appendix G."""
