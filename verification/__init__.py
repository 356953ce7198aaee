"""Checks of the paper by Lee, Tian and Romberg, and of the estimators in `bmcbd`."""
