"""The value of each primitive at a point: exact where it is rational, and else in a ball.

A ball is a midpoint with a radius that surely covers all rounding (Johansson, Arb, IEEE
Transactions on Computers 66, 2017). What is undefined, or cannot be enclosed, is NaN.
"""
