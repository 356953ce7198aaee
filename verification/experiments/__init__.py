"""The experiments of Section VI, and those on the estimators with flawed or measured data."""
