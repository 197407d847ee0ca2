"""A task whose helper is the quicker one is shared for real, or else moved.

A moved task takes its own time. So a plan would gain from leaving a vanishing share at home.
"""

from collections.abc import Iterator

from lineshare.model import timing
from lineshare.model.features import HELPER_TIMES
from lineshare.model.forms import Form, ShareRange
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Restriction

_LEAST_SHARE = 0.01


def _forms(request: SolveRequest) -> Iterator[Form]:
    for task in request.line.tasks if request.features & HELPER_TIMES else ():
        if timing.away_factor(request.line, task) < 1 and task.id not in request.placed_by_hand:
            yield ShareRange(task.id, _LEAST_SHARE, 1 - _LEAST_SHARE)


RESTRICTION = Restriction(forms=_forms)
