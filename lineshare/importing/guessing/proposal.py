"""The layout that guessers fill in, one role after another. What the user has stated stays as it is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from lineshare.importing import vocabulary
from lineshare.importing.captions import STATION_FIGURES, TASK_FIGURES
from lineshare.importing.lines.times import Times
from lineshare.importing.mappings.mapping import NAMED, SERIES
from lineshare.importing.options import Ambiguous
from lineshare.importing.tables.facts import titles_in, unit_in_cell
from lineshare.importing.tables.header import SERIES_KINDS, TIME_KINDS
from lineshare.importing.tables.table import Column, Layout, Notes, RowRole, Scale, Table
from lineshare.importing.tables.values import Numbers

_FIGURE_KINDS = {
    *(*TIME_KINDS, *TASK_FIGURES, "deviation", "quantity", "cost", "rating", "allowance", "speed"),
    *("start", "finish"),
}
_TIMED_FIGURES = [role for role, caption in STATION_FIGURES.items() if caption.is_time]


class Proposal(Table):
    """Its rows are those still taken for tasks. A column has a kind, a guess so far, before its role."""

    def __init__(self, stated: Layout, notes: Notes, unit_elsewhere: str | None = None) -> None:
        """`unit_elsewhere` is the unit of all times, if another sheet has one."""
        super().__init__(stated, notes)
        self.stated, self.unit_elsewhere = dict(stated.roles), unit_elsewhere
        self.roles: dict[str, Sequence[Column]] = {role: () for role, own in stated.roles.items() if not own}
        self.row_roles: dict[int, RowRole] = dict(stated.rows)
        self.kinds = {column: column.meaning.role for column in self.columns}
        for role, own in stated.roles.items():
            self.kinds |= dict.fromkeys(own, SERIES.get(role, role))
        self.times: Times | None = None
        """The columns of times, once they are found."""
        self._scales: dict[Column, Scale] = {}

    def proposed(self) -> Layout:
        """The stated layout with all that was guessed."""
        scales = {column: self.scale(column) for column in self.of(*_TIMED_FIGURES)} | self._scales
        roles, rows = dict(self.roles), dict(self.row_roles)
        return replace(
            self.layout, header=self.header, roles=roles, rows=rows, scales=scales, numbers=self.numbers
        )

    def all_of_kind(self, *kinds: str | None) -> list[Column]:
        """From left to right, empty ones too."""
        return [column for column, kind in self.kinds.items() if kind in kinds]

    def of_kind(self, *kinds: str | None) -> list[Column]:
        """Those that hold something, kind by kind, but for any whose role the user has named."""
        named = {column for role, own in self.stated.items() if role in NAMED for column in own}
        return [c for kind in kinds for c in self.all_of_kind(kind) if c.is_filled and c not in named]

    def headed(self, *kinds: str) -> list[Column]:
        """Those that hold something under headers of these kinds, whatever they are read as."""
        return [c for kind in kinds for c in self.columns if c.is_filled and c.meaning.role == kind]

    def candidates(self, role: str, *kinds: str) -> list[Column]:
        """The columns stated for the role, or else those of these kinds; by default, of the role's own."""
        return list(self.stated[role]) if role in self.stated else self.of_kind(*kinds or (role,))

    def recast(self, columns: Iterable[Column], kind: str | None) -> None:
        """Give columns the kind that their cells show, whatever their headers say."""
        stated = {column for own in self.stated.values() for column in own}
        self.kinds |= {column: kind for column in columns if column not in stated}

    def give(self, role: str, columns: Sequence[Column]) -> Sequence[Column]:
        """Propose these columns for the role, if there are any, and return them."""
        if columns:
            self.roles[role] = columns
        return columns

    def pick(self, role: str, *kinds: str) -> Column | None:
        """Propose the role's one candidate. Rivals that differ are refused."""
        columns = self.candidates(role, *kinds)
        if any(self.texts(other) != self.texts(columns[0]) for other in columns[1:]):
            raise rivals(role, columns)
        return next(iter(self.give(role, columns[:1])), None)

    def narrow(self, numbers: Iterable[int]) -> None:
        """Take rows out of view, unless they are stated to be tasks."""
        if gone := {number for number in numbers if not self.keeps(number)}:
            self._set_rows(row for row in self.rows if row.number not in gone)

    def leave_out(
        self, role: str, reasons: Mapping[int, str], under: Mapping[int, list[int]] | None = None
    ) -> None:
        """Propose a role for the rows of these numbers. A step has rows `under` it."""
        reasons = {number: reason for number, reason in reasons.items() if not self.keeps(number)}
        if role not in ("step", "inactive"):
            # What seemed to continue such a row is no task either.
            parts = (row.number for first in reasons for row in self._parts.get(first, ()))
            for number in parts:
                self.row_roles[number], self.notes.left_out[number] = RowRole("note"), "a heading or a note"
        self.row_roles |= {number: RowRole(role, tuple(under[number]) if under else ()) for number in reasons}
        self.notes.left_out |= reasons
        self.narrow(reasons)

    def fold(self, groups: Iterable[Sequence[int]]) -> None:
        """Propose that in each group the later rows, with any parts of theirs, continue the first."""
        parts = {
            number: RowRole("part", (first,))
            for first, *later in groups
            for own in later
            for number in (own, *(row.number for row in self._parts.get(own, ())))
        }
        self.row_roles |= parts
        self.narrow(parts)

    @cached_property
    def numbers(self) -> Numbers:
        """With the decimal mark that the columns of figures show."""
        return self._numbers_under(self.all_of_kind(*_FIGURE_KINDS))

    def scale(self, column: Column) -> Scale:
        """Guessed when it is first asked for."""
        if column not in self._scales:
            self._scales[column] = Scale(self._unit_in_file(column), self._unit_column(column))
        return self._scales[column]

    def _unit_in_file(self, column: Column) -> str | None:
        if column.meaning.unit or column.meaning.term in self.headers_in_minutes:
            return column.meaning.unit or "min"
        # A heading such as Time (min) may span the columns of a series.
        over = [*self.header.above[-1:], self.header.row] if self.kinds[column] in SERIES_KINDS else []
        headings = (vocabulary.meaning(text) for row in over for text in row.filled)
        spanning = (said.unit for said in headings if said.role in ("time", "other_time", "cycle"))
        in_titles = map(vocabulary.unit_in_title, titles_in(self.header.above))
        return next(filter(None, spanning), None) or next(filter(None, in_titles), self.unit_elsewhere)

    def _unit_column(self, times: Column) -> Column | None:
        columns, term = self.candidates("unit"), times.meaning.term
        if "unit" in self.stated and len(columns) < 2:
            return next(iter(columns), None)
        if term.startswith("vgw"):
            return next((column for column in columns if column.meaning.term == term.replace("w", "e")), None)
        # A column called Unit may as well count pieces.
        columns = [c for c in columns if any(unit_in_cell(text)[0] for text in self.texts(c))]
        beside = [column for column in columns if column.index == times.index + 1]
        if len(columns) > 1 and not (beside or times.meaning.unit):
            raise rivals("unit", columns)
        return next(iter(beside if beside or times.meaning.unit else columns), None)


def rivals(role: str, columns: list[Column]) -> Ambiguous:
    """The refusal for columns that could each fill a role, and disagree."""
    cause = f"More than one column could give the {role.replace('_', ' ')}, and they disagree."
    return Ambiguous(cause, f"{role}_column", columns)
