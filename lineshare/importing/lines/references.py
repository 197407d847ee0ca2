"""Finding the tasks that a cell names."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

from lineshare.importing.options import quoted
from lineshare.importing.sources.sheet import DateCell, Row, TimeCell
from lineshare.importing.tables.table import Column, Table
from lineshare.importing.tables.values import Outside, Unreadable, canonical, is_blank
from lineshare.importing.vocabulary import WORDS, key

MAX_LINKS = 500_000
# As project software writes a link, with its kind and lag: 4FS+2 mins.
_OF_A_SCHEDULE = re.compile(r"([0-9]+)(FS|SS|FF|SF)(?: ?[+-].*)?")
_COMMA = re.compile("[,;|、，；]")
_WRAPPING = " []{}()'\""


class References:
    """Knows the tasks by id, or else by name. Those whose rows were `dropped` are known too."""

    def __init__(self, table: Table, ids: list[str], dropped: list[Row]) -> None:
        names = [name.casefold() for name in table.texts(table.one("name"))]
        self.repeated = {name for name, count in Counter(names).items() if count > 1 and name}
        self._ids, self.position = ids, {task_id: at for at, task_id in enumerate(ids)}
        self._loose = {n: i for n, i in zip(names, ids, strict=True) if n and n not in self.repeated}
        self._loose |= {canonical(task_id): task_id for task_id in ids}
        label = table.one("id", "name")
        self.dropped = {canonical(text): row for row in dropped if (text := table.text(row, label))}
        self.ranges: list[str] = []
        self.outside: list[str] | None = [] if table.options.get("outside_links") == "skip" else None
        """Tasks that are not in the table, where links to them are left out."""
        self._parts: dict[str, list[str]] = defaultdict(list)
        for task_id, own in zip(ids, table.texts(table.one("id")), strict=True):
            if own and task_id.startswith(f"{own}."):
                self._parts[canonical(own)].append(task_id)

    def find(self, text: str) -> str | None:
        """The one task that the text names."""
        if text in self.position:
            return text
        loose = canonical(text)
        return self._loose.get(loose) or (loose if loose in self.dropped else None)

    def in_cell(self, table: Table, row: Row, column: Column, *, quietly: bool = False) -> list[str]:
        """The tasks that a cell lists. Any other entry is a fault, unless `quietly`."""
        cell, text = row.cell(column.index), table.text(row, column)
        try:
            if isinstance(cell, DateCell | TimeCell):
                detail = f"the spreadsheet made a date or time of it, {text}."
                raise Unreadable(f"{detail} Format it as text and retype it.")
            return (
                self._read(text, isinstance(cell, float))
                if text and not table.is_cancelled_link(row, column)
                else []
            )
        except Unreadable as problem:
            if not quietly:
                table.fault(row, column, problem)
            return []

    def _read(self, text: str, is_number: bool) -> list[str]:
        if found := self.find(text):
            return [found]
        if is_number and "." in text:
            return self._pair(text, lost_zeros=True)
        is_nothing = "," not in text and key(text) in WORDS["nothing"]
        return [] if is_nothing else list(islice(self._listed(text), MAX_LINKS + 1))

    def _listed(self, text: str) -> Iterator[str]:
        for part in map(str.strip, _COMMA.split(text)):
            if found := self.find(part) or self.find(part.strip(_WRAPPING)):
                yield found
                continue
            if link := _OF_A_SCHEDULE.fullmatch(part):
                if link[2] != "FS":
                    raise Unreadable(f"{quoted(part)} lets tasks overlap, which a line cannot do.")
                part = link[1]
            if part.strip(_WRAPPING).casefold() in self.repeated:
                raise Unreadable(f"several tasks are called {quoted(part)}; give them ids.")
            for token in re.split(r"[\s/+&]+", re.sub(r" ?([-–~]) ?", r"\1", part)):
                yield from self._token(token.strip(_WRAPPING), part.strip(_WRAPPING))

    def _token(self, token: str, part: str) -> list[str]:
        if found := self.find(token):
            return [found]
        if parts := self._parts.get(canonical(token)):
            return parts
        if is_blank(token) or canonical(token) == "0" or key(token) in WORDS["nothing"]:
            return []
        if key(token) in WORDS["and"] and token.islower() and token != part:
            return []
        if re.fullmatch(r"\d+\.\d+", token):
            return self._pair(token, lost_zeros=False)
        ends = [self.find(end) for end in re.split("[-–~]", token)]
        places = [self.position[end] for end in ends if end in self.position]
        if len(places) == len(ends) > 2:
            return [self._ids[place] for place in places]
        if len(places) == len(ends) == 2 and places[0] < places[1]:
            self.ranges += [token] if places[1] - places[0] > 1 else []
            return self._ids[places[0] : places[1] + 1]
        unknown = token if re.search("[0-9]", token) else part
        if self.outside is None:
            raise Outside(f"{quoted(unknown)} is not a task of the line.")
        self.outside.append(unknown)
        return []

    def _pair(self, text: str, *, lost_zeros: bool) -> list[str]:
        """A spreadsheet with decimal commas stores a typed 4,6 as a number, and 10,20 as 10.2."""
        before, _, after = text.partition(".")
        first = self.find(before)
        seconds = [
            found for zeros in range(4 if lost_zeros else 1) if (found := self.find(after + "0" * zeros))
        ]
        if first is None or not seconds:
            raise Unreadable(f"{quoted(text)} is not a task of the line.")
        if len(seconds) > 1:
            raise Unreadable(
                f"the cell holds the number {text}, so the task after {first} could be any of "
                f"{quoted(*seconds)}. Write the list with semicolons."
            )
        return [first, seconds[0]]
