"""Section IX: the rank-1 truncated power method."""
