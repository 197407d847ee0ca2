"""Frozen values that every other part of the engine builds on."""
