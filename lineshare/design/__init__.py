"""Steady-state design: which tasks to share, and for what share of the units."""
