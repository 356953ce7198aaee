"""Load claims, run and store their trials, and collect a finding for each."""
