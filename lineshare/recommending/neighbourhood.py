"""Small changes to a candidate."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import product

from lineshare.recommending.candidate import Candidate
from lineshare.recommending.parameters import NeighbourhoodParameters
from lineshare.simulation.rule import ThresholdRule, half_full

_LEAST_BACKLOG = 0.25


class Neighbourhood:
    """The changes that the request allows."""

    def __init__(self, parameters: NeighbourhoodParameters) -> None:
        self._parameters = parameters

    def steps(self, candidate: Candidate, boundary: int, *, resizes: bool) -> Iterator[Candidate]:
        """Each small change at a boundary, those with the same cuts in a row. The cuts may not be allowed."""
        buffer, allowed = candidate.buffers[boundary], _sizes_at(candidate, boundary)
        stride = 1 + buffer // self._parameters.buffer_step_divisor
        sizes = [
            buffer - 1,
            buffer + 1,
            buffer - stride,
            buffer + stride,
            max(allowed.start, min(buffer // 2, self._parameters.ample_buffer)),
        ]
        first, end = candidate.cuts[2 * boundary : 2 * boundary + 2]
        for size in dict.fromkeys([buffer, *(size for size in sizes if resizes and size in allowed)]):
            yield from _with_near_thresholds(_with_buffer(candidate, boundary, size), boundary, first < end)
        closed = [(cut, cut) for cut in _closings(candidate, boundary)]
        for window in dict.fromkeys(
            [*closed, *product((first - 1, first, first + 1), (end - 1, end, end + 1))]
        ):
            if window != (first, end) and window[0] <= window[1]:
                changed = self._recut(candidate, boundary, list(window))
                yield from _with_near_thresholds(changed, boundary, window[0] < window[1])

    def chain_steps(self, candidate: Candidate, boundary: int) -> Iterator[Candidate]:
        """The same change at this boundary and the next few, along which work is handed on."""
        cuts, count = candidate.cuts, len(candidate.buffers)
        for end in range(boundary + 2, min(count, boundary + self._parameters.longest_chain) + 1):
            windows = [cuts[2 * at : 2 * at + 2] for at in range(boundary, end)]
            options = [[cut for at in range(boundary, end) for cut in _closings(candidate, at)[:1] * 2]]
            for steps in ((-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, 1)):
                options.append(
                    [cut + step for window in windows for cut, step in zip(window, steps, strict=True)]
                )
            for new in options:
                if new == sorted(new) and tuple(new[:2]) != windows[0]:
                    yield self._recut(candidate, boundary, new)

    def resized(self, candidate: Candidate, boundary: int, step: int) -> Iterator[Candidate]:
        """With so many places more at the boundary, if that is allowed."""
        if (size := candidate.buffers[boundary] + step) in _sizes_at(candidate, boundary):
            yield _with_buffer(candidate, boundary, size)

    def _recut(self, candidate: Candidate, boundary: int, new: list[int]) -> Candidate:
        """With new cuts from the boundary on. Where nothing was shared, the threshold is a usual one."""
        changed = _with_cuts(candidate, 2 * boundary, new)
        for at in range(boundary, boundary + len(new) // 2):
            if candidate.cuts[2 * at] == candidate.cuts[2 * at + 1]:
                usual = half_full(min(candidate.buffers[at], self._parameters.ample_buffer)) - 0.5
                changed = _with_backlog(changed, at, usual)
        return changed


def with_buffers(candidate: Candidate, buffers: Sequence[int]) -> Candidate:
    """Each threshold keeps its place between an empty backlog and a full one."""
    for boundary, buffer in enumerate(buffers):
        candidate = _with_buffer(candidate, boundary, buffer)
    return candidate


def _sizes_at(candidate: Candidate, boundary: int) -> range:
    return range(candidate.order.least_places[boundary], candidate.order.most_places[boundary] + 1)


def _with_near_thresholds(candidate: Candidate, boundary: int, shares: bool) -> Iterator[Candidate]:
    """As it is, and with a threshold of a unit less and more."""
    yield candidate
    if shares and isinstance(candidate.rule, ThresholdRule):
        for step in (-1, 1):
            yield _with_backlog(candidate, boundary, candidate.backlogs[boundary] + step)


def _closings(candidate: Candidate, boundary: int) -> list[int]:
    """Where the boundary could lie if it shared nothing."""
    home = candidate.order.home_edges
    return [
        *(home[boundary + 1 : boundary + 2] if home else ()),
        *candidate.cuts[2 * boundary : 2 * boundary + 2],
    ]


def _with_cuts(candidate: Candidate, index: int, new: list[int]) -> Candidate:
    """The cuts from `index` on are replaced, and push others along to stay in order."""
    before, after = candidate.cuts[:index], candidate.cuts[index + len(new) :]
    stay, pushed = bisect(before, new[0]), bisect(after, new[-1])
    cuts = (*before[:stay], *new[:1] * (len(before) - stay), *new, *new[-1:] * pushed, *after[pushed:])
    return candidate._replace(cuts=cuts)


def _with_buffer(candidate: Candidate, boundary: int, buffer: int) -> Candidate:
    """The threshold keeps its place between an empty backlog and a full one, to the nearest unit."""
    buffers, backlog = list(candidate.buffers), candidate.backlogs[boundary]
    step = round(backlog * (buffer + 1) / (buffers[boundary] + 1) - backlog)
    buffers[boundary] = buffer
    return _with_backlog(candidate._replace(buffers=tuple(buffers)), boundary, backlog + step)


def _with_backlog(candidate: Candidate, boundary: int, backlog: float) -> Candidate:
    """Never to a backlog at which the rule always keeps or always passes: that is a plan without sharing."""
    backlogs = list(candidate.backlogs)
    rule = candidate.rule if isinstance(candidate.rule, ThresholdRule) else ThresholdRule
    most = candidate.buffers[boundary] + rule.headroom
    backlogs[boundary] = min(max(_LEAST_BACKLOG, backlog), most)
    return candidate._replace(backlogs=tuple(backlogs))
