"""The tasks that go to a slot as one, and the slots that the forms and precedence leave to them.

Sets of slots are the bits of integers.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import accumulate, pairwise
from math import fsum, inf
from operator import and_

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.model.errors import name_some
from lineshare.model.forms import Block, Resource, Zone
from lineshare.model.line import Worker
from lineshare.model.precedence import in_order


class Blocks:
    """Most blocks are one task. They are numbered in the line's order, as far as precedence allows."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.members = _members(problem)
        self.block_of = {task: block for block, tasks in enumerate(self.members) for task in tasks}
        self.predecessors = [
            sorted({self.block_of[other] for task in tasks for other in problem.predecessors[task]} - {block})
            for block, tasks in enumerate(self.members)
        ]
        self.tags = list(map(problem.pricing.tags_of, self.members))
        self.is_held = [_is_held_shared(problem, tasks[0]) for tasks in self.members]
        """Whether the block is held at a boundary. Its shares are then settled, and part of its `use`."""
        self._whole = sum(1 << Slot.at(station) for station in range(len(problem.stations)))
        self.stations: list[int] = []
        """By block: the stations that may work on it, as their slots."""
        self.slots = self._open_slots()
        self.obstacle = next(self._obstacles(), "")
        """Why some block has no slot; empty if each has one."""

    def is_open(self, task: int, slot: Slot) -> bool:
        """Whether the task may be in the slot."""
        return bool(self.slots[self.block_of[task]] >> slot & 1)

    def may_share(self, task: int) -> bool:
        """Whether some boundary is open to the task."""
        return bool(self.slots[self.block_of[task]] & ~self._whole)

    def window(self, block: int) -> tuple[Slot, Slot]:
        """Its first and its last slot."""
        bits = self.slots[block]
        return Slot((bits & -bits).bit_length() - 1), Slot(bits.bit_length() - 1)

    def cost_at(self, block: int, slot: Slot) -> float:
        """Without the price of its tags."""
        return fsum(self.problem.cost_at(task, slot) for task in self.members[block])

    def share_range(self, block: int) -> tuple[float, float]:
        """The least and the most that the upstream station keeps of it, if it is shared."""
        return (0.5, 0.5) if self.is_held[block] else self.problem.share_ranges[self.members[block][0]]

    def upstream_helps(self, block: int, upstream: int, downstream: int) -> bool:
        """Whether, of these two stations that share the block, the first is its helper."""
        return not self.is_held[block] and self.problem.upstream_helps(
            self.members[block][0], upstream, downstream
        )

    def use(self, resource: Resource, block: int, worker: Worker | None, helps: bool) -> float:
        """What it takes of the resource. Half of it is a station's part of a block that is held."""
        problem, tasks = self.problem, self.members[block]
        if not self.is_held[block]:
            return sum(resource.use(problem.tasks[task], worker, helps) for task in tasks)
        pair = problem.allowed[tasks[0]][0].stations
        return 2 * sum(
            abs(helps - problem.share_ranges[task][0])
            * resource.use(problem.tasks[task], worker, problem.upstream_helps(task, *pair) != helps)
            for task in tasks
        )

    def for_tasks(self, slots: Sequence[int]) -> list[Slot]:
        """Each task's slot, from each block's."""
        return [Slot(slots[self.block_of[task]]) for task in range(len(self.problem.tasks))]

    @cached_property
    def likely_stations(self) -> list[float]:
        """By block: its home, or its place if the work were spread evenly; within its window."""
        problem = self.problem
        per_station = sum(problem.least_work) / len(problem.stations)
        evenly = [done / per_station for done in accumulate(problem.least_work, initial=0.0)]
        starts = [problem.request.start.task_by_id[task.id].station or "" for task in problem.tasks]
        position = problem.position
        wishes = [position[start] for start in starts] if position.keys() >= set(starts) else evenly
        windows = map(self.window, range(len(self.members)))
        return [
            min(max(wishes[tasks[0]], first / 2), last / 2)
            for tasks, (first, last) in zip(self.members, windows, strict=True)
        ]

    def _open_slots(self) -> list[int]:
        problem, posts = self.problem, self.problem.staff.posts
        bit_of = {site.id: 1 << Slot.at(station) for station, site in enumerate(problem.stations)}
        workable = [self._whole] * len(problem.tasks)
        for task_id, zone in problem.each(Zone):
            workable[problem.number_of[task_id]] &= sum(bit_of.get(station, 0) for station in set(zone))
        for bit, worker in ((bit_of[site.id], worker) for site in problem.stations for worker in site.crew):
            for task, price in problem.pricing.lessons.get(worker.id, {}).items():
                workable[task] &= ~(bit * (price == inf))
        smallest = [post.with_count(post.least or 1) for post in posts]
        affordable = {
            tags: sum(bit_of[site.id] for site in smallest if problem.pricing.price_of(tags, site) < inf)
            for tags in set(self.tags)
        }
        unshared = {problem.number_of[task] for (tasks,) in problem.each(Block) for task in tasks}
        may_skip, slots = not all(post.least for post in posts), []
        for tasks, tags, is_held in zip(self.members, self.tags, self.is_held, strict=True):
            window = reduce(and_, (_bits(*problem.allowed[task]) for task in tasks))
            bits = reduce(and_, map(workable.__getitem__, tasks), affordable[tags])
            bits &= window | window << 1 | window >> 1 if is_held else window
            self.stations.append(bits)
            ranges = map(problem.share_ranges.__getitem__, tasks)
            is_one = all(_is_held_shared(problem, task) for task in tasks) if is_held else len(tasks) == 1
            if is_one and unshared.isdisjoint(tasks) and all(a <= b for a, b in ranges):
                # Across stations that stand empty, it may be shared with any later one.
                has_partner = _bits(0, bits.bit_length() - 2) if may_skip and not is_held else bits >> 2
                bits |= (bits & has_partner) << 1
            slots.append(bits & window)
        return slots

    def _obstacles(self) -> Iterator[str]:
        """Narrows the slots along the precedence graph as it goes."""
        slots, blocks = self.slots, range(len(self.slots))
        held = [task for task in self.block_of if _is_held_shared(self.problem, task)]
        if not self.problem.staff.head_counts:
            yield "There are too few people for the stations."
        if len(held) > self.problem.share_count:
            yield "More shares are fixed than a plan may have."
        for block in blocks:
            names = name_some([self.problem.tasks[task].id for task in self.members[block]])
            if not slots[block]:
                yield f"The restrictions leave no station for {names}."
            for other in self.predecessors[block]:
                slots[block] &= -(slots[other] & -slots[other])
            if not slots[block]:
                yield f"The restrictions leave no station for {names} behind the tasks that come first."
        for block in reversed(blocks):
            for other in self.predecessors[block]:
                slots[other] &= (1 << slots[block].bit_length()) - 1


def _bits(first: int, last: int) -> int:
    return (2 << last) - (1 << first) if first <= last else 0


def _is_held_shared(problem: Problem, task: int) -> bool:
    first, last = problem.allowed[task]
    return first == last and first.is_shared


def _members(problem: Problem) -> list[list[int]]:
    """A block also takes in all that must lie between its tasks."""
    tasks = range(len(problem.tasks))
    held: dict[Slot, list[int]] = {}
    for task in (task for task in tasks if _is_held_shared(problem, task)):
        held.setdefault(problem.allowed[task][0], []).append(task)
    groups = [
        *held.values(),
        *([problem.number_of[task] for task in form.tasks] for form in problem.each(Block)),
    ]
    if all(len(group) == 1 for group in groups):
        return [[task] for task in tasks]
    # Imported late: the API loads this package, and never searches.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    arcs = [(other, task) for task in tasks for other in problem.predecessors[task]]
    arcs += (arc for group in groups for arc in pairwise([*group, group[0]]))
    graph = coo_array(([1] * len(arcs), tuple(zip(*arcs, strict=True))), shape=(len(tasks), len(tasks)))
    count, labels = connected_components(graph, connection="strong")
    members: list[list[int]] = [[] for _ in range(count)]
    for task in tasks:
        members[labels[task]].append(task)
    earlier = [
        list({int(labels[other]) for task in own for other in problem.predecessors[task]} - {label})
        for label, own in enumerate(members)
    ]
    return [members[label] for label in in_order(earlier, [own[0] for own in members])]
