"""A fast engine for any layout: tree search with a beam, compiled with numba."""

from lineshare.design.scope import Scope
from lineshare.model.features import SIMPLE_LINE

# Declared here, so that asking for it does not load numba.
SCOPE = Scope("tree_search", handles=SIMPLE_LINE, exact_for=SIMPLE_LINE)
