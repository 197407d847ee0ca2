"""The models of a table with a column of times for each, and their mix."""

import re

from lineshare.importing import vocabulary
from lineshare.importing.options import Ambiguous, Options, listed_mix, quoted
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import Unreadable, is_blank


def model_key(name: str) -> str:
    """Alike for `Model A (s)`, `Time A` and `a`."""
    return _own_name(name).casefold()


def _own_name(header: str) -> str:
    if name := vocabulary.model_name(header):
        return name
    words = vocabulary.without_unit(header).replace("_", " ").split()
    return " ".join(w for w in words if len(w) < 3 or vocabulary.meaning(w).role != "time") or header


def listed_demands(side: Table) -> dict[str, float]:
    """The demand of each model on a sheet that lists them: a row for each, or a column."""
    if demand := side.one("demand"):
        pairs = [(side.text(row, side.one("name")), row.cell(demand.index)) for row in side.rows]
    else:
        pairs = [(c.header, row.cell(c.index)) for row in side.rows_as("demand") for c in side.of("model")]
    try:
        return {name: side.numbers.amount(cell) for name, cell in pairs if name}
    except Unreadable:
        return {}


def demands_of(names: list[str], listed: dict[str, float]) -> list[float]:
    """Those of these models; none unless all of them are listed."""
    by_key, keys = {model_key(name): demand for name, demand in listed.items()}, list(map(model_key, names))
    return [by_key[key] for key in keys] if by_key.keys() >= set(keys) else []


def model_names(table: Table) -> list[str]:
    """Those of the models' columns, as short as tells them apart."""
    names = [_own_name(column.header) for column in table.of("model")]
    return names if len(set(names)) == len(names) else list(map(str, table.of("model")))


def read_mix(table: Table, listed: dict[str, float]) -> dict[str, float]:
    """Each model's demand: from the options, the sheet that has them `listed`, a row, or the headers."""
    if not (names := model_names(table)):
        if "model_mix" in table.options:
            raise Ambiguous("A mix was given, but no columns of models were found.", "model_columns", ())
        return {}
    if not listed and table.of("time") and not any(map(table.entries, table.of("model"))):
        return {}
    if listed:
        spelled = {model_key(name): name for name in listed}
        names = [spelled[model_key(name)] for name in names]
        if timeless := [name for name in listed if name not in names]:
            table.warn(
                f"The models {quoted(*timeless)} have no column of times, and were left out of the mix."
            )
    demands = given_mix(table.options, names) or (
        [listed[name] for name in names] if listed else _in_table(table)
    )
    if not demands:
        table.warn(
            f"The file states no mix for the models {quoted(*names)}, so they count equally. "
            "The option model_mix gives their demands, and the option time_column picks one model."
        )
    return dict(zip(names, demands or [1] * len(names), strict=True))


def given_mix(options: Options, names: list[str]) -> list[float]:
    """The demands that the options give; none if they give none."""
    if "model_mix" not in options:
        return []
    parts = listed_mix(options["model_mix"])
    if len(parts) != len(names) or not all(re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", part) for part in parts):
        raise Ambiguous(f"The mix needs a number for each of {quoted(*names)}, as in 60,40.", "model_mix", ())
    return list(map(float, parts))


def _in_table(table: Table) -> list[float]:
    columns = table.of("model")
    if rows := table.with_titles().rows_as("demand"):
        if blank := [column for column in columns if is_blank(rows[0].cell(column.index))]:
            table.warn(f"Row {rows[0].number} has no demand under {quoted(*blank)}, so that counts as 0.")
        return [table.number(rows[0], column) or 0 for column in columns]
    found = [share[0] for column in columns if (share := vocabulary.PERCENTAGE.search(column.header))]
    try:
        return [100 * table.numbers.amount(share) for share in found] if len(found) == len(columns) else []
    except Unreadable:
        return []
