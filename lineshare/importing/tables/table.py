"""A sheet under its headers, and the columns that were picked from it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from lineshare.formats.schema import MAX_FAULTS
from lineshare.importing import vocabulary
from lineshare.importing.captions import TASK_FIGURES
from lineshare.importing.mappings.mapping import NAMED, SERIES, SERIES_OPTIONS, Mapping, option_of
from lineshare.importing.mappings.placing import place_columns, place_rows
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, Reading, cell_fault, quoted
from lineshare.importing.sources.sheet import UNWORKED, Row, Sheet, as_text, column_letter, is_error, shown
from lineshare.importing.tables.header import find_header
from lineshare.importing.tables.values import EitherWay, Numbers, Unreadable, is_blank, is_figure, read_flag
from lineshare.model.errors import Fault, InvalidInput

_FIGURE_ROLES = (
    *("time", "other_time", "one_station", "one_model", "observation", "deviation", "quantity"),
    *("cost", "rating", "allowance", "speed", "start", "finish", *TASK_FIGURES),
)
# One column may have two of these roles.
_COMPATIBLE = ({"id", "name", "sequence", "station", "product", "needs"}, {"time", "worker", "observation"})
_LEAST_PERCENT = 20


@dataclass(frozen=True)
class Column:
    """A column, and what its header means."""

    index: int
    header: str
    """Unique in the table: a blank or repeated header is told apart by its letter."""
    meaning: vocabulary.Meaning


class Table:
    """A sheet being read: its columns, the rows still taken for tasks, and the faults so far."""

    def __init__(
        self, sheet: Sheet, options: Options, reading: Reading, mapping: Mapping | None = None
    ) -> None:
        self.sheet, self.options, self.reading = sheet, options, reading
        self.roles: dict[int, str] = {}
        """By index: what each column was read as."""
        self.faulty_cells: dict[int, dict[str, str]] = {}
        """By row number and column letter."""
        self.units: dict[int, str] = {}
        """By index: those that the mapping gives."""
        self.units_read: dict[int, str] = {}
        self.unit_elsewhere: str | None = None
        """The unit of all times, if another sheet states it."""
        self.stated_topic: str | None = None
        self.outside_links = 0
        self.header = find_header(sheet, options)
        self.rows = self.header.below
        self.faults: list[Fault] = []
        self._in_percent: dict[Column, bool] = {}
        self.faults_by_header: Counter[str] = Counter()
        self.used: set[Column] = set()
        self.continued: dict[int, list[Row]] = {}
        """By a task's row: the later rows that time it again, or go on with its lists."""
        self._faulty: set[tuple[int, Column | None]] = set()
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
        self._stated: set[int] = set()
        self._named = {
            option.removesuffix("_column"): self._columns_called(name, option)
            for option, name in options.items()
            if option.endswith("_column") and (name.lower() != NO_COLUMN or option == "time_column")
        }
        self._refuse_contradictions()
        if mapping:
            self._follow(mapping)
        self._kept = row_spans(self.options, "keep_rows")

    def chosen(self) -> dict[str, list[Column]]:
        """By role: the columns that the user has named."""
        return self._named | {role: self.listed(option) for role, option in SERIES_OPTIONS.items()}

    def _refuse_contradictions(self) -> None:
        roles: dict[Column, str] = {}
        for role, columns in self.chosen().items():
            for column in columns:
                other = roles.setdefault(column, role)
                if other != role and not any({role, other} <= group for group in _COMPATIBLE):
                    both = f"The option {option_of(other)} and the option {option_of(role)} both name"
                    raise InvalidInput([Fault(f"/{option_of(role)}", f"{both} {quoted([column.header])}.")])

    def _follow(self, mapping: Mapping) -> None:
        """Take the roles that it gives, but for the columns and roles that options speak of."""
        stated = place_columns(mapping, {column.index: column.header for column in self.columns}, self.warn)
        self.units = {index: each.unit for index, each in stated.items() if each.unit}
        taken = {column.index for columns in self.chosen().values() for column in columns}
        options = place_rows(mapping, self.sheet.rows, self.warn)
        options = self.options | {
            name: f"{rows},{self.options.get(name, '')}" for name, rows in options.items()
        }
        for at, column in enumerate(self.columns):
            if column.index not in stated or column.index in taken:
                continue
            role = stated[column.index].role
            role = NO_COLUMN if option_of(role) in self.options else role
            # A header says more of a time, such as that it is a rate.
            is_told = role == "time" and column.meaning.role in ("other_time", "rate")
            meaning = column.meaning if is_told else column.meaning._replace(role=SERIES.get(role, role))
            self.columns[at] = column = replace(column, meaning=meaning)
            self._stated.add(column.index)
            if role in NAMED:
                self._named.setdefault(role, []).append(column)
            elif role in SERIES:
                listed = options.get(option_of(role), "")
                options[option_of(role)] = f"{listed},${column_letter(column.index)}".lstrip(",")
        self.options = options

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
            [
                column
                for column in self.columns
                if name[:1] == "$" and column_letter(column.index) == name[1:]
            ],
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
        free = (c for c in columns if c not in named and c.index not in self._stated)
        changed = {c: replace(c, meaning=c.meaning._replace(role=role)) for c in free}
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
        """Whether the user has said which column has this role."""
        return f"{role}_column" in self.options or role in self._named

    def headed(self, *roles: str) -> list[Column]:
        """The columns that hold something under headers of these roles, whatever they are read as."""
        filled = [column for column in self.columns if column.index in self._filled]
        return [
            c for role in roles for c in filled if vocabulary.meaning(self.header.texts[c.index]).role == role
        ]

    def candidates(self, role: str, *header_roles: str) -> list[Column]:
        """What the option for this role says, or else what the headers suggest."""
        if self.is_named(role):
            return list(self._named.get(role, ()))
        return self.with_role(*header_roles or (role,))

    def pick(self, role: str, *header_roles: str) -> Column | None:
        """The one column for the role, now counted as used. Rivals that differ are refused."""
        columns = self.candidates(role, *header_roles)
        if (
            columns[1:]
            and len({tuple(self.text(row, column) for row in self.rows) for column in columns}) > 1
        ):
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
        self.roles.setdefault(column.index, role)
        return column

    def use_all(self, role: str, columns: list[Column], joiner: str = ", ") -> list[Column]:
        """As `use`, for columns that fill one role together."""
        if columns:
            self.reading.columns[role] = joiner.join(headers(columns))
            self.used.update(columns)
            self.roles = {column.index: role for column in columns} | self.roles
        return columns

    def text(self, row: Row, column: Column | None) -> str:
        """The cell as one line of text. A merged cell counts for every row that it reaches."""
        if column is None:
            return ""
        cell = row.cell(column.index)
        if cell == "":
            cell = self.sheet.merged.get((row.number, column.index), "")
        return " ".join(cell.split()) if isinstance(cell, str) else as_text(cell)

    def number(self, row: Row, column: Column | None) -> float | None:
        """A cell's number; `None` if it is blank, or unreadable, which is a fault."""
        if column is None:
            return None
        cell = row.cell(column.index)
        cell = self.sheet.merged.get((row.number, column.index), "") if cell == "" else cell
        try:
            return None if is_blank(cell) else self.numbers.amount(cell)
        except Unreadable as problem:
            self.unreadable(row, column, problem)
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
                self.warn(f"{quoted([column.header])} was read in percent, so that 100 is 1.")
        return value / 100 if self._in_percent[column] and value > 5 else value

    def fill_spans(self, columns: list[Column]) -> None:
        """A figure that is merged across these columns holds for each of them."""
        indexes = {column.index for column in columns}
        for row in self.rows if self.sheet.spans else ():
            for index in indexes:
                if (left := self.sheet.spans.get((row.number, index))) in indexes:
                    row.cells.extend([""] * (index + 1 - len(row.cells)))
                    row.cells[index] = row.cells[left]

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
            if cell == UNWORKED:
                detail = "its formula was never worked out. Open the file in a spreadsheet, and save it."
        self.faulty_cells.setdefault(row.number, {})[column_letter(column.index) if column else ""] = detail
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
