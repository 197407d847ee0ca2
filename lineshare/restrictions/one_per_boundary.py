"""Solve shares one task at a boundary, as every engine knows. A plan or edits may have more."""

from collections import Counter
from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    by_hand = Counter(spans[task][0] for task, edit in request.placed_by_hand.items() if edit.share)
    shared_after = Counter(first for first, last in spans.values() if first != last)
    for index in shared_after - by_hand if request.goal != "given_plan" else ():
        station, count = plan.stations[index].id, shared_after[index]
        if count > 1:
            yield broken(
                f"{station} shares {count} tasks with the next station; one is the most.", station=station
            )


RESTRICTION = Restriction(check=_check)
