"""A beam search that cuts one order of the tasks into stations, under any forms.

At a fixed cycle time it is never wrong to keep as much of a shared task upstream as the limits allow. So a
partial plan is known by the tasks that it has placed, and the part of the last one that it passes on. In a
kept order, a pass that drops no partial plan is a dynamic program, and so a proof. In a free order it gives
a first plan.
"""

from lineshare.design.scope import Scope

SCOPE = Scope("beam_search")
