"""The claims behind the files in this folder, all of which were written by commit 9b11218."""

from verification.harness import Inequality, Measure, Section, Statistical, Study, statistics


def trial(rng, L):
    return {"η": rng.gamma(20) / L}


def read(data):
    yield Measure("mean", statistics.mean(data.at(L=1)["η"]), at_most=30)


claims = Section("Mine")
mean = Statistical(Study("gamma", trial), [{"L": 1}], read, trials=(40,))
claims.statement("mean", "Mean", r"E \eta \le 30", mean)
half = Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x: (x, 0.5), effort=0.1)
claims.statement("half", "Half", r"x \le 1/2", half)
claims.correction(
    "whole",
    "Whole",
    r"x \le 1",
    Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x: (x, 1), effort=0.1),
    of="half",
)
claims.finding("halves", "Halves are small", "One half is less than one.", "half")
