"""Measures a recorded game, and presents the measures."""
