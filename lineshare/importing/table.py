"""A sheet under its headers, and the columns that were picked from it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from lineshare.formats.schema import MAX_FAULTS
from lineshare.importing import vocabulary
from lineshare.importing.captions import TASK_FIGURES
from lineshare.importing.header import find_header
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, Reading, cell_fault, quoted
from lineshare.importing.sheet import Row, Sheet, as_text, column_letter, is_error, shown
from lineshare.importing.values import EitherWay, Numbers, Unreadable, is_blank, is_figure, read_flag
from lineshare.model.errors import Fault, InvalidInput

_FIGURE_ROLES = (
    *("time", "other_time", "one_station", "one_model", "observation", "deviation", "quantity"),
    *("cost", "rating", "allowance", "speed", *TASK_FIGURES),
)


@dataclass(frozen=True)
class Column:
    """A column, and what its header means."""

    index: int
    header: str
    """Unique in the table: a blank or repeated header is told apart by its letter."""
    meaning: vocabulary.Meaning


class Table:
    """A sheet being read: its columns, the rows still taken for tasks, and the faults so far."""

    def __init__(self, sheet: Sheet, options: Options, reading: Reading) -> None:
        self.sheet, self.options, self.reading = sheet, options, reading
        self.header = find_header(sheet, options)
        self.rows = self.header.below
        self.faults: list[Fault] = []
        self.faults_by_header: Counter[str] = Counter()
        self.used: set[Column] = set()
        self.continued: dict[int, list[Row]] = {}
        """By a task's row: the later rows that time it again, or go on with its lists."""
        self._faulty: set[tuple[int, Column | None]] = set()
        self._kept = row_spans(options, "keep_rows")
        self.system, self.headers_in_minutes = vocabulary.system_of(self.header.texts)
        self._filled = {index for row in self.rows for index, cell in enumerate(row.cells) if cell != ""}
        texts = [" ".join(text.split()) for text in self.header.texts]
        counts = Counter(texts)
        self.columns = [
            Column(
                index,
                text if text and counts[text] == 1 else f"{text} [{column_letter(index)}]".strip(),
                vocabulary.meaning(self.header.texts[index]),
            )
            for index, text in enumerate(texts)
            if text or index in self._filled
        ]
        self._named = {
            option.removesuffix("_column"): self._columns_called(name, option)
            for option, name in options.items()
            if option.endswith("_column") and (name.lower() != NO_COLUMN or option == "time_column")
        }

    @cached_property
    def numbers(self) -> Numbers:
        """The reader of numbers, with the decimal mark that this table uses."""
        named = [column for role in _FIGURE_ROLES for column in self._named.get(role, ())]
        columns = [*self.with_role(*_FIGURE_ROLES), *named]
        cells = (row.cell(column.index) for column in columns for row in self.rows)
        return Numbers(cells, self.options.get("decimal"), self.sheet.separator)

    def _columns_called(self, name: str, option: str) -> list[Column]:
        """Times and predecessors may be spread over several columns, as in VA+NVA."""
        is_sum = option in ("time_column", "predecessors_column") and name.strip() not in headers(
            self.columns
        )
        return [self.column_called(part, option) for part in (name.split("+") if is_sum else [name])]

    def column_called(self, name: str, option: str) -> Column:
        """The one column with this header or letter, which `option` asked for."""
        name = name.strip()
        for matches in (
            [column for column in self.columns if column.header == name],
            [column for column in self.columns if vocabulary.key(column.header) == vocabulary.key(name)],
            [column for column in self.columns if column_letter(column.index) == name.upper()],
            [column for column in self.columns if column.meaning.term == vocabulary.key(name) != ""],
        ):
            if len(matches) == 1:
                return matches[0]
        raise Ambiguous(f"No single column is called {quoted([name])}.", option, headers(self.columns))

    def listed(self, option: str) -> list[Column]:
        """The columns that an option lists, as C,D or C:H."""
        listed = self.options.get(option, "")
        if re.fullmatch("[A-Za-z]+:[A-Za-z]+", listed):
            first, last = sorted(self.column_called(name, option).index for name in listed.split(":"))
            return [column for column in self.columns if first <= column.index <= last]
        names = listed.split(",") if listed and listed.lower() != NO_COLUMN else []
        return list(dict.fromkeys(self.column_called(name, option) for name in names))

    def recast(self, columns: Iterable[Column], role: str | None) -> list[Column]:
        """Give columns the role that their cells show, whatever their headers say."""
        named = {column for columns in self._named.values() for column in columns}
        changed = {c: replace(c, meaning=c.meaning._replace(role=role)) for c in columns if c not in named}
        self.columns = [changed.get(column, column) for column in self.columns]
        return list(changed.values())

    def entries(self, column: Column) -> list[str]:
        """The column's cells that are not blank."""
        return [as_text(cell) for row in self.rows if not is_blank(cell := row.cell(column.index))]

    def is_numeric(self, column: Column) -> bool:
        """Whether most of the column's entries are figures."""
        entries = [entry for entry in self.entries(column) if not is_error(entry)]
        return 2 * sum(map(is_figure, entries)) > len(entries)

    def filled_down(self, column: Column) -> list[str]:
        """For each row. Exports write what a group of rows shares on its first row only."""
        values, last = [], ""
        for row in self.rows:
            text = self.text(row, column)
            last = text if text and vocabulary.total_label(text) is None else last
            values.append(last)
        return values

    def rows_of(self, row: Row) -> list[Row]:
        """A task's row, and those that continue it."""
        return [row, *self.continued.get(row.number, ())]

    def fold(self, later: dict[int, list[Row]]) -> None:
        """Make rows a part of an earlier task, whose row number is their key."""
        for number, rows in later.items():
            self.continued.setdefault(number, []).extend(rows)
        folded = {row.number for rows in later.values() for row in rows}
        self.rows = [row for row in self.rows if row.number not in folded]

    def with_role(self, *roles: str | None) -> list[Column]:
        """The columns that hold something and whose headers have these roles, unless an option took them."""
        taken = {column for columns in self._named.values() for column in columns}
        free = [column for column in self.columns if column.index in self._filled and column not in taken]
        return [column for role in roles for column in free if column.meaning.role == role]

    def is_named(self, role: str) -> bool:
        """Whether an option names the column for this role."""
        return f"{role}_column" in self.options

    def candidates(self, role: str, *header_roles: str) -> list[Column]:
        """What the option for this role says, or else what the headers suggest."""
        if self.is_named(role):
            return list(self._named.get(role, ()))
        return self.with_role(*header_roles or (role,))

    def pick(self, role: str, *header_roles: str) -> Column | None:
        """The one column for the role, now counted as used. Rivals that differ are refused."""
        columns = self.candidates(role, *header_roles)
        if len({tuple(self.text(row, column) for row in self.rows) for column in columns}) > 1:
            raise self.rivals(role, columns)
        return self.use(role, columns[0]) if columns else None

    def rivals(self, role: str, columns: list[Column]) -> Ambiguous:
        """The refusal for columns that could each fill a role, and disagree."""
        cause = f"More than one column could give the {role.replace('_', ' ')}, and they disagree."
        return Ambiguous(cause, f"{role}_column", headers(columns))

    def use(self, role: str, column: Column) -> Column:
        """Record that the column was read for this role, and return it."""
        self.reading.columns[role] = column.header
        self.used.add(column)
        return column

    def use_all(self, role: str, columns: list[Column], joiner: str = ", ") -> list[Column]:
        """As `use`, for columns that fill one role together."""
        if columns:
            self.reading.columns[role] = joiner.join(headers(columns))
            self.used.update(columns)
        return columns

    def text(self, row: Row, column: Column | None) -> str:
        """The cell as one line of text. A merged cell counts for every row that it reaches."""
        if column is None:
            return ""
        cell = row.cell(column.index)
        if cell == "":
            cell = self.sheet.merged.get((row.number, column.index), "")
        return " ".join(as_text(cell).split())

    def number(self, row: Row, column: Column | None) -> float | None:
        """A cell's number; `None` if it is blank, or unreadable, which is a fault."""
        if column is None or is_blank(row.cell(column.index)):
            return None
        try:
            return self.numbers.amount(row.cell(column.index))
        except Unreadable as problem:
            self.unreadable(row, column, problem)
            return None

    def flag(self, row: Row, column: Column | None) -> bool | None:
        """A cell's yes or no; `None` if it is blank, or unreadable, which is a fault."""
        try:
            return read_flag(self.text(row, column))
        except Unreadable as problem:
            self.unreadable(row, column, problem)
            return None

    def unreadable(self, row: Row, column: Column | None, problem: Unreadable) -> None:
        """Record a cell's fault; refuse at once if only the decimal mark is in doubt."""
        self.fault(row, column, str(problem))
        if isinstance(problem, EitherWay):
            raise Ambiguous(self.faults[-1].detail, "decimal", ("point", "comma"))

    def fault(self, row: Row, column: Column | None, detail: str) -> None:
        """Record a fault, and refuse the table once there are too many to list."""
        if column and is_error(cell := row.cell(column.index)):
            if (row.number, column) in self._faulty:
                return
            self._faulty.add((row.number, column))
            detail = f"the cell holds the error {as_text(cell)}. Mend its formula, or type the value."
        self.faults.append(cell_fault(row.number, column.header if column else None, detail))
        self.faults_by_header.update([column.header] if column else [])
        if len(self.faults) >= MAX_FAULTS:
            self.refuse_faults()

    def has_fault(self, row: Row) -> bool:
        """Whether the latest fault is in one of this task's rows."""
        pointers = [f"/rows/{each.number}" for each in self.rows_of(row)]
        return bool(self.faults) and self.faults[-1].pointer in pointers

    def fault_errors(self) -> None:
        """An error in a column that was read is a fault, even where a blank would do."""
        columns = sorted(self.used, key=lambda column: column.index)
        for row in (each for first in self.rows for each in self.rows_of(first)):
            for column in columns:
                if not is_error(row.cell(column.index)):
                    continue
                if column.meaning.role == "needs":
                    self.warn(
                        f"Row {row.number}, column {quoted([column.header])} holds an error, read as blank."
                    )
                else:
                    self.fault(row, column, "")

    def refuse_faults(self) -> None:
        """Raise the faults so far, if there are any, in the order of their rows."""
        if self.faults:
            raise InvalidInput(sorted(self.faults, key=lambda fault: int(fault.pointer.split("/")[-1])))

    def warn(self, warning: str) -> None:
        """Add a warning to the import's answer."""
        self.reading.warnings.append(warning)

    def keeps(self, number: int) -> bool:
        """Whether the options say that this row is a task."""
        return any(shown(number) in span for span in self._kept)

    def leave_out(self, reasons: dict[int, str]) -> list[Row]:
        """Drop the rows with these numbers, unless the options keep them, and return those dropped."""
        reasons = {number: reason for number, reason in reasons.items() if not self.keeps(number)}
        for number, reason in reasons.items():
            self.reading.leave_out(number, reason)
        dropped = [row for row in self.rows if row.number in reasons]
        self.rows = [row for row in self.rows if row.number not in reasons]
        return dropped


def row_spans(options: Options, option: str) -> list[range]:
    """The rows that an option lists."""
    listed = options.get(option, "").replace(",", " ").split()
    spans = [re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", each) for each in listed]
    if not all(spans):
        raise Ambiguous("Rows are written as 7,12-15.", option, ())
    return [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]


def letters(columns: list[Column]) -> str:
    """The columns as an option lists them."""
    named = [column_letter(column.index) for column in columns]
    return ",".join(named) if len(named) < 10 else f"{named[0]}:{named[-1]}"


def headers(columns: Iterable[Column]) -> list[str]:
    """The columns' headers, as an option can name them."""
    return [column.header for column in columns]
