"""A request in the form that every method works on: numbered tasks, and the slots they may take.

A boundary holds at most one task. A task's slot is never before that of a predecessor.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import accumulate, count, islice
from math import fsum, inf
from operator import mul
from typing import TypeVar

from lineshare.design.grid import common_unit
from lineshare.design.runs import exact
from lineshare.design.slots import Slot
from lineshare.design.staff import Post, Staff, staff_of
from lineshare.design.tolerance import with_little_slack
from lineshare.model import timing
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.forms import Form, Lessons, Resource, ShareCount, ShareRange, Tags
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.line import Line, Station, Task
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import forms_of

_Form = TypeVar("_Form", bound=Form)
Tag = tuple[int, str]
"""The number of its form in `tag_forms`, and its name."""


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
    def lessons(self) -> dict[str, dict[int, float]]:
        """By worker and task: what it costs that they work on it; infinite if they cannot."""
        return {
            worker: {self.number_of[task]: price for task, price in prices.items()}
            for worker, prices in self.each(Lessons)
        }

    def price_of_lessons(self, tasks: Collection[int], site: Station) -> float:
        """What it costs that this staff works on these tasks; infinite if someone cannot."""
        lessons = (self.lessons.get(worker.id) for worker in site.crew)
        return fsum(own.get(task, 0.0) for own in lessons if own for task in tasks)

    @cached_property
    def tags(self) -> list[list[Tag]]:
        """By task: its tags."""
        tags: list[list[Tag]] = [[] for _ in self.tasks]
        for number, form in enumerate(self.tag_forms):
            for task, own in form.of_task.items():
                tags[self.number_of[task]] += ((number, tag) for tag in own)
        return tags

    @cached_property
    def tag_forms(self) -> list[Tags]:
        """Those that cap or price the tags of a station."""
        return self.each(Tags)

    @cached_property
    def stock(self) -> dict[Tag, int]:
        """The priced tags that stations may get from a stock, and its size before any more stand empty."""
        stock: Counter[Tag] = Counter()
        may_be_empty = [post.station.id for post in self.staff.posts if not post.least]
        for number, form in enumerate(self.tag_forms):
            stock.update({(number, tag): count for tag, count in form.stock.items()})
            for station in (*self.empty, *may_be_empty):
                for tag, own in form.free_at.get(station, {}).items():
                    stock[number, tag] += own * (station in self.empty)
        return {tag: count for tag, count in stock.items() if self.unit_price(tag)}

    def unit_price(self, tag: Tag) -> float:
        """That of one more."""
        return self.tag_forms[tag[0]].prices.get(tag[1], 0.0)

    def lack(self, tag: Tag, site: Station) -> int:
        """How many a station with this staff must get, if it needs the tag."""
        return self.tag_forms[tag[0]].lack(site, tag[1])

    def price_of(self, tags: Collection[Tag], site: Station) -> float:
        """What it costs that the station has these tags, but for the stock's; infinite if it may not."""
        counts = Counter(number for number, _ in tags)
        if any(count > self.tag_forms[number].most for number, count in counts.items()):
            return inf
        lacks = ((tag, self.lack(tag, site)) for tag in tags if tag not in self.stock)
        return fsum(lack * self.unit_price(tag) for tag, lack in lacks if lack)

    def drawn(self, tags: Collection[Tag], site: Station) -> tuple[int, ...]:
        """What a station with these tags takes of each in `stock`. An empty one gives its own."""
        if not site.operators:
            return tuple(-self.tag_forms[n].free_at.get(site.id, {}).get(tag, 0) for n, tag in self.stock)
        return tuple(self.lack(tag, site) if tag in tags else 0 for tag in self.stock)

    def price_of_drawn(self, drawn: Iterable[int]) -> float:
        """What must be bought, if all stations together take so much of the stock."""
        counts = zip(self.stock.items(), drawn, strict=True)
        return fsum((count - had) * self.unit_price(tag) for (tag, had), count in counts if count > had)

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
        vars(staffed).update({n: getattr(self, n) for n in ("least_work", "share_ranges", "tags", "lessons")})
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
        return common_unit(costs + self.prices)

    @cached_property
    def prices(self) -> list[float]:
        """Those of the tags and the lessons that can be had, and are not free."""
        forms: list[Tags | Lessons] = [*self.tag_forms, *self.each(Lessons)]
        return [price for form in forms for price in form.prices.values() if 0 < price < inf]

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
        costs, drawn = list(map(self.cost_at, count(), slots)), []
        if self.tag_forms or self.lessons:
            for site, tasks in zip(self.stations, self.tasks_at(slots), strict=True):
                tags = {tag for task in tasks for tag in self.tags[task]}
                costs += self.price_of(tags, site), self.price_of_lessons(tasks, site)
                drawn.append(self.drawn(tags, site))
        return fsum([*costs, self.price_of_drawn(map(sum, zip(*drawn, strict=True)))])

    def tasks_at(self, slots: Sequence[Slot]) -> list[list[int]]:
        """By station: the tasks that it works on, in the plan with these slots."""
        tasks: list[list[int]] = [[] for _ in self.stations]
        for task, slot in enumerate(slots):
            for station in slot.stations:
                tasks[station].append(task)
        return tasks


def _roomy(capacity: Callable[[Station], float], site: Station) -> float:
    return with_little_slack(capacity(site))


def problem_of(
    request: SolveRequest, station_count: int | None = None, operator_count: int | None = None
) -> Problem:
    """The request's problem, with these counts where they are given."""
    line, layout = request.line, request.chosen_layout
    operator_count = operator_count or request.operator_count
    stations = _stations(request, station_count, operator_count)
    tasks = tuple(map(line.task_by_id.__getitem__, request.working_order))
    edited = tuple(map(request.start.task_by_id.__getitem__, request.working_order))
    predecessors: tuple[tuple[int, ...], ...]
    if layout == "keep":
        predecessors = tuple((index - 1,) if index else () for index in range(len(tasks)))
    else:
        number = {task.id: index for index, task in enumerate(tasks)}
        predecessors = tuple(tuple(number[p] for p in task.predecessors) for task in edited)

    slot_of = {station.id: Slot.at(index) for index, station in enumerate(request.open_stations)}
    homes = tuple(slot_of.get(task.station or "") for task in tasks)
    allowed = _allowed_slots(request, edited, slot_of, stations)
    staff = staff_of(request, stations, operator_count)
    if held := {slot.station for slot, last in allowed if slot == last and slot.is_shared}:
        # A share that was fixed by hand is between that station and the very next.
        posts = (
            replace(p, least=p.least or int(bool(held & {at - 1, at}))) for at, p in enumerate(staff.posts)
        )
        staff = replace(staff, posts=tuple(posts))
    return Problem(request, staff, tasks, homes, predecessors, allowed, forms_of(request))


def _allowed_slots(
    request: SolveRequest, tasks: Sequence[Task], slot_of: dict[str, Slot], stations: Sequence[Station]
) -> tuple[tuple[Slot, Slot], ...]:
    last, is_free = len(stations) - 1, request.chosen_layout == "rebalance"
    offered = set(request.shared_tasks) if request.goal == "given_sharing" else None
    upstream = 1 if request.direction == "both" else 0
    position, by_hand = {station.id: index for index, station in enumerate(stations)}, request.placed_by_hand
    neighbourhood = {
        home: (Slot.at(max(0, home.station - upstream)), Slot.at(min(last, home.station + 1)))
        for home in slot_of.values()
    }

    def allowed(task: Task) -> tuple[Slot, Slot]:
        if edit := by_hand.get(task.id):
            slot = (Slot.after if edit.share else Slot.at)(position.get(edit.station or "", last + 1))
            return slot, slot
        if (home := slot_of.get(task.station or "")) is None or (is_free and not task.pinned):
            return Slot.at(0), Slot.at(last)
        if task.pinned or not task.shareable or (offered is not None and task.id not in offered):
            return home, home
        return neighbourhood[home]

    return tuple(map(allowed, tasks))


def _stations(request: SolveRequest, wanted: int | None, operator_count: int | None) -> tuple[Station, ...]:
    """The line's first open stations, and new ones behind them if it has too few."""
    line = request.line
    if request.chooses_stations:
        # A task is at two stations at most. Twice those that can be staffed leave room to open one anywhere.
        wanted = min(
            2 * min(operator_count or MAX_STATIONS, len(line.workers) or MAX_STATIONS, len(line.tasks)),
            MAX_STATIONS,
        )
    wanted = wanted or request.station_count or len(request.open_stations)
    own = request.open_stations[:wanted]
    return (*own, *islice(map(Station, line.new_station_ids()), wanted - len(own)))
