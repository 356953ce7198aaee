"""Run a claim's code once on traced numbers, and keep what it computed as a `Theorem`.

Nothing here is trusted. The theorem is what is certified and printed, and `faithful` holds it to
the code by comparing the two in double precision.
"""
