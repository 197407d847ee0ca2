"""A request in the form that every method works on: numbered tasks, and the slots they may take.

A boundary holds at most one task. A task's slot is never before that of a predecessor.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import accumulate, count
from math import fsum, inf
from operator import mul
from typing import TypeVar

from lineshare.design.grid import common_unit
from lineshare.design.pricing import Pricing
from lineshare.design.runs import exact
from lineshare.design.slots import Slot
from lineshare.design.staff import Post, Staff
from lineshare.design.tolerance import with_little_slack
from lineshare.model import timing
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.forms import Form, Lessons, Resource, ShareCount, ShareRange, Tags
from lineshare.model.line import Line, Station, Task
from lineshare.model.solve import SolveRequest

_Form = TypeVar("_Form", bound=Form)


@dataclass(frozen=True)
class Problem:
    """A request with a fixed count of stations. Tasks and stations are known by their positions here."""

    request: SolveRequest
    staff: Staff
    tasks: tuple[Task, ...]
    """In an order that follows the predecessors; the order of work within any station."""
    homes: tuple[Slot | None, ...]
    """Each task's slot as the line stands; None if it has no home, or a closed one."""
    predecessors: tuple[tuple[int, ...], ...]
    allowed: tuple[tuple[Slot, Slot], ...]
    """The first and last slot that the layout, the direction and its marks and edits leave each task."""
    forms: tuple[Form, ...]
    empty: tuple[str, ...] = ()
    """The stations that `within` has left out."""

    @property
    def line(self) -> Line:
        """The line as it stands."""
        return self.request.line

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """Each with those of its people who are not to be chosen."""
        return tuple(post.station for post in self.staff.posts)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each station's position here, by its id."""
        return {station.id: index for index, station in enumerate(self.stations)}

    @cached_property
    def is_simple(self) -> bool:
        """Whether a task is the same work anywhere, and the fast engines know every restriction."""
        return self.request.features <= SIMPLE_LINE

    @property
    def last_slot(self) -> Slot:
        """The slot of the last station."""
        return Slot.at(len(self.stations) - 1)

    @property
    def slot_count(self) -> int:
        """The count of stations and boundaries."""
        return self.last_slot + 1

    def lives_after(self, task: int, station: int) -> bool:
        """Whether the task has a home downstream of the station."""
        return (self.homes[task] or 0) > Slot.at(station)

    def upstream_helps(self, task: int, upstream: int, downstream: int) -> bool:
        """Whether, of these two stations that share the task, the first is its helper."""
        first, second = self.stations[upstream], self.stations[downstream]
        return timing.helper_of(self.line, self.tasks[task], first, second) is first

    def uses(self, resource: Resource, task: int, slot: Slot, station: int, site: Station) -> list[float]:
        """What the task takes each member of this staff at one of its slot's stations, for every unit."""
        helps = slot.is_shared and self.upstream_helps(task, *slot.stations) == (station == slot.station)
        return [resource.use(self.tasks[task], worker, helps) for worker in site.members]

    def each(self, kind: type[_Form]) -> list[_Form]:
        """The forms of this kind."""
        return [form for form in self.forms if isinstance(form, kind)]

    def limits_at(self, cycle_time: float) -> list[Resource]:
        """The stations' time, and then the other resources, with room for rounding."""
        return [
            timing.as_resource(self.line, cycle_time),
            *(each._replace(capacity=partial(_roomy, each.capacity)) for each in self.each(Resource)),
        ]

    @cached_property
    def share_count(self) -> float:
        """The most tasks that the restrictions let a plan share."""
        return min((form.most for form in self.each(ShareCount)), default=inf)

    @cached_property
    def max_shared(self) -> int:
        """The same, where a boundary shares one task, or else those that are held there."""
        held = sum(first == last and first.is_shared for first, last in self.allowed)
        return int(min(self.share_count, len(self.stations) - 1 + held))

    @cached_property
    def share_ranges(self) -> list[tuple[float, float]]:
        """By task: the least and the most that the upstream station keeps of it, if it is shared."""
        ranges = dict.fromkeys(self.number_of, (0.0, 1.0))
        for task, least, most in self.each(ShareRange):
            for each in [task] if task else self.number_of:
                ranges[each] = max(ranges[each][0], least), min(ranges[each][1], most)
        return list(ranges.values())

    @cached_property
    def pricing(self) -> Pricing:
        """What the stations' tags and the workers' lessons cost."""
        may_be_empty = [post.station.id for post in self.staff.posts if not post.least]
        return Pricing(self.each(Tags), self.each(Lessons), self.number_of, self.empty, may_be_empty)

    def within(self, numbers: Sequence[int]) -> "Problem":
        """The problem in which these stations are staffed, and the others stand empty."""
        if len(numbers) == len(self.stations):
            return replace(self, staff=self.staff.within(numbers))
        moved = {Slot.at(old): Slot.at(new) for new, old in enumerate(numbers)}

        @cache
        def narrowed(first: Slot, last: Slot) -> tuple[Slot, Slot]:
            start = bisect_left(numbers, first.station)
            if first == last and first.is_shared and Slot.at(first.station) in moved:
                return Slot.after(start), Slot.after(start)
            return Slot.at(start), Slot.at(bisect_right(numbers, last.station) - 1)

        return replace(
            self,
            staff=self.staff.within(numbers),
            homes=tuple(None if home is None else moved.get(home) for home in self.homes),
            allowed=tuple(narrowed(*slots) for slots in self.allowed),
            empty=(*self.empty, *(s.id for at, s in enumerate(self.stations) if Slot.at(at) not in moved)),
        )

    def staffed(self, sites: Sequence[Station]) -> "Problem":
        """The problem once these stations have their people. Any others stand empty."""
        problem = self.within([self.position[site.id] for site in sites])
        staffed = replace(problem, staff=Staff(self.line, tuple(map(Post.fixed, sites))))
        # These are slow to work out, and the same for any staff.
        vars(staffed).update({n: getattr(self, n) for n in ("least_work", "share_ranges")})
        vars(staffed.pricing).update({n: getattr(self.pricing, n) for n in ("tags", "lessons")})
        return staffed

    @cached_property
    def number_of(self) -> dict[str, int]:
        """Each task's position here, by its id."""
        return {task.id: number for number, task in enumerate(self.tasks)}

    @cached_property
    def work(self) -> list[float]:
        """Each task's mean work. Only on a simple line is that its work wherever it goes."""
        line = self.line
        return [timing.mean_work(line, task) for task in self.tasks]

    @cached_property
    def least_work(self) -> list[float]:
        """Each task's mean work with the quickest worker."""
        if not self.line.workers:
            return self.work
        return [timing.least_work(self.line, task) for task in self.tasks]

    @cached_property
    def least_away_factor(self) -> float:
        """Below 1 if some helper is quicker than the task's own station."""
        return (
            1.0 if self.is_simple else min(1.0, *(timing.away_factor(self.line, task) for task in self.tasks))
        )

    @cached_property
    def speeds(self) -> list[float]:
        """Each station's speed, with the operators that it has in `stations`."""
        return [timing.speed_of(self.line, station) for station in self.stations]

    @cached_property
    def top_speeds(self) -> list[float]:
        """The same, with the most operators that each could have."""
        if not self.staff.has_choice:
            return self.speeds
        counts = (min(post.most, max(1, self.staff.most_people)) for post in self.staff.posts)
        return list(map(mul, counts, self.staff.speeds_of_one))

    @cached_property
    def exact_work(self) -> list[int]:
        """`work` in whole numbers, whose sums do not round."""
        return list(map(exact, self.work))

    @cached_property
    def exact_speeds(self) -> list[int]:
        """`speeds` in whole numbers, whose sums do not round."""
        return list(map(exact, self.speeds))

    @cached_property
    def total_work(self) -> float:
        """The mean work of all tasks."""
        return fsum(self.work)

    @cached_property
    def ideal_cycle_time(self) -> float:
        """The cycle time with the work spread evenly, each task at its quickest worker's time."""
        handling = fsum(post.station.handling_time for post in self.staff.posts if post.least)
        if self.line.workers or self.staff.has_choice:
            return (fsum(self.least_work) + handling) / self.staff.best_speed
        return (sum(self.exact_work) + exact(handling)) / sum(self.exact_speeds)

    @cached_property
    def slowest_cycle_time(self) -> float:
        """A cycle time that every plan of a simple line meets with room to spare."""
        return 2 * self.total_work / min(self.speeds)

    @cached_property
    def time_unit(self) -> float | None:
        """The largest time of which all `work` is a multiple, if there is one."""
        return common_unit(self.work)

    @cached_property
    def unit_of_whole_loads(self) -> float | None:
        """The same for the work of any station that shares nothing, if its speed is known."""
        if self.staff.operator_count is not None or self.request.staffing.has_crews:
            return None
        workers = self.line.workers or (None,)
        works = [timing.own_work(task, worker) for task in self.tasks for worker in workers]
        return common_unit(works + [site.handling_time for site in self.stations if site.handling_time])

    @cached_property
    def cost_unit(self) -> float | None:
        """The largest cost of which all prices are multiples, if there is one."""
        costs = [cost for task in self.tasks for cost in (task.cost_if_shared, task.cost_if_moved)]
        return common_unit(costs + self.pricing.prices)

    @cached_property
    def _least_cost_of_shares(self) -> list[float]:
        return list(accumulate(sorted(task.cost_if_shared for task in self.tasks if task.shareable)))

    def most_shared_within(self, budget: float) -> int:
        """The most tasks that a plan within the budget can share."""
        return min(self.max_shared, bisect_right(self._least_cost_of_shares, budget))

    def cost_at(self, task: int, slot: Slot) -> float:
        """What it costs to have the task in this slot."""
        if slot == self.homes[task]:
            return 0.0
        return self.tasks[task].cost_if_shared if slot.is_shared else self.tasks[task].cost_if_moved

    def cost_of(self, slots: Sequence[Slot]) -> float:
        """The cost of the plan with these slots, where no staff is left to choose."""
        costs, drawn, pricing = list(map(self.cost_at, count(), slots)), [], self.pricing
        if pricing.tag_forms or pricing.lessons:
            for site, tasks in zip(self.stations, self.tasks_at(slots), strict=True):
                tags = pricing.tags_of(tasks)
                costs += pricing.price_of(tags, site), pricing.price_of_lessons(tasks, site)
                drawn.append(pricing.drawn(tags, site))
        return fsum([*costs, pricing.price_of_drawn(map(sum, zip(*drawn, strict=True)))])

    def tasks_at(self, slots: Sequence[Slot]) -> list[list[int]]:
        """By station: the tasks that it works on, in the plan with these slots."""
        tasks: list[list[int]] = [[] for _ in self.stations]
        for task, slot in enumerate(slots):
            for station in slot.stations:
                tasks[station].append(task)
        return tasks


def _roomy(capacity: Callable[[Station], float], site: Station) -> float:
    return with_little_slack(capacity(site))
