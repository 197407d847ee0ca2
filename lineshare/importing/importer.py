"""From a table's bytes to a checked line: place the mapping, guess what it leaves open, and apply it."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from lineshare.importing.guessing import answer, plan, unused
from lineshare.importing.guessing.advice import with_best_advice
from lineshare.importing.guessing.framing import guess_frame
from lineshare.importing.guessing.header_row import guess_header_row
from lineshare.importing.guessing.other_sheets import ON_A_SHEET, on_sheet, propose_sheets
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.sheet_choice import choose_sheet
from lineshare.importing.guessing.side_by_side import restack
from lineshare.importing.guessing.side_sheet import LIST_BELOW, Side, open_side, split_off_machines
from lineshare.importing.guessing.tasks import propose_tasks
from lineshare.importing.lines.assembly import checked_line, line_document
from lineshare.importing.lines.model_sheets import Read, joined
from lineshare.importing.lines.models import demands_of, given_mix, listed_demands, model_names
from lineshare.importing.lines.other_sheets import read_sheet
from lineshare.importing.lines.tasks import note_left_out, read_tasks
from lineshare.importing.mappings.mapping import MODEL_SHEET, Mapping
from lineshare.importing.mappings.placing import moved_header_row, place, row_spans
from lineshare.importing.options import NO_COLUMN, Ambiguous, Options, Reading, RefusedTable, quoted, refusal
from lineshare.importing.saved.saved_line import open_saved
from lineshare.importing.sources.opening import read_sheets
from lineshare.importing.sources.sheet import Sheet, shown
from lineshare.importing.tables.facts import unit_on
from lineshare.importing.tables.framing import framed, is_range, rows_cut_off
from lineshare.importing.tables.header import HEADER_SEARCH_ROWS
from lineshare.importing.tables.table import Notes, Table
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.limits import MAX_NAME_LENGTH
from lineshare.model.line import Line

_MOST_WARNINGS = 100
_TURNED = (
    "The tasks run across the columns, so the table was turned: row 2 is the file's column B. "
    "The option transpose can change that."
)


def read_table(data: bytes, is_workbook: bool, name: str, mapping: Mapping) -> tuple[Line, Reading]:
    """The checked line in a table, and how the table was read. A refusal too says what was made of it."""
    attempt = _Attempt(mapping, name)
    try:
        line = attempt.read_file(data, is_workbook)
    except InvalidInput as error:
        refused = error if isinstance(error, RefusedTable) else RefusedTable(error.faults)
        if attempt.sheet:
            refused.mapping, refused.grid = attempt.shown(is_read=False)
        raise refused from None
    attempt.reading.mapping, attempt.reading.grid = attempt.shown(is_read=True)
    return line, attempt.reading


class _Attempt:
    """One reading of a file by one mapping. It keeps how far it has come."""

    def __init__(self, mapping: Mapping, name: str = "") -> None:
        self._mapping, self._name = mapping, name
        self.reading = Reading()
        self._notes = Notes(self.reading.warnings)
        self.sheet: Sheet | None = None
        self._table: Proposal | None = None
        self._is_stacked = False
        self._options: Options = {}
        """The mapping's, with the frame that was guessed."""
        self._settled: Options = {}
        self._demands: list[float] = []
        """The models', as another sheet lists them."""

    def shown(self, *, is_read: bool) -> tuple[dict[str, Any], dict[str, Any]]:
        """The mapping and the grid."""
        assert self.sheet
        document = answer.frame_of(self.sheet, self._options or self._mapping.options)
        if self._table:
            roles = self._mapping.sheets | self.reading.other_sheets
            document = answer.mapping_of(self._table, is_read=is_read)
            document |= {
                "options": document["options"] | self._settled,
                "side_by_side": self._is_stacked,
                "other_rows": "task" if self._mapping.lists_all_rows else "guess",
                "sheets": {name: roles[name] for name in roles if name not in (self.sheet.name, LIST_BELOW)},
            }
        return document, answer.grid_of(self.sheet, self._notes, self.reading.sheets)

    def read_file(self, data: bytes, is_workbook: bool) -> Line:
        row_spans(self._mapping.options)
        sheets, line = open_saved(self._sheets_in(data, is_workbook), self._mapping, self.reading)
        self.sheet = next((sheet for sheet in sheets if self.reading.sheet in (None, sheet.name)), None)
        if line:
            return line
        if gone := [name for name in self._beside(sheets) if not is_range(name)]:
            raise refusal("/mapping/sheets", f"The workbook shows no sheet {quoted(*gone)}.", "changed")
        return self._read_with_advice([split_off_machines(sheet) for sheet in sheets])

    def _beside(self, sheets: list[Sheet]) -> list[str]:
        """What the mapping gives a sheet's role, though it is no sheet."""
        names = {sheet.name for sheet in sheets}
        return [
            name for name, role in self._mapping.sheets.items() if role != NO_COLUMN and name not in names
        ]

    def _sheets_in(self, data: bytes, is_workbook: bool) -> list[Sheet]:
        options = self._mapping.options
        try:
            return read_sheets(data, is_workbook, options, self.reading)
        except Ambiguous as error:
            if error.option != "sheet" or "sheet" not in self._mapping.movable & options.keys():
                raise
        self.reading.warnings.append(
            f"The mapping's sheet {quoted(options['sheet'])} is gone, so another was read."
        )
        self._mapping = replace(self._mapping, options=_without(options, "sheet"))
        return read_sheets(data, is_workbook, self._mapping.options, self.reading)

    def _read_with_advice(self, parts: list[list[Sheet]]) -> Line:
        """Each sheet comes in `parts`: its table, and any list below that."""
        mapping, named, sheets = self._mapping, self.reading.sheet, [own[0] for own in parts]

        def read_with(option: str, value: str) -> Line:
            other = _Attempt(replace(mapping, options=mapping.options | {option: value}))
            sheet = choose_sheet(sheets, other._mapping.options, value if option == "sheet" else named)
            return other._line_in(other._open(sheet), parts)

        table = self._open(choose_sheet(sheets, mapping.options, named))
        try:
            return self._line_in(table, parts)
        except InvalidInput as error:
            advised = with_best_advice(error, table, sheets, self.reading.hidden_sheets, read_with)
            was_chosen = len(sheets) > 1 and "sheet" not in mapping.options
            raise _naming_sheet(advised, table.sheet) if was_chosen else advised from None

    def _open(self, sheet: Sheet) -> Proposal:
        """Find the table on its sheet, and place what the mapping states."""
        self.sheet, self.reading.sheet = sheet, sheet.name
        options, warnings = self._mapping.options, self.reading.warnings
        stacked = sheet if self._mapping.side_by_side is False else restack(sheet, options, warnings)
        self._is_stacked = stacked is not sheet
        options = options | moved_header_row(self._mapping, stacked, warnings)
        options = options | guess_frame(stacked, options, warnings)
        if "range" in options and (lost := rows_cut_off(stacked, options["range"])):
            numbers = name_some([str(row.number) for row in lost])
            warnings.append(f"The table goes on below the range {options['range']}. Not read: row {numbers}.")
        self.sheet, self._options = framed(stacked, options), options
        warnings += [_TURNED] * (options.get("transpose") == "yes")
        header_row = guess_header_row(self.sheet, options)
        layout = place(replace(self._mapping, options=options), self.sheet, header_row, warnings)
        note_left_out(layout, self._notes)
        self._table = Proposal(layout, self._notes)
        return self._table

    def _line_in(self, table: Proposal, parts: list[list[Sheet]]) -> Line:
        roles, name = self._mapping.sheets, table.sheet.name
        others = [(own[0], roles.get(own[0].name or "")) for own in parts if own[0].name != name]
        models = [sheet for sheet, role in others if role == MODEL_SHEET]
        sides = [sheet for sheet, role in others if role not in (MODEL_SHEET, NO_COLUMN)]
        sides += [sheet for own in parts if own[0].name == name for sheet in own[1:]]
        whole = next(own[0] for own in parts if own[0].name == name)
        sides += [replace(framed(whole, {"range": n}), name=n) for n in self._beside([p[0] for p in parts])]
        if (role := roles.get(name or "", MODEL_SHEET)) not in (MODEL_SHEET, NO_COLUMN):
            self.reading.warnings.append(
                f"The sheet {quoted(name)} holds the tasks, so it did not give the {role}. If a part of it "
                "does, give that role to a range such as F:G, and the tasks a range too."
            )
        names = [name or "", *(sheet.name or "" for sheet in models)] if models else []
        document, rows = self._document(table, sides, names)
        if models:
            read = dict(zip(names, [(document, rows), *map(self._model, models)], strict=True))
            demands = given_mix(self._mapping.options, names) or self._demands
            document, rows = joined(read, demands, self.reading.warnings)
        if name := (document.get("name") or self.reading.product or self._name)[:MAX_NAME_LENGTH]:
            document["name"] = name
        line = checked_line(document, table, rows)
        self._describe(table)
        return line

    def _document(self, table: Proposal, others: list[Sheet], model_sheets: list[str]) -> Read:
        """Guessers propose a layout for the tasks and for each other sheet, and the reader applies each."""
        is_plan, reading = bool(plan.plan_columns(table)), self.reading
        sides = [] if is_plan else self._sides(others)
        related = [side for side in sides if not side.is_sibling_of(table)]
        table.unit_elsewhere = next(filter(None, (unit_on(side.sheet.rows) for side in related)), None)
        listings = [side.afresh() for side in related if side.stated_role in (None, "models")]
        listing = propose_tasks(table, listings, with_rows=not self._mapping.lists_all_rows)
        listed = listed_demands(listing) if listing else {}
        self._demands = demands_of(model_sheets or model_names(table), listed)
        listing, layout = listing if self._demands else None, table.proposed()
        if MODEL_SHEET in self._mapping.sheets.values():
            layout = replace(layout, options=_without(layout.options, "model_mix"))
        draft = read_tasks(layout, self._notes, listed if listing else {})
        if is_plan:
            sides = related = self._sides(plan.station_speeds(draft, others))
        read = {listing.name: listing} if listing else {}
        reading.other_sheets = dict.fromkeys(read, "models")
        for role, side in propose_sheets([side for side in related if side.name not in read], draft):
            read[side.name], reading.other_sheets[side.name] = side, role
            with on_sheet(side):
                read_sheet(role, Table(side.proposed(), side.notes), draft)
        self._settle_direction(draft.links.directions)
        document, reading.takt = line_document(draft, [side.sheet for side in related])
        reading.time_unit, reading.product = draft.units, draft.product
        unused.warn_of_unused_columns(table)
        unused.warn_of_other_sheets(table, sides, read, reading.other_sheets)
        return document, draft.table.rows

    def _settle_direction(self, found: set[str]) -> None:
        """It goes into the mapping, since the next file's rows may be sorted otherwise."""
        if "matrix" in self._mapping.options and not found:
            if "matrix" not in self._mapping.movable:
                raise refusal("/matrix", "The option matrix is for a precedence matrix; none was found.")
            self.reading.warnings.append("The mapping is for a precedence matrix, but none was found.")
        self._settled = {"matrix": min(found)} if len(found) == 1 else {}

    def _sides(self, sheets: list[Sheet]) -> list[Side]:
        return [open_side(s, self._mapping.options, self._mapping.sheets.get(s.name or "")) for s in sheets]

    def _model(self, sheet: Sheet) -> Read:
        """With the same columns, as far as it has them. Rows that are named are the first sheet's."""
        options = _without(self._mapping.options, "skip_rows", "keep_rows", "model_mix")
        texts = {None, *(text for row in sheet.rows[:HEADER_SEARCH_ROWS] for text in row.filled)}
        columns = tuple(column for column in self._mapping.columns if column.header in texts)
        other = _Attempt(Mapping(options, columns, movable=frozenset({"matrix"})))
        try:
            read = other._document(table := other._open(sheet), [], [])
        except InvalidInput as error:
            raise _naming_sheet(error, sheet) from None
        other._describe(table)
        self.reading.warnings += (f"Sheet {quoted(sheet.name)}: {each}" for each in other.reading.warnings)
        self.reading.other_sheets[sheet.name or ""] = MODEL_SHEET
        return read

    def _describe(self, table: Proposal) -> None:
        reading = self.reading
        reading.header_row, reading.headers = table.header.row.number, list(map(str, table.columns))
        reading.columns = answer.columns_by_role(table)
        reading.unused_columns = list(map(str, table.unused(table.columns)))
        by_reason = defaultdict(list)
        for number, reason in sorted(self._notes.left_out.items(), key=lambda each: shown(each[0])):
            reading.left_out.append({"row": shown(number), "reason": reason})
            by_reason[reason].append(str(number))
        # Guessers and the reader may both have come upon the same thing.
        reading.warnings[:] = dict.fromkeys(reading.warnings)
        for reason, numbers in by_reason.items():
            subject = f"Rows {name_some(numbers)} were" if len(numbers) > 1 else f"Row {numbers[0]} was"
            reading.warnings.append(f"{subject} left out ({reason}).")
        if (surplus := len(reading.warnings) - _MOST_WARNINGS) > 0:
            reading.warnings[_MOST_WARNINGS:] = [f"There are {surplus:,} more warnings."]


def _without(options: Options, *names: str) -> Options:
    return {name: value for name, value in options.items() if name not in names}


def _naming_sheet(error: InvalidInput, sheet: Sheet) -> InvalidInput:
    """The user did not choose the sheet, and so may be looking at another."""
    first, *others = error.faults
    if first.pointer != ON_A_SHEET:
        place = f"Sheet {quoted(sheet.name or '')}: "
        error.faults = (replace(first, detail=place + first.detail), *others)
        if isinstance(error, Ambiguous):
            error.cause = place + error.cause
    return error
