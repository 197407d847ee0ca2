"""The sheet or the row that gives the models' demands."""

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.side_sheet import Side
from lineshare.importing.lines.models import listed_demands, model_key
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import RowRole
from lineshare.importing.tables.values import is_blank

_FREE = (None, "other_time", "one_model", "observation", "one_station", "product")


def claim_listed_models(table: Proposal, sides: list[Side]) -> Side | None:
    """The first of `sides` that lists models. Columns that are named after those hold their times."""
    listing = next(filter(_lists_models, sides), None)
    keys = set(map(model_key, listed_demands(listing))) if listing else ()
    columns = [column for column in table.all_of_kind(*_FREE) if keys and model_key(column.header) in keys]
    if len(columns) > 1 and "model" not in table.stated:
        table.recast(columns, "one_model")
    return listing


def _lists_models(side: Proposal) -> bool:
    names = side.of_kind("product", "item", "id", "name", "number")
    if names and side.give("demand", side.of_kind("demand", "rate", "frequency")[:1]):
        side.give("name", names[:1])
    elif rows := [row for row in side.rows if vocabulary.meaning(as_text(row.cell(0))).role == "demand"]:
        side.give("model", side.columns[1:])
        side.row_roles[rows[0].number] = RowRole("demand")
    return len(listed_demands(side)) > 1


def find_row_of_demands(table: Proposal) -> None:
    """Above the headers, or near either end of the tasks."""
    indexes = {column.index for column in table.of("model")}
    is_stated = any(each.role == "demand" for each in table.row_roles.values())
    ends = [*table.header.above, *table.rows[:3], *table.rows[-5:]] if indexes and not is_stated else []
    if row := next((row for row in ends if _states_demands(row, indexes)), None):
        table.leave_out("demand", {row.number: "the models' demands"})


def _states_demands(row: Row, indexes: set[int]) -> bool:
    labels = [as_text(cell) for at, cell in enumerate(row.cells) if at not in indexes and not is_blank(cell)]
    entries = [as_text(row.cell(at)) for at in indexes]
    roles = [vocabulary.meaning(label).role for label in labels if not label[:1].isdecimal()]
    is_labelled = len(roles) == 1 and roles[0] in ("demand", "frequency", "rate")
    return any(entries) and (is_labelled or all(map(vocabulary.PERCENTAGE.fullmatch, entries)))
