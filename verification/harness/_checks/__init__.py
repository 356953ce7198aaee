"""The kinds of check. Each plans its trials and turns their rows into a finding."""
