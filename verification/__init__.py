"""Checks of the paper by Lee, Tian and Romberg, and of the estimators in `bmcbd`."""

import sys

from verification import _moved

sys.meta_path.insert(0, _moved.Finder())
