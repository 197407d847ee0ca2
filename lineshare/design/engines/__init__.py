"""The methods that choose a slot for each task. CP-SAT is the general one; the others are fast."""
