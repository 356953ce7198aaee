"""What is true of the model's parameters by their definitions, for derivations to assume."""

from verification.harness import Hypotheses, at_most

MODEL: Hypotheses = {
    "M ≥ 2": lambda t: at_most(2, t.M),
    "K ≥ 1": lambda t: at_most(1, t.K),
    "D ≥ 1": lambda t: at_most(1, t.D),
    "L ≥ 1": lambda t: at_most(1, t.L),
    "ν ≤ 1": lambda t: at_most(t.nu, 1),
    "μ ≥ 1": lambda t: at_most(1, t.mu),
    "μ² ≤ M": lambda t: at_most(t.mu**2, t.M),
    "ρ_x ≥ ‖x‖²": lambda t: at_most(1, t.coherence),
}
