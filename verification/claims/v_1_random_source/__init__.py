"""Theorem V.1: recovery with a random source."""
