"""Proofs by a solver: of scalar claims, and of rates from the rates that they cite."""

from verification.harness.proof.derivation import Cited, Derivation

__all__ = ["Cited", "Derivation"]
