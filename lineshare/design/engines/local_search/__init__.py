"""The general search: annealing over the forms, for any goal, layout and staff. It proves nothing."""

from lineshare.design.scope import Scope

# Declared here, so that asking for it does not load numba.
SCOPE = Scope("local_search")
