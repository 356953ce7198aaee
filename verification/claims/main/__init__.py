"""Section V: the main results, when their proofs apply, and how the error really scales."""
