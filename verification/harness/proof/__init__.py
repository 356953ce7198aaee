"""Proofs by a solver: of scalar claims, and of rates from the rates that they cite."""

from verification.harness.proof.derivation import Cited, Derivation
from verification.harness.proof.scalars import with_proof

__all__ = ["Cited", "Derivation", "with_proof"]
