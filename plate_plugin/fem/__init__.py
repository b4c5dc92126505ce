"""Finite-element machinery that knows nothing of plates."""
