"""The spectral start: Lemma IV.1, Proposition V.7, Section VII and Appendices C to F."""
