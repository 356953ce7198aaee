"""Reads a paper's LaTeX: its statements, their printed numbers, and what their proofs cite.

TeX is never run. The files are cut into tokens (`_tokens`), and a `Document` obeys them. Each of
its layers adds some commands: `_macros`, `_counters`, `_theorems`, `_lists`, `_displays` and
`_document`, with what LaTeX and its classes define in `_classes`. That leaves a body of tokens,
and `_spans` of it.

From those `_statements` makes the result. `_aux_file` checks the numbers, `_prose` writes the
texts, `_mentions` finds what a text refers to, `_proofs` whose proof it is, and `_context` what a
statement depends on for its meaning.
"""
