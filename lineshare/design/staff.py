"""The ways to staff a problem's stations."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from math import comb

from lineshare.model import timing
from lineshare.model.line import Line, Station, Worker
from lineshare.model.solve import SolveRequest


@dataclass(frozen=True)
class Post:
    """A station, and the count of people that it may have. With none it stands empty."""

    station: Station
    """Its crew are those who must be there."""
    least: int
    most: int
    own: tuple[Worker, ...] = ()
    """Those who may be there, and nowhere else."""

    @staticmethod
    def fixed(site: Station) -> "Post":
        """With just the people that it has."""
        return Post(site, site.operators, site.operators)

    def with_count(self, count: int) -> Station:
        """With so many operators, whoever they are."""
        return replace(self.station, operators=count, crew=())


@dataclass(frozen=True)
class Staff:
    """A plan's staff is a station with its people for each post."""

    line: Line
    posts: tuple[Post, ...]
    movable: tuple[Worker, ...] = ()
    """The workers who may go to any post."""
    operator_count: int | None = None
    """The most people in all, where the request limits them."""

    @cached_property
    def has_choice(self) -> bool:
        """Whether a plan must say who works where."""
        return self.operator_count is not None or any(
            post.least < post.most or (self.line.workers and len(post.station.crew) < post.most)
            for post in self.posts
        )

    @cached_property
    def workers(self) -> list[Worker]:
        """All who may work somewhere."""
        return [*(each for post in self.posts for each in (*post.station.crew, *post.own)), *self.movable]

    @cached_property
    def head_counts(self) -> range:
        """The people that a plan may have in all. It is empty if there are too few for the posts."""
        least, most = sum(post.least for post in self.posts), sum(post.most for post in self.posts)
        if self.line.workers:
            most = min(most, len(self.workers))
            lacking = sum(max(0, post.least - len(post.station.crew) - len(post.own)) for post in self.posts)
            most *= lacking <= len(self.movable)
        return range(max(1, least), min(most, self.operator_count or most) + 1)

    @property
    def most_people(self) -> int:
        """In all."""
        return self.head_counts.stop - 1

    @cached_property
    def speeds_of_one(self) -> list[float]:
        """By post: its speed with one operator."""
        return [timing.speed_of(self.line, post.with_count(1)) for post in self.posts]

    @property
    def best_speed(self) -> float:
        """The sum of the stations' speeds, with the spare people where they add most."""
        counts = [post.least for post in self.posts]
        spare = max(0, self.head_counts.start - sum(counts), self.most_people - sum(counts))
        for index in sorted(range(len(counts)), key=lambda index: -self.speeds_of_one[index]):
            added = min(spare, self.posts[index].most - counts[index])
            counts[index], spare = counts[index] + added, spare - added
        return sum(count * speed for count, speed in zip(counts, self.speeds_of_one, strict=True))

    def within(self, numbers: Sequence[int]) -> "Staff":
        """With only these posts, none of which stands empty."""
        posts = (self.posts[number] for number in numbers)
        return replace(self, posts=tuple(replace(post, least=max(1, post.least)) for post in posts))

    @cached_property
    def twins(self) -> dict[str, list[Worker]]:
        """The movable workers whom nothing tells apart, under the id of the first, who stands for all."""
        alike: dict[object, list[Worker]] = {}
        for each in self.movable:
            skills = each.speed, frozenset(each.times.items()), frozenset(each.training.items())
            alike.setdefault(skills, []).append(each)
        return {group[0].id: group for group in alike.values()}

    def supply(self, worker: Worker) -> int:
        """How often the worker may appear in the options of a plan."""
        return len(self.twins.get(worker.id, (worker,)))

    def option_count(self, post: Post) -> int:
        """At least the count of `options`."""
        kinds, fixed = len(post.own) + len(self.twins), len(post.station.crew)
        sizes = range(post.least - fixed, min(post.most, self.most_people) - fixed + 1)
        return sum(comb(max(1, kinds) + size - 1, size) for size in sizes if size >= 0)

    def options(self, post: Post) -> Iterator[Station]:
        """Each way to staff the post, the smallest first. See `dealt`."""
        kinds = (*post.own, *(group[0] for group in self.twins.values()))
        for count in range(max(post.least, len(post.station.crew)), min(post.most, self.most_people) + 1):
            if not self.line.workers:
                yield post.with_count(count)
                continue
            for more in combinations_with_replacement(kinds, count - len(post.station.crew)):
                if all(more.count(worker) <= self.supply(worker) for worker in more[1:]):
                    yield post.station.with_crew((*post.station.crew, *more))

    def dealt(self, options: Sequence[Station]) -> list[Station]:
        """The staff that these options stand for: each twin has one post."""
        counts = Counter(worker.id for site in options for worker in site.crew)
        left = {name: iter(group) for name, group in self.twins.items() if counts[name] > 1}
        return [
            site.with_crew([next(left[w.id]) if w.id in left else w for w in site.crew])
            if site.crew
            else site
            for site in options
        ]

    def spread(self, works: Sequence[float]) -> list[Station]:
        """One staff, found at once: people go where each has most of this work, and if they can, home."""
        counts = Counter({index: post.least for index, post in enumerate(self.posts)})
        floating = len(self.movable) - sum(map(self._from_elsewhere, self.posts, counts.values()))
        spare = self.most_people - counts.total()
        homes = {worker.station for worker in self.movable}
        turns = (
            (count > 0, not count and post.station.id not in homes, -work / (count + 0.5), index)
            for index, (post, work) in enumerate(zip(self.posts, works, strict=True))
            for count in range(post.least, min(post.most, post.least + spare))
        )
        for *_, index in sorted(turns):
            post, count = self.posts[index], counts[index]
            is_moved = self._from_elsewhere(post, count + 1) - self._from_elsewhere(post, count)
            if spare and is_moved <= floating:
                counts[index], spare, floating = count + 1, spare - 1, floating - is_moved
        if not self.line.workers:
            return [post.with_count(counts[index]) for index, post in enumerate(self.posts)]
        at_home: dict[str | None, list[Worker]] = {}
        for worker in self.movable:
            at_home.setdefault(worker.station, []).append(worker)
        crews = [
            [*post.station.crew, *post.own, *at_home.get(post.station.id, ())][: counts[index]]
            for index, post in enumerate(self.posts)
        ]
        placed = {worker.id for crew in crews for worker in crew}
        others = (worker for worker in self.movable if worker.id not in placed)
        return [
            post.station.with_crew([*crew, *(next(others) for _ in range(counts[index] - len(crew)))])
            for index, (post, crew) in enumerate(zip(self.posts, crews, strict=True))
        ]

    def _from_elsewhere(self, post: Post, count: int) -> int:
        return max(0, count - len(post.station.crew) - len(post.own)) if self.line.workers else 0


def staff_of(request: SolveRequest, stations: Sequence[Station], operator_count: int | None) -> Staff:
    """Where the request chooses how many people it takes, a worker who has a station may be left out."""
    staffing = request.staffing

    def post(station: Station) -> Post:
        limits, tied = staffing.limits(station), staffing.tied_to(station)
        if request.chooses_operators or not tied:
            return Post(station, *limits, tied)
        return Post(station.with_crew(tied), *limits)

    return Staff(request.line, tuple(map(post, stations)), staffing.movable, operator_count)
