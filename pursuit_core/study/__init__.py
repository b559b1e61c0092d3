"""Seeded sweeps of many games: `pursuit study`."""
