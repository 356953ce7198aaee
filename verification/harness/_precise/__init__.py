"""Run code that was written for doubles at 50 digits, and notice where it falls back to them."""
