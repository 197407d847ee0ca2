"""Bin-packing bounds: weights of the tasks such that no station holds a weight above 1.

The weights then add up to no more than the count of stations, plus one for each shared task.
"""

from lineshare.design.scope import Scope
from lineshare.model.features import SIMPLE_LINE

# Declared here, so that asking for it does not load numba.
SCOPE = Scope("bound", handles=SIMPLE_LINE)

WEIGHT_ROUNDING = 1e-6
"""Sums of weights may exceed a whole number by this much through rounding alone."""
