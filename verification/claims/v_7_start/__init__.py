"""Proposition V.7, and its proof in Section VII."""
