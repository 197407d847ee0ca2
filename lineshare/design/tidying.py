"""Of the staffs that run a plan equally well, one that has few people and leaves most of them at home."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from operator import le, mul

from lineshare.design.arrangement import Arrangement
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.design.tolerance import just_below, with_little_slack
from lineshare.model import timing
from lineshare.model.line import Station, Worker

# Pairs of a worker and a post. With more, the assignment would outlast the search.
_MOST_PAIRS = 40_000


def tidied(problem: Problem, plan: Arrangement) -> Arrangement:
    """With the same tasks and shares, and no slower or dearer."""
    if not plan.staff:
        return plan
    if problem.request.chooses_stations:
        plan = _without_idle_stations(problem, plan)
    judge = _Judge(problem.staffed(plan.staff), plan)
    staff = [
        judge.smallest(at, problem.staff.posts[problem.position[s.id]].least)
        for at, s in enumerate(plan.staff)
    ]
    if any(worker.station for worker in problem.staff.movable):
        staff = _with_own_people_back(problem, judge, _mostly_at_home(problem, judge, staff))
    staffed = problem.staffed(staff)
    cycle_time = max(judge.parts(at, site)[0] for at, site in enumerate(staff)) * plan.cycle_time
    # Quicker people may have come home to a plan that was not proven the fastest.
    cycle_time = plan.cycle_time if cycle_time > just_below(plan.cycle_time) else cycle_time
    return replace(plan, staff=tuple(staff), cost=staffed.cost_of(plan.slots), cycle_time=cycle_time)


def _without_idle_stations(problem: Problem, plan: Arrangement) -> Arrangement:
    used = sorted({station for slot in plan.slots for station in slot.stations})
    if len(used) == len(plan.staff):
        return plan
    number = {old: new for new, old in enumerate(used)}
    first, last = (number.get(end, 0) for end in plan.bottleneck[:2])
    return replace(
        plan,
        slots=tuple(Slot(Slot.at(number[slot.station]) + slot.is_shared) for slot in plan.slots),
        staff=tuple(replace(plan.staff[old], id=problem.stations[new].id) for old, new in number.items()),
        bottleneck=plan.bottleneck._replace(first=first, last=last),
    )


class _Judge:
    """Weighs another staff at one station of a plan."""

    def __init__(self, problem: Problem, plan: Arrangement) -> None:
        self._problem, self._plan, self._tasks_at = problem, plan, problem.tasks_at(plan.slots)
        self._limits = problem.limits_at(plan.cycle_time)

    def works(self, station: int, site: Station) -> list[list[float]]:
        """By resource and member."""
        slots, kept, tasks = self._plan.slots, self._plan.kept, self._tasks_at[station]
        shares = [kept.get(t, 1.0) if station == slots[t].station else 1 - kept[t] for t in tasks]
        uses = (
            [self._problem.uses(each, t, slots[t], station, site) for t in tasks] for each in self._limits
        )
        sums = ([sum(map(mul, own, shares)) for own in zip(*each, strict=True)] or [0.0] for each in uses)
        return [
            [each.fixed(site) + work for work in own] for each, own in zip(self._limits, sums, strict=True)
        ]

    def parts(self, station: int, site: Station) -> list[float]:
        """Of each limit."""
        pairs = zip(self.works(station, site), self._limits, strict=True)
        return [timing.combined(works) / limit.capacity(site) for works, limit in pairs]

    def price(self, station: int, site: Station) -> float:
        return self._problem.pricing.price_of_lessons(self._tasks_at[station], site)

    def accepts(self, station: int, site: Station) -> bool:
        old = self._plan.staff[station]
        tags = self._problem.pricing.tags_of(self._tasks_at[station])
        is_no_dearer = self.price(station, site) <= self.price(station, old) and all(
            self._problem.pricing.lack(tag, site) <= self._problem.pricing.lack(tag, old) for tag in tags
        )
        return is_no_dearer and max(self.parts(station, site)) <= with_little_slack(1)

    def smallest(self, station: int, least: int) -> Station:
        """Without those of the chosen people whom the station does not need."""
        site, request = self._plan.staff[station], self._problem.request
        if not site.crew:
            sizes = (replace(site, operators=count) for count in range(max(1, least), site.operators))
            return next((each for each in sizes if self.accepts(station, each)), site)
        for worker in sorted(site.crew, key=lambda worker: worker.station == site.id):
            smaller = site.with_crew([other for other in site.crew if other is not worker])
            may_go = request.chooses_operators or worker.station != site.id
            if may_go and smaller.operators >= max(1, least) and self.accepts(station, smaller):
                site = smaller
        return site


def _mostly_at_home(problem: Problem, judge: _Judge, staff: list[Station]) -> list[Station]:
    """Anyone may take another's place who could stand in for them, and alongside the other stand-ins."""
    seats = [(at, worker) for at, site in enumerate(staff) for worker in site.crew]
    workers = problem.staff.movable
    if len(seats) * len(workers) > _MOST_PAIRS:
        return staff
    # Imported late: the API loads this package, and never searches.
    from scipy.optimize import linear_sum_assignment

    def standing(at: int, worker: Worker) -> list[float]:
        alone = staff[at].with_crew([worker])
        return [judge.price(at, alone), *(works[0] for works in judge.works(at, alone))]

    costs = []
    for at, holder in seats:
        price, *works = standing(at, holder)
        parts = judge.parts(at, staff[at])
        most = [price, *(max(work, work / (part or 1)) for work, part in zip(works, parts, strict=True))]
        costs.append(
            [
                2 * (each.station != staff[at].id) + (each is not holder) / len(seats)
                if all(map(le, standing(at, each), most))
                else inf
                for each in workers
            ]
        )
    crews: list[list[Worker]] = [[] for _ in staff]
    for (at, _), number in zip(seats, linear_sum_assignment(costs)[1], strict=True):
        crews[at].append(workers[number])
    return list(map(Station.with_crew, staff, crews))


def _with_own_people_back(problem: Problem, judge: _Judge, staff: Sequence[Station]) -> list[Station]:
    """A worker whom the plan does not need stays at their own station, where that does no harm."""
    placed, sites = {worker.id for site in staff for worker in site.crew}, list(staff)
    number = {site.id: at for at, site in enumerate(staff)}
    for worker in () if problem.request.chooses_operators else problem.staff.movable:
        if worker.id not in placed and (at := number.get(worker.station or "")) is not None:
            larger = sites[at].with_crew([*sites[at].crew, worker])
            if larger.operators <= problem.line.people_at(problem.line.station_named(larger.id)):
                is_allowed = larger.operators <= problem.staff.posts[problem.position[larger.id]].most
                sites[at] = larger if is_allowed and judge.accepts(at, larger) else sites[at]
    return sites
