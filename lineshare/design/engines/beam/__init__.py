"""An engine for real lines: a beam search that fills one station after another.

At a fixed cycle time it is never wrong to keep as much of a shared task upstream as the limits allow. So a
partial plan is known by the tasks that it has placed, and the part of the last one that it passes on. In a
kept order, a pass that drops no partial plan is a dynamic program, and so a proof.
"""

from lineshare.design.scope import Scope
from lineshare.model.features import REAL_LINE

SCOPE = Scope(
    "beam_search", handles=REAL_LINE, exact_for=REAL_LINE - {"layout=resequence", "layout=rebalance"}
)
