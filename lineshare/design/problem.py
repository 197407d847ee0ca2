"""A request in the form that every method works on: numbered tasks, and the slots they may take.

A boundary holds at most one task. A task's slot is never before that of a predecessor.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, count, islice
from math import fsum, inf
from operator import getitem
from typing import TypeVar

from lineshare.design.grid import common_unit
from lineshare.design.runs import exact
from lineshare.design.slots import Slot
from lineshare.design.staff import Options, Staff, best_speeds, even_staff, staff_options
from lineshare.design.tolerance import with_little_slack
from lineshare.model import timing
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.forms import Form, Resource, ShareCount, ShareRange, Tags, Unable
from lineshare.model.line import Line, Station, Task, Worker
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import forms_of

_Form = TypeVar("_Form", bound=Form)


@dataclass(frozen=True)
class Problem:
    """A request with a fixed count of stations. Tasks and stations are known by their positions here."""

    request: SolveRequest
    stations: tuple[Station, ...]
    tasks: tuple[Task, ...]
    """In an order that follows the predecessors; the order of work within any station."""
    homes: tuple[Slot | None, ...]
    """Each task's slot as the line stands; None if it has no home, or a closed one."""
    predecessors: tuple[tuple[int, ...], ...]
    allowed: tuple[tuple[Slot, Slot], ...]
    """The first and last slot that the layout, the direction and its marks and edits leave each task."""
    forms: tuple[Form, ...]
    operator_count: int | None = None
    """The most operators in all, where they are to be chosen."""
    fixed_staff: Staff | None = None
    """In place of the options that the request gives."""

    @property
    def line(self) -> Line:
        """The line as it stands."""
        return self.request.line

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

    def helps(self, task: int, slot: Slot, station: int) -> bool:
        """Whether this station of the slot's is the task's helper."""
        sites = [self.stations[at] for at in slot.stations]
        return (
            slot.is_shared and timing.helper_of(self.line, self.tasks[task], *sites) is self.stations[station]
        )

    def use(self, resource: Resource, task: int, slot: Slot, station: int, worker: Worker | None) -> float:
        """What the task would use at one of its slot's stations, if that did it for every unit."""
        return resource.use(self.tasks[task], worker, self.helps(task, slot, station))

    def each(self, kind: type[_Form]) -> list[_Form]:
        """The forms of this kind."""
        return [form for form in self.forms if isinstance(form, kind)]

    def limits_at(self, cycle_time: float) -> list[Resource]:
        """The stations' time, and then the other resources, with room for rounding."""
        return [
            timing.as_resource(self.line, cycle_time),
            *(Resource(use, partial(_roomy, capacity)) for use, capacity in self.each(Resource)),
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
    def unable(self) -> dict[str | None, set[int]]:
        """By worker: the tasks that they cannot do."""
        return {worker: set(map(self.number_of.__getitem__, tasks)) for worker, tasks in self.each(Unable)}

    @cached_property
    def tags(self) -> list[list[tuple[int, str]]]:
        """By task: its tags, each with the number of its form in `tag_forms`."""
        tags: list[list[tuple[int, str]]] = [[] for _ in self.tasks]
        for number, form in enumerate(self.tag_forms):
            for task, own in form.of_task.items():
                tags[self.number_of[task]] += ((number, tag) for tag in own)
        return tags

    @cached_property
    def tag_forms(self) -> list[Tags]:
        """Those that cap or price the tags of a station."""
        return self.each(Tags)

    def price_of(self, tags: Collection[tuple[int, str]], station: int) -> float:
        """What it costs that the station has these tags; infinite if it may not."""
        forms, counts = self.tag_forms, Counter(number for number, _ in tags)
        if any(count > forms[number].most for number, count in counts.items()):
            return inf
        return fsum(forms[number].price(self.stations[station].id, tag) for number, tag in tags)

    @cached_property
    def staff(self) -> Staff:
        """For each station, the ways to staff it."""
        return self.fixed_staff or staff_options(self.line, self.stations, self.operator_count)

    @cached_property
    def has_staff_choice(self) -> bool:
        """Whether a plan must say who works where."""
        if self.fixed_staff:
            return any(len(options) > 1 for options in self.fixed_staff)
        return self.operator_count is not None or bool(self.line.free_workers)

    @property
    def even_staff(self) -> list[Station]:
        """One way to staff the line, found at once."""
        return list(map(getitem, self.staff, even_staff(self.staff, self.operator_count)))

    def staffed(self, stations: Sequence[Station]) -> "Problem":
        """The problem once one of each station's `staff` is chosen."""
        staffed = replace(self, stations=tuple(stations), fixed_staff=list(map(Options, stations)))
        # These are slow to work out, and the same for any staff.
        vars(staffed).update({name: getattr(self, name) for name in ("least_work", "share_ranges", "tags")})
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
        if not self.has_staff_choice:
            return self.speeds
        return [timing.speed_of(self.line, options[-1]) for options in self.staff]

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
        if self.line.workers or self.has_staff_choice:
            return fsum(self.least_work) / fsum(best_speeds(self.line, self.staff, self.operator_count))
        return sum(self.exact_work) / sum(self.exact_speeds)

    @cached_property
    def slowest_cycle_time(self) -> float:
        """A cycle time that every plan of a simple line meets with room to spare."""
        return 2 * self.total_work / min(self.speeds)

    @cached_property
    def time_unit(self) -> float | None:
        """The largest time of which all `work` is a multiple, if there is one."""
        return common_unit(self.work)

    @cached_property
    def cost_unit(self) -> float | None:
        """The largest cost of which those of all shares, moves and tags are multiples, if there is one."""
        costs = [cost for task in self.tasks for cost in (task.cost_if_shared, task.cost_if_moved)]
        return common_unit(
            costs + [price for form in self.tag_forms for price in form.prices.values() if price < inf]
        )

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
        """The cost of the plan with these slots."""
        tags_at: list[set[tuple[int, str]]] = [set() for _ in self.stations]
        for tags, slot in zip(self.tags, slots, strict=True) if self.tag_forms else ():
            for station in slot.stations:
                tags_at[station].update(tags)
        prices = [self.price_of(tags, station) for station, tags in enumerate(tags_at) if tags]
        return fsum([*map(self.cost_at, count(), slots), *prices])


def _roomy(capacity: Callable[[Station], float], site: Station) -> float:
    return with_little_slack(capacity(site))


def problem_of(
    request: SolveRequest, station_count: int | None = None, operator_count: int | None = None
) -> Problem:
    """The request's problem, with these counts where they are given."""
    line, layout = request.line, request.chosen_layout
    stations = _stations(request, station_count or request.station_count or len(request.open_stations))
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
    operator_count = operator_count or request.operator_count
    return Problem(request, stations, tasks, homes, predecessors, allowed, forms_of(request), operator_count)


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


def _stations(request: SolveRequest, wanted: int) -> tuple[Station, ...]:
    """The line's first open stations, and new ones behind them if it has too few."""
    line, own = request.line, request.open_stations[:wanted]
    added = map(Station, line.new_station_ids())
    staffed = [line.staffed(station.id) for station in own] if line.workers else own
    return (*staffed, *islice(added, wanted - len(own)))
