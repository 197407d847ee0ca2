"""Small changes to a candidate."""

from collections.abc import Iterator
from random import Random

from lineshare.model.recommend import RecommendRequest
from lineshare.operation.search.candidate import AMPLE_BUFFER, Candidate

_MOST_REPAIRS = 30


class Moves:
    """Random changes that the request allows."""

    def __init__(self, request: RecommendRequest) -> None:
        self._request = request
        self._random = Random(request.seed)
        # Free buffers stay as large as they may be until the search is over.
        self._cheapening = [
            self._nudge,
            self._shift,
            self._close,
            *[self._resize] * (request.buffer_cost > 0),
        ]
        self._any = [
            *self._cheapening,
            self._nudge,
            self._nudge,
            self._shift_run,
            self._relevel,
            self._relevel,
        ]

    def propose(self, candidate: Candidate, ceiling: float) -> Candidate | None:
        """One to three changes, mostly close together; then savings elsewhere, if they cost too much."""
        random, count = self._random, len(candidate.buffers)
        boundary = random.randrange(count)
        for _ in range(random.choice((1, 1, 1, 2, 2, 3))):
            changed = random.choice(self._any)(candidate, boundary)
            candidate = changed if changed.chain.allows(changed.cuts) else candidate
            near = min(max(0, boundary + random.randint(-1, 1)), count - 1)
            boundary = near if random.random() < 0.7 else random.randrange(count)
        if candidate.rule != "cyclic" and random.random() < 0.03:
            candidate = candidate._replace(rule="workload" if candidate.rule == "threshold" else "threshold")
        return self._repaired(candidate, ceiling)

    def _repaired(self, candidate: Candidate, ceiling: float) -> Candidate | None:
        cost = candidate.cost(self._request.buffer_cost)
        for _ in range(_MOST_REPAIRS):
            if cost <= ceiling:
                return candidate
            move = self._random.choice(self._cheapening)
            changed = move(candidate, self._random.randrange(len(candidate.buffers)))
            if (
                changed.chain.allows(changed.cuts)
                and (less := changed.cost(self._request.buffer_cost)) < cost
            ):
                candidate, cost = changed, less
        return None

    def _sign(self) -> int:
        return self._random.choice((-1, 1))

    def _nudge(self, candidate: Candidate, boundary: int) -> Candidate:
        index = 2 * boundary + self._random.randrange(2)
        return _with_cuts(candidate, index, [candidate.cuts[index] + self._sign()])

    def _shift(self, candidate: Candidate, boundary: int, count: int = 1) -> Candidate:
        step, cuts = self._sign(), candidate.cuts[2 * boundary : 2 * (boundary + count)]
        return _with_cuts(candidate, 2 * boundary, [cut + step for cut in cuts])

    def _shift_run(self, candidate: Candidate, boundary: int) -> Candidate:
        return self._shift(candidate, boundary, self._random.randint(2, 5))

    def _close(self, candidate: Candidate, boundary: int) -> Candidate:
        return _with_cuts(candidate, 2 * boundary, [self._random.choice(_closings(candidate, boundary))] * 2)

    def _resize(self, candidate: Candidate, boundary: int) -> Candidate:
        buffer = candidate.buffers[boundary]
        step = self._sign() * self._random.randint(1, 1 + buffer // 4)
        return _with_buffer(candidate, boundary, min(max(0, buffer + step), self._request.max_buffer))

    def _relevel(self, candidate: Candidate, boundary: int) -> Candidate:
        if candidate.rule == "cyclic":
            return self._nudge(candidate, boundary)
        level = candidate.levels[boundary]
        steps = (0.25, 0.5, 1) if candidate.rule == "workload" else (1,)
        step = self._sign() * self._random.choice(steps) * self._random.randint(1, 1 + int(level) // 3)
        return _with_level(candidate, boundary, level + step)


def simplifications(candidate: Candidate, boundary: int) -> Iterator[Candidate]:
    """Changes at a boundary that may leave the line simpler, the boldest first."""
    first, end = candidate.cuts[2 * boundary : 2 * boundary + 2]
    windows = [[cut, cut] for cut in _closings(candidate, boundary)]
    windows += [[first + 1, end], [first, end - 1]] * (first < end) + [
        [first + 1, end + 1],
        [first - 1, end - 1],
    ]
    for window in windows:
        changed = _with_cuts(candidate, 2 * boundary, window)
        if changed.chain.allows(changed.cuts):
            yield changed
    buffer = candidate.buffers[boundary]
    for smaller in dict.fromkeys((min(buffer // 2, AMPLE_BUFFER), buffer // 2, buffer * 7 // 8)):
        changed = _with_buffer(candidate, boundary, smaller)
        for step in (0, -1, 1):
            yield _with_level(changed, boundary, changed.levels[boundary] + step)
    if candidate.rule == "workload":
        yield candidate._replace(rule="threshold")


def _closings(candidate: Candidate, boundary: int) -> list[int]:
    """Where the boundary could lie if it shared nothing."""
    home = candidate.chain.home_edges
    return [
        *(home[boundary + 1 : boundary + 2] if home else ()),
        *candidate.cuts[2 * boundary : 2 * boundary + 2],
    ]


def _with_cuts(candidate: Candidate, index: int, new: list[int]) -> Candidate:
    """The cuts from `index` on are replaced, and push others along to stay in order."""
    before, after = candidate.cuts[:index], candidate.cuts[index + len(new) :]
    cuts = (*(min(cut, new[0]) for cut in before), *new, *(max(cut, new[-1]) for cut in after))
    return candidate._replace(cuts=cuts)


def _with_buffer(candidate: Candidate, boundary: int, buffer: int) -> Candidate:
    """The threshold keeps its place between an empty backlog and a full one, to the nearest unit."""
    buffers, level = list(candidate.buffers), candidate.levels[boundary]
    step = round(level * (buffer + 1) / (buffers[boundary] + 1) - level)
    buffers[boundary] = buffer
    return _with_level(candidate._replace(buffers=tuple(buffers)), boundary, level + step)


def _with_level(candidate: Candidate, boundary: int, level: float) -> Candidate:
    """Never to a level at which the rule always keeps or always passes: that is a plan without sharing."""
    levels = list(candidate.levels)
    most = candidate.buffers[boundary] + (1.75 if candidate.rule == "workload" else 0.5)
    levels[boundary] = min(max(0.25, level), most)
    return candidate._replace(levels=tuple(levels))
