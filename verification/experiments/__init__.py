"""The experiments of Section VI, and the tools that measure the estimators."""
