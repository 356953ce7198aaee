"""Check what search and solvers propose. Nothing else can issue a counterexample or a proof.

Samplers, optimisers and provers may be as clever and as wrong as they like. They hand in inputs
or a certificate, and the kernel runs the claim's own code again and decides. When in doubt it
raises `Doubt`, whose message says why. There are three doors:

- `counterexamples.refute`: these inputs meet every hypothesis and break the conclusion.
- `proofs.prove`: this certificate proves the claim, by one of the checkers listed there.
- `derivations.derive` and `derivations.refute`: a bound follows from those it cites, or does not.

What the kernel trusts:

1. Python, numpy and mpmath, and z3 when it answers "unsat". A model of z3 is only a proposal.
2. The rooms `_precise` and `_scenarios`, and `algebra`, which run a claim's code on numbers of
   50 digits and on symbols. Each such run is compared with the same code on doubles.
3. That the code says what the claim's formula says, that it depends on its inputs alone, and that
   it does not set out to deceive: tests of types are refused by name, not made impossible.
4. That a constant which the code was given in doubles, such as 1 / 3, is right to about 13 digits,
   and that its arrays of whole numbers do not overflow, unless they come from `np.arange`.
   The provers for all sizes read a constant as the simple fraction or root that it rounds.
5. That a gap which is the same in doubles of any rounding, at 50 digits, and at 70 with all rounded
   numbers moved, is no rounding error. A counterexample is not enclosed in intervals.
6. Stroud's rule for Gaussian means of polynomials of degree 5 (`means`), and Hoffman's bound for
   orders of magnitude (`magnitudes`).
7. The rules for operators and for indices, which those checkers list, and what a scenario
   promises of its inputs. Promises are sampled, and printed as hypotheses of the proof.
8. In a derivation, how the cited quantities combine. The proof's scope prints that reading.
"""
