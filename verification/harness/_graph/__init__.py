"""A theorem as data: inputs, hypotheses and goals over one graph of primitives.

The tracer writes it, and the search, the provers, the kernel and the report read it. What a
primitive means is said by `arrays` where it only moves, adds and multiplies entries, and by the
kernel's `balls` otherwise.
"""
