"""Small changes to one design, with what each would do, and ways to make several together."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

from lineshare.recommending.candidate import Candidate


class Change(NamedTuple):
    """A design that differs at a few neighbouring boundaries."""

    design: Candidate
    boundaries: range
    price: float
    """What it adds to whatever is being spared: cost, or buffer places."""
    loss: float
    """What it adds to the cycle time."""


class Basket:
    """Changes that lie `gap` boundaries apart, so that their effects about add up."""

    def __init__(self, gap: int) -> None:
        self._gap, self._reserved = gap, set[int]()
        self.changes: list[Change] = []
        self.price = self.loss = 0.0

    def add(self, change: Change) -> None:
        """Unless it is too near to another."""
        if self._reserved.isdisjoint(at := change.boundaries):
            self._reserved.update(range(at.start - self._gap, at.stop + self._gap))
            self.changes.append(change)
            self.price, self.loss = self.price + change.price, self.loss + change.loss

    def applied_to(self, design: Candidate) -> Candidate:
        """The design with these changes."""
        if design.order.allows((together := with_all(design, self.changes)).cuts):
            return together
        # A limit on the whole line, such as that on shared tasks, rules some of them out.
        for change in self.changes:
            if design.order.allows((changed := with_all(design, [change])).cuts):
                design = changed
        return design


class Offer:
    """The changes that were tried on one design. Gains cost something, and savings lose some speed."""

    def __init__(self, changes: Sequence[Change], gap: int) -> None:
        self._gap = gap
        self._free = sorted(
            (c for c in changes if max(c.price, c.loss) <= 0), key=lambda c: (c.price, c.loss)
        )
        self._gains = sorted((c for c in changes if c.loss < 0 < c.price), key=lambda c: c.loss / c.price)
        self._savings = sorted((c for c in changes if c.price < 0 < c.loss), key=lambda c: -c.loss / c.price)

    def rates(self) -> list[float]:
        """Prices of a unit of cycle time, rising: one between every two at which some change breaks even."""
        even = sorted({-each.price / each.loss for each in (*self._gains, *self._savings)}) or [1.0]
        return [even[0] / 2, *(sqrt(low * high) for low, high in pairwise(even)), even[-1] * 2]

    def at_rate(self, rate: float, most: int) -> Basket:
        """Up to `most` of the changes that pay at this rate, best first."""

        def worth(change: Change) -> float:
            return -change.price - rate * change.loss

        basket = Basket(self._gap)
        for change in sorted((*self._free, *self._gains, *self._savings), key=worth, reverse=True):
            if len(basket.changes) < most and worth(change) > 0:
                basket.add(change)
        return basket

    def cheapest(self, loss: float, room: float, *, trades: bool) -> Basket:
        """Changes that lose `loss` at most, as far as prices up to `room` allow.

        With `trades` it takes the best gain and the free ones even if it need not: they can pay for savings.
        """
        basket = Basket(self._gap)
        for gain in self._gains:
            if (basket.loss > loss or (trades and not basket.changes)) and basket.price + gain.price <= room:
                basket.add(gain)
        for saving in (*(free for free in self._free if free.price), *self._savings, *self._free * trades):
            if basket.loss + saving.loss <= max(loss, basket.loss):
                basket.add(saving)
        return basket

    def fastest(self, room: float, *, trades: bool) -> Basket:
        """Changes whose prices add up to `room` at most. With `trades` the best saving is among them."""
        basket = Basket(self._gap)
        for change in (*self._savings[:trades], *sorted(self._free, key=lambda c: c.loss), *self._gains):
            if basket.price + change.price <= room:
                basket.add(change)
        return basket


def with_all(design: Candidate, changes: Iterable[Change]) -> Candidate:
    """The design with each change's settings at that change's boundaries."""
    cuts, buffers, backlogs = list(design.cuts), list(design.buffers), list(design.backlogs)
    for changed, boundaries, *_ in changes:
        for at in boundaries:
            cuts[2 * at : 2 * at + 2], buffers[at], backlogs[at] = changed.setting_at(at)
    return design._replace(cuts=tuple(cuts), buffers=tuple(buffers), backlogs=tuple(backlogs))
