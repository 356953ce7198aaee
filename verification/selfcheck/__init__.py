"""The harness, measured: what it catches, how often it cries wolf, and how steady it is."""
