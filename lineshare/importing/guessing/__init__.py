"""Proposing what a mapping leaves open. A guesser gives roles to sheets, columns and rows."""
