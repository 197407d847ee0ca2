"""A mapping placed on one sheet, and the reading of that sheet's cells."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from lineshare.importing import vocabulary
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, cell_fault, quoted
from lineshare.importing.sources.sheet import (
    UNWORKED,
    Cell,
    Row,
    Sheet,
    as_text,
    column_letter,
    is_error,
    shown,
)
from lineshare.importing.tables.header import Header
from lineshare.importing.tables.values import (
    EitherWay,
    Numbers,
    Outside,
    Unreadable,
    is_blank,
    is_figure,
    read_flag,
    tidy,
)
from lineshare.model.errors import MAX_FAULTS, InvalidInput

WORK = ("task", "step", "inactive")
"""Roles of the rows that count in the numbering, may start a station, and pass links on."""
_LINK_ROLES = ("predecessors", "successors", "earlier", "later", "unsure_end", "matrix")
_MOST_USUAL_RATE = 0.2
_LEAST_PERCENT = 20


@dataclass(frozen=True, eq=False)
class Column:
    """A column, and what its header means. It prints as its header."""

    index: int
    header: str
    """Unique in the table: a blank or repeated header is told apart by its letter."""
    meaning: vocabulary.Meaning
    is_filled: bool

    def __str__(self) -> str:
        return self.header


class RowRole(NamedTuple):
    """What a row is, and the numbers of the rows that it refers to."""

    role: str
    refers_to: tuple[int, ...] = ()


class Scale(NamedTuple):
    """What the file says of a column's unit: one for all rows, and a column with each row's own."""

    unit: str | None
    unit_column: Column | None


@dataclass(frozen=True)
class Layout:
    """A mapping placed on one sheet. Guessers make a fuller one of it, and a reader needs nothing else."""

    sheet: Sheet
    header: Header
    columns: Sequence[Column]
    options: Options
    roles: Mapping[str, Sequence[Column]]
    """A role with no columns was switched off."""
    rows: Mapping[int, RowRole]
    """By number. Any other row below the headers is a task."""
    units: Mapping[Column, str]
    """Those that the user has stated, which outrank the file's."""
    scales: Mapping[Column, Scale] = field(default_factory=dict)
    numbers: Numbers | None = None
    """With the decimal mark. By default, the one that the columns with a role show."""


class CellFault(NamedTuple):
    """What is wrong with a cell, or with a whole row."""

    row: int
    column: Column | None
    detail: str
    is_outside: bool = False
    """The cell links to a task that the table does not have."""


@dataclass
class Notes:
    """What guessers and readers have to say about one table."""

    warnings: list[str] = field(default_factory=list)
    faults: dict[CellFault, None] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    """By number: why a row is no task."""
    unread: set[Column] = field(default_factory=set)
    """Columns with a role, whose cells could not be used."""


class Table:
    """Some rows of a layout, at first all that it does not skip. Faults of cells go into the notes."""

    def __init__(self, layout: Layout, notes: Notes) -> None:
        self.layout, self.notes = layout, notes
        self.sheet, self.header, self.columns = layout.sheet, layout.header, layout.columns
        self.options, self.roles, self.row_roles = layout.options, layout.roles, layout.rows
        self.system, self.headers_in_minutes = vocabulary.system_of(self.header.texts)
        self._texts: dict[Column, dict[int, str]] = {}
        self._set_rows(self._unskipped())

    def _unskipped(self) -> list[Row]:
        skipped = {number for number, each in self.row_roles.items() if each.role == NO_COLUMN}
        return [row for row in self.header.below if row.number not in skipped]

    def _set_rows(self, rows: Iterable[Row]) -> None:
        self.rows: Sequence[Row] = list(rows)
        self._entries: dict[Column, list[str]] = {}
        self._in_percent: dict[Column, bool] = {}
        self._parts: dict[int, list[Row]] = defaultdict(list)
        firsts = {number: each.refers_to[0] for number, each in self.row_roles.items() if each.role == "part"}
        for row in (row for row in self.header.below if row.number in firsts) if firsts else ():
            self._parts[firsts[row.number]].append(row)

    def with_rows(self, rows: Iterable[Row]) -> "Table":
        """The same table, with these rows in view."""
        table = copy(self)
        table._set_rows(rows)
        return table

    def with_titles(self) -> "Table":
        """With the rows above the headers in view too."""
        return self.with_rows([*self.header.above, *self.rows])

    def without(self, reasons: Mapping[int, str]) -> "Table":
        """Less the rows of these numbers, unless they are stated to be tasks. The notes say why."""
        gone = {number: reason for number, reason in reasons.items() if not self.keeps(number)}
        self.notes.left_out |= gone
        return self.with_rows(row for row in self.rows if row.number not in gone) if gone else self

    def keeps(self, number: int) -> bool:
        """Whether the user has said that this row is a task."""
        return number in self.row_roles and self.row_roles[number].role == "task"

    def rows_as(self, *roles: str) -> list[Row]:
        """The rows in view that have one of these roles."""
        given = {number: each.role for number, each in self.row_roles.items()}
        return [row for row in self.rows if given.get(row.number, "task") in roles]

    def only(self, *roles: str) -> "Table":
        """The same table, with just those rows."""
        return self.with_rows(self.rows_as(*roles))

    def steps(self) -> list[tuple[int, tuple[int, ...]]]:
        """From the top: the number of each step's row, with those of its sub-steps."""
        return sorted((n, each.refers_to) for n, each in self.row_roles.items() if each.role == "step")

    def rows_of(self, *firsts: Row) -> list[Row]:
        """The first rows of tasks, each with the parts that continue it."""
        if not self._parts:
            return list(firsts)
        return [row for first in firsts for row in (first, *self._parts.get(first.number, ()))]

    def of(self, *roles: str) -> list[Column]:
        """The columns that have these roles."""
        return [column for role in roles for column in self.roles.get(role, ())]

    def one(self, *roles: str) -> Column | None:
        """The first of them."""
        return next(iter(self.of(*roles)), None)

    @property
    def used(self) -> set[Column]:
        """The columns that are read."""
        return set(self.of(*self.roles.keys() - {NO_COLUMN})) - self.notes.unread

    def unused(self, columns: Iterable[Column]) -> list[Column]:
        """Those of them that are not read."""
        used = self.used
        return [column for column in columns if column not in used]

    def scale(self, column: Column) -> Scale:
        """Of a column of times."""
        return self.layout.scales.get(column) or Scale(column.meaning.unit, self.one("unit"))

    @cached_property
    def numbers(self) -> Numbers:
        """The reader of numbers, with the decimal mark that this table uses."""
        return self.layout.numbers or self._numbers_under(self.used)

    def _numbers_under(self, columns: Collection[Column]) -> Numbers:
        cells = {row.cell(column.index) for row in self._unskipped() for column in columns}
        return Numbers(cells, self.options.get("decimal"), self.sheet.separator)

    def cell(self, row: Row, column: Column | None) -> Cell:
        """A merged cell counts for every row that it reaches."""
        if column is None:
            return ""
        cell = row.cell(column.index)
        return self.sheet.merged.get((row.number, column.index), "") if cell == "" else cell

    def text(self, row: Row, column: Column | None) -> str:
        """The cell as one line of text."""
        if column is None:
            return ""
        cell = row.cell(column.index) or self.cell(row, column)
        return " ".join(cell.split()) if isinstance(cell, str) else as_text(cell)

    def texts(self, column: Column | None) -> list[str]:
        """The `text` of each row."""
        if column is None:
            return [""] * len(self.rows)
        if column not in self._texts:
            self._texts[column] = {
                row.number: self.text(row, column) for row in (self.header.row, *self.header.below)
            }
        known = self._texts[column]
        return [known[row.number] for row in self.rows]

    def entries(self, column: Column) -> list[str]:
        """The column's own cells that are not blank."""
        if column not in self._entries:
            cells = [row.cell(column.index) for row in self.rows]
            texts = {cell: as_text(cell) for cell in set(cells) if not is_blank(cell)}
            self._entries[column] = [texts[cell] for cell in cells if cell in texts]
        return self._entries[column]

    def is_cancelled_link(self, row: Row, column: Column) -> bool:
        """Whether a cell of links is struck out, and not just with its whole row."""
        struck = self.sheet.struck
        if (row.number, column.index) not in struck or column not in self.of(*_LINK_ROLES):
            return False
        return any(cell != "" and (row.number, at) not in struck for at, cell in enumerate(row.cells))

    def is_numeric(self, column: Column) -> bool:
        """Whether most of the column's entries are figures."""
        counts = Counter(self.entries(column)).items()
        return (
            sum(count if is_figure(entry) else -count for entry, count in counts if not is_error(entry)) > 0
        )

    def filled_down(self, column: Column) -> list[str]:
        """For each row. Exports write what a group of rows shares on its first row only."""
        values, last = [], ""
        for text in self.texts(column):
            last = text if text and text != last and vocabulary.total_label(text) is None else last
            values.append(last)
        return values

    def number(self, row: Row, column: Column | None) -> float | None:
        """A cell's number; `None` if it is blank, or unreadable, which is a fault."""
        try:
            return None if is_blank(cell := self.cell(row, column)) else self.numbers.amount(cell)
        except Unreadable as problem:
            self.fault(row, column, problem)
            return None

    def bare_numbers(self, column: Column) -> list[float]:
        """Those that are not 0, and have no percent sign."""
        bare = (row for row in self.rows if "%" not in self.text(row, column))
        return [value for row in bare if (value := self.number(row, column))]

    def factor(self, row: Row, column: Column | None) -> float | None:
        """As `number`, for a figure near 1 that may be written in percent."""
        if column is None or (value := self.number(row, column)) is None:
            return None
        if column not in self._in_percent:
            is_large = min(self.bare_numbers(column), default=0) >= _LEAST_PERCENT
            self._in_percent[column] = is_large or "%" in column.header
            if is_large and "%" not in column.header:
                self.warn(f"{quoted(column)} was read in percent, so that 100 is 1.")
        return value / 100 if self._in_percent[column] and value > 5 else value

    def rate(self, row: Row, column: Column) -> float | None:
        """As `number`, for a small chance. A workbook stores 2% as 0.02, whatever the header says."""
        if (value := self.number(row, column)) is None or "%" in self.text(row, column):
            return value
        if column not in self._in_percent:
            largest = max(self.bare_numbers(column), default=0)
            is_said = "%" in column.header and (
                self.sheet.separator is not None or largest > _MOST_USUAL_RATE
            )
            self._in_percent[column] = is_said or largest >= 1
            if largest and self._in_percent[column] != ("%" in column.header):
                written = 2 if self._in_percent[column] else 0.02
                self.warn(f"{quoted(column)} was read so that {written} is 2%.")
        return tidy(value / 100) if self._in_percent[column] else value

    def flag(self, row: Row, column: Column | None) -> bool | None:
        """A cell's yes or no; `None` if it is blank, or unreadable, which is a fault."""
        try:
            return read_flag(self.text(row, column))
        except Unreadable as problem:
            self.fault(row, column, problem)
            return None

    def fault(self, row: Row, column: Column | None, problem: str | Unreadable) -> None:
        """Record a fault. Refuse at once if only the decimal mark is in doubt, or there are too many."""
        fault = CellFault(row.number, column, str(problem), isinstance(problem, Outside))
        if column and is_error(cell := row.cell(column.index)):
            detail = f"the cell holds the error {as_text(cell)}. Mend its formula, or type the value."
            if cell == UNWORKED:
                detail = "its formula was never worked out. Open the file in a spreadsheet, and save it."
            fault = CellFault(row.number, column, detail)
        self.notes.faults[fault] = None
        if isinstance(problem, EitherWay):
            raise Ambiguous(cell_fault(*fault[:3]).detail, "decimal", ("point", "comma"))
        if len(self.notes.faults) >= MAX_FAULTS:
            self.refuse_faults()

    def fault_errors(self) -> None:
        """An error in a column that was read is a fault, even where a blank would do."""
        rows = self.rows_of(*self.rows)
        for column in sorted(self.used, key=lambda column: column.index):
            for row in [row for row in rows if is_error(row.cell(column.index))]:
                if column in self.of("needs"):
                    self.warn(f"Row {row.number}, column {quoted(column)} holds an error, read as blank.")
                else:
                    self.fault(row, column, "")

    def refuse_faults(self) -> None:
        """Raise the faults so far, if there are any, in the order of their rows."""
        if faults := sorted(self.notes.faults, key=lambda fault: shown(fault.row)):
            raise InvalidInput(dict.fromkeys(cell_fault(*fault[:3]) for fault in faults))

    def warn(self, warning: str) -> None:
        """Add a warning to the import's answer."""
        self.notes.warnings.append(warning)

    def letters(self, columns: Sequence[Column]) -> str:
        """The columns as an option lists them. A dollar sign tells a letter from a header."""
        headers = {column.header.upper() for column in self.columns if self.header.row.number}
        named = ["$" * (each in headers) + each for each in (column_letter(c.index) for c in columns)]
        return ",".join(named) if len(named) < 10 else f"{named[0]}:{named[-1]}"
