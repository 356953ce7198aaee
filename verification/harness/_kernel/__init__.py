"""Check what search and solvers propose."""
