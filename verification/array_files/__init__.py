"""Readers of a user's impulse responses and sounds, for the experiment on a measured array."""

from verification.array_files._responses import read_responses
from verification.array_files._sounds import read_sound

__all__ = ["read_responses", "read_sound"]
