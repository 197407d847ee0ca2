"""The engine for proofs, on CP-SAT: the variables, the constraints of each form, and the objective."""

from lineshare.design.scope import Scope

# Declared here, so that asking for it does not load the solver.
SCOPE = Scope("cp_sat")
