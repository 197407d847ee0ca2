"""The columns that scale a task's time, give its other fields, or put the rows in order."""

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.lines.figures import CATEGORY_WORDS, PLAIN_FIELDS
from lineshare.importing.lines.standard_time import stage_of, stated_quantity
from lineshare.importing.lines.targets import EFFICIENCY
from lineshare.importing.lines.tasks import numbers_every_row
from lineshare.importing.lines.times import Times
from lineshare.importing.options import NO_COLUMN, UNIT_SECONDS, quoted
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.values import is_figure


def propose_fields(table: Proposal, times: Times) -> None:
    """Most go by their headers alone."""
    _batches(table, times.sources[0].column)
    _rating_and_allowance(table, stage_of(times))
    if not (table.pick("cv") or table.pick("deviation") or "deviation" in table.stated):
        table.pick("variance")
    for role in PLAIN_FIELDS:
        table.pick(role)
    if table.give("needs", table.candidates("needs")):
        table.pick("owned")
    table.give("home_station", table.stated.get("home_station", ()))
    table.give("category", table.stated.get("category", _categories(table))[:1])
    table.give("sequence", _sequence(table)[:1])
    # Beside the people that are there, a table may work out a need such as 1.4.
    heads = sorted(table.candidates("operators"), key=lambda c: not all(map(str.isdecimal, table.entries(c))))
    table.give("operators", heads[:1])
    takts = {column: set(table.entries(column)) for column in table.of_kind("takt")}
    table.give("takt", [column for column, own in takts.items() if len(own) == 1 and is_figure(min(own))])
    if EFFICIENCY in table.options and EFFICIENCY not in table.stated:
        table.recast(table.of_kind(EFFICIENCY), NO_COLUMN)
    else:
        table.give(EFFICIENCY, table.of_kind(EFFICIENCY))


def _batches(table: Proposal, time: Column) -> None:
    if stated_quantity(table, time) is None or "quantity" in table.stated:
        table.pick("quantity")
        table.give("bill_quantity", [] if "quantity_column" in table.options else _bill_quantities(table)[:1])
    # Odoo names the field by its path, Work Center/Capacity, in any language.
    owners = (
        vocabulary.meaning(column.header.rpartition("/")[0]).role for column in table.of_kind("capacity")
    )
    if table.system == "Odoo" or "station" in owners or "capacity" in table.stated:
        table.pick("capacity")
    if "frequency" in table.stated:
        table.pick("frequency")
    elif counts := [c for c in table.unused(table.of_kind("frequency")) if set(table.entries(c)) - {"1"}]:
        table.warn(
            f"{quoted(*counts)} was not applied to the times. The option frequency_column "
            "multiplies them by a column, and quantity_column divides them."
        )


def _bill_quantities(table: Proposal) -> list[Column]:
    """ERPNext's times are for the bill's quantity. Its materials' quantities differ from row to row."""
    counts = table.of_kind("frequency") if table.system == "ERPNext" else []
    plain = [column for column in counts if "(" not in column.header and len(set(table.entries(column))) <= 1]
    return table.of_kind("bill_quantity") or plain


def _rating_and_allowance(table: Proposal, stage: str | None) -> None:
    """What a time holds already is left alone."""
    allowances = table.candidates("allowance") if stage != "standard" or "allowance" in table.stated else []
    allowances = [c for c in allowances if vocabulary.total_label(c.header) is not None] or allowances
    table.give("allowance", [c for c in allowances if c.meaning.unit not in UNIT_SECONDS] or allowances)
    if stage not in ("standard", "normal") or "rating" in table.stated:
        table.pick("rating", "rating", *(["pace"] if stage == "observed" or allowances else []))
    if stage == "standard" and not table.of("rating", "allowance"):
        table.recast(table.of_kind("rating", "pace", "allowance"), "summary")


def _categories(table: Proposal) -> list[Column]:
    """Their headers are many and vague, so the cells tell: most of their words name a category."""
    free = table.unused(table.of_kind("category", "kind", None, "time"))
    words = {column: set(map(vocabulary.key, set(table.entries(column)))) for column in free}
    return [column for column, own in words.items() if 2 * len(own & CATEGORY_WORDS.keys()) > len(own)]


def _sequence(table: Proposal) -> list[Column]:
    """SAP's ids and ERPNext's stages give the order too."""
    if "sequence" in table.stated:
        return table.candidates("sequence")
    in_use = [column for column in table.of("id", "stage") if column.meaning.role in ("sequence", "stage")]
    columns = (
        (table.of("id") if table.system == "SAP" else []) or table.of_kind("sequence", "stage") or in_use
    )
    texts = table.texts(columns[0]) if columns else []
    # 0 is ERPNext's blank.
    has_gaps = "0" in texts and set(texts) != {"0"} and table.kinds[columns[0]] == "stage"
    return columns if numbers_every_row(texts) and not has_gaps else []
