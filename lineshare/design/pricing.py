"""What a plan pays beside its shares and moves: for the tags of its stations, and for lessons."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import fsum, inf

from lineshare.model.forms import Lessons, Tags
from lineshare.model.line import Station

Tag = tuple[int, str]
"""The number of its form in `tag_forms`, and its name."""


@dataclass(frozen=True)
class Pricing:
    """Tasks are known by their numbers in a problem."""

    tag_forms: Sequence[Tags]
    lesson_forms: Sequence[Lessons]
    number_of: Mapping[str, int]
    empty: Sequence[str]
    may_be_empty: Sequence[str]
    """Stations, which then give their own tags to the stock."""

    @cached_property
    def lessons(self) -> dict[str, dict[int, float]]:
        """By worker and task: what it costs that they work on it; infinite if they cannot."""
        return {
            worker: {self.number_of[task]: price for task, price in prices.items()}
            for worker, prices in self.lesson_forms
        }

    def price_of_lessons(self, tasks: Collection[int], site: Station) -> float:
        """What it costs that this staff works on these tasks; infinite if someone cannot."""
        lessons = (self.lessons.get(worker.id) for worker in site.crew)
        return fsum(own.get(task, 0.0) for own in lessons if own for task in tasks)

    @cached_property
    def tags(self) -> list[list[Tag]]:
        """By task: its tags."""
        tags: list[list[Tag]] = [[] for _ in self.number_of]
        for number, form in enumerate(self.tag_forms):
            for task, own in form.of_task.items():
                tags[self.number_of[task]] += ((number, tag) for tag in own)
        return tags

    def tags_of(self, tasks: Iterable[int]) -> frozenset[Tag]:
        """All that these tasks have."""
        return frozenset(tag for task in tasks for tag in self.tags[task])

    @cached_property
    def stock(self) -> dict[Tag, int]:
        """The priced tags that stations may get from a stock, and its size before any more stand empty."""
        stock: Counter[Tag] = Counter()
        for number, form in enumerate(self.tag_forms):
            stock.update({(number, tag): count for tag, count in form.stock.items()})
            for station in (*self.empty, *self.may_be_empty):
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

    @cached_property
    def prices(self) -> list[float]:
        """Those of the tags and the lessons that can be had, and are not free."""
        forms: list[Tags | Lessons] = [*self.tag_forms, *self.lesson_forms]
        return [price for form in forms for price in form.prices.values() if 0 < price < inf]
