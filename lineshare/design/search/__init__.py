"""The goals, and how each comes down to questions that the engines can answer."""
