"""The search budget of the inequalities whose sides each take several decompositions."""

from functools import partial

from verification.harness import Inequality

MatrixInequality = partial(Inequality, effort=0.3, steps=(60, 400))
