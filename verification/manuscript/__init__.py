"""Reads a paper's LaTeX: its statements, their printed numbers, and what their proofs cite.

pylatexenc cuts the files into tokens (`_tokens`) and turns markup into text (`_prose`). Between
the two, the paper's own macros are replaced (`_macros`), its counters are followed (`_document`),
and proofs are matched with statements (`_statements`). TeX is never run.
"""
