"""One pass down the line, which keeps the best partial plans at each station."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate
from math import inf
from operator import add, attrgetter, le
from typing import NamedTuple

from lineshare.design.engines.beam.loading import Order, Partial, StationFiller
from lineshare.design.engines.engine import Query
from lineshare.design.slots import Slot
from lineshare.model.line import Station
from lineshare.model.plan import RELATIVE_TOLERANCE

_AMPLE = 1e6


class Found(NamedTuple):
    """What a pass ends with: the cheapest plan that it saw, if any, and whether it saw them all."""

    slots: list[Slot] | None
    staff: list[Station]
    is_complete: bool


class Pass:
    """`staff` may hold fewer options than the problem's. `must_stop` is asked once for each partial plan."""

    def __init__(
        self, order: Order, query: Query, staff: Sequence[Sequence[Station]], must_stop: Callable[[], bool]
    ) -> None:
        self._problem = problem = order.problem
        self._order, self._query, self._staff, self._must_stop = order, query, staff, must_stop
        posts = problem.staff.posts
        is_limited = problem.staff.operator_count or problem.staff.most_people < sum(p.most for p in posts)
        self._operator_count = problem.staff.most_people if is_limited else inf
        self._counts_shares = problem.share_count < inf
        self._total_work = order.work_before[-1]
        self._least_factor = problem.least_away_factor
        self._speed_after = list(accumulate(reversed(problem.top_speeds), initial=0.0))[-2::-1]
        self._people_after = list(accumulate((post.least for post in reversed(posts)), initial=0))[-2::-1]
        self._speed_of_operator = max(problem.staff.speeds_of_one)
        self._pricing = pricing = problem.pricing
        nothing = (0,) * len(pricing.stock)
        given = (nothing if post.least else pricing.drawn((), post.with_count(0)) for post in reversed(posts))
        self._given_after = list(accumulate(given, lambda a, b: tuple(map(add, a, b)), initial=nothing))[::-1]

    def run(self, width: int, children_per_plan: int) -> Found:
        """Fill every station."""
        plans, is_complete = [Partial(drawn=self._given_after[-1])], True
        for station, options in enumerate(self._staff):
            fillers = [StationFiller(self._order, self._query, station, site) for site in options]
            children: list[Partial] = []
            for parent in plans:
                if self._must_stop():
                    return Found(None, [], False)
                children += self._children(parent, station, fillers)
                if len(children) > children_per_plan * width:
                    children, kept_all = self._best(children, station, width)
                    is_complete &= kept_all
            plans, kept_all = self._best(children, station, width)
            is_complete &= kept_all
            if not plans:
                return Found(None, [], is_complete)
        has_costs = self._query.budget < inf
        costs = ((self._cost(plan, len(self._staff) - 1), plan) for plan in plans)
        _, best = min(costs, key=lambda pair: (pair[0] * has_costs, pair[1].operators, pair[0]))
        return Found(*self._written_out(best), is_complete)

    def _children(self, parent: Partial, station: int, fillers: Sequence[StationFiller]) -> Iterable[Partial]:
        spare_operators = self._operator_count - parent.operators - self._people_after[station]
        is_done = parent.placed == len(self._order.numbers) and parent.sender is None
        # Of stations that are all alike, those that stand empty may as well be the last.
        least = int(self._problem.request.chooses_stations and not is_done)
        for filler in (filler for filler in fillers if least <= filler.site.operators <= spare_operators):
            children = [child for child in filler.children(parent) if self._may_end_well(child, station)]
            yield from children
            if is_done and children:
                return

    def _may_end_well(self, plan: Partial, station: int) -> bool:
        cost, is_last = self._cost(plan, station), station == len(self._staff) - 1
        is_stranded = is_last and plan.sender is not None
        return (
            self._slack(plan, station) >= 0 and cost <= self._query.budget and cost < inf and not is_stranded
        )

    def _cost(self, plan: Partial, station: int) -> float:
        """With what it must buy, even if all later stations give their own to the stock."""
        if not plan.drawn:
            return plan.cost
        return plan.cost + self._pricing.price_of_drawn(map(add, plan.drawn, self._given_after[station + 1]))

    def _done(self, plan: Partial) -> float:
        return self._order.work_before[plan.placed] - plan.passed * self._order.passable[plan.placed - 1]

    def _slack(self, plan: Partial, station: int) -> float:
        """The room in the later stations, beyond the least that the rest of the work needs."""
        speed = min(
            self._speed_after[station], (self._operator_count - plan.operators) * self._speed_of_operator
        )
        room = self._query.cycle_time * speed if speed else 0.0
        left = (self._total_work - self._done(plan)) * self._least_factor
        # With no limit on the cycle time, plans must still differ by their progress.
        return min(room, _AMPLE * self._total_work) - left + RELATIVE_TOLERANCE * self._total_work

    def _best(self, plans: list[Partial], station: int, width: int) -> tuple[list[Partial], bool]:
        """At most `width` of those that no other beats, and whether that is all of them."""
        plans = self._undominated(plans)
        if len(plans) <= width:
            return plans, True
        if self._query.budget < inf:
            price: Callable[[Partial], float] = partial(self._cost, station=station)
            rest = sorted(plans, key=lambda plan: -self._slack(plan, station))
        elif self._operator_count < inf:
            price, rest = attrgetter("operators"), sorted(plans, key=lambda plan: -self._done(plan))
        else:
            return sorted(plans, key=lambda plan: -self._done(plan))[:width], False
        # A thrifty plan may have fallen too far behind, so each trade-off of price and progress gets a place.
        kept: list[Partial] = []
        while (places := width - len(kept)) > 0:
            front, rest = _split_front(rest, price)
            step = max(1.0, (len(front) - 1) / max(1, places - 1))
            kept += [front[round(at * step)] for at in range(min(places, len(front)))]
        return kept, False

    def _undominated(self, plans: list[Partial]) -> list[Partial]:
        has_costs, counts_operators = self._query.budget < inf, self._operator_count < inf
        groups: dict[tuple[object, ...], list[Partial]] = {}
        for plan in sorted(
            plans, key=lambda plan: (plan.passed, plan.operators, plan.cost, plan.share_count)
        ):
            rivals = groups.setdefault((plan.placed, plan.sender, plan.sender_helps, plan.workers), [])
            if not any(
                (not has_costs or rival.cost <= plan.cost)
                and (not self._counts_shares or rival.share_count <= plan.share_count)
                and (not counts_operators or rival.operators <= plan.operators)
                and all(map(le, rival.drawn, plan.drawn))
                for rival in reversed(rivals)
            ):
                rivals.append(plan)
        return [plan for rivals in groups.values() for plan in rivals]

    def _written_out(self, plan: Partial) -> tuple[list[Slot], list[Station]]:
        numbers, staff = self._order.numbers, list[Station]()
        slots = [0] * len(numbers)
        while plan.parent and plan.site:
            station = len(self._staff) - len(staff) - 1
            for place in range(plan.parent.placed, plan.placed):
                slots[numbers[place]] = Slot.at(station) + (
                    plan.sender == station and place == plan.placed - 1
                )
            staff.append(plan.site)
            plan = plan.parent
        return self._order.blocks.for_tasks(slots), staff[::-1]


def _split_front(
    by_progress: list[Partial], price: Callable[[Partial], float]
) -> tuple[list[Partial], list[Partial]]:
    """Those that are cheaper than every plan with more progress, and the others."""
    front: list[Partial] = []
    rest = []
    for plan in by_progress:
        if not front or price(plan) < price(front[-1]):
            front.append(plan)
        else:
            rest.append(plan)
    return front, rest
