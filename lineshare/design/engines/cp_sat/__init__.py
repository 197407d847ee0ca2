"""The general engine, on CP-SAT: the variables, one file for each restriction, and the objective."""
