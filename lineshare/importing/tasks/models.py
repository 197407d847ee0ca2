"""The models of a table with a column of times for each, and their mix."""

import re

from lineshare.importing import vocabulary
from lineshare.importing.options import Ambiguous, Options, quoted
from lineshare.importing.sources.sheet import Row, as_text
from lineshare.importing.tables.table import Column, Table, headers
from lineshare.importing.tables.values import Unreadable, is_blank
from lineshare.importing.tasks.times import Times

_PERCENTAGE = re.compile(r"\d[\d.,]* ?%")
_FREE = (None, "other_time", "one_model", "observation", "one_station", "product")


def model_key(name: str) -> str:
    """Alike for `Model A (s)`, `Time A` and `a`."""
    return _own_name(name).casefold()


def _own_name(header: str) -> str:
    if name := vocabulary.model_name(header):
        return name
    words = vocabulary.without_unit(header).replace("_", " ").split()
    return " ".join(w for w in words if len(w) < 3 or vocabulary.meaning(w).role != "time") or header


def claim_listed_models(table: Table, listed: dict[str, float]) -> None:
    """Columns that are named after the models of another sheet are those models' times."""
    keys = set(map(model_key, listed))
    columns = [c for c in table.columns if model_key(c.header) in keys and c.meaning.role in _FREE]
    if len(columns) > 1 and "model_columns" not in table.options:
        table.recast(columns, "one_model")


def read_mix(table: Table, times: Times, listed: dict[str, float]) -> tuple[dict[str, float], bool]:
    """Each model's demand, and whether it was `listed`. A row of demands is left out of the tasks."""
    columns = [source.column for source in times.by_model]
    if not columns:
        if "model_mix" in table.options:
            raise Ambiguous("A mix was given, but no columns of models were found.", "model_columns", ())
        return {}, False
    names = [_own_name(column.header) for column in columns]
    names = names if len(set(names)) == len(names) else headers(columns)
    spelled = {model_key(name): name for name in listed}
    is_listed = all(model_key(name) in spelled for name in names)
    if times.single and not is_listed and not any(map(table.entries, columns)):
        times.by_model.clear()
        return {}, False
    if is_listed:
        names = [spelled[model_key(name)] for name in names]
        if timeless := [name for name in listed if name not in names]:
            table.warn(
                f"The models {quoted(timeless)} have no column of times, and were left out of the mix."
            )
    in_table = _from_row(table, columns) or _from_headers(table, columns)
    demands = given_mix(table.options, names) or ([listed[name] for name in names] if is_listed else in_table)
    if not demands:
        table.warn(
            f"The file states no mix for the models {quoted(names)}, so they count equally. "
            "The option model_mix gives their demands, and the option time_column picks one model."
        )
    return dict(zip(names, demands or [1] * len(names), strict=True)), is_listed


def given_mix(options: Options, names: list[str]) -> list[float]:
    """The demands that the options give; none if they give none."""
    if "model_mix" not in options:
        return []
    parts = re.split(r"[\s,;:/]+", options["model_mix"].replace("%", "").strip())
    if len(parts) != len(names) or not all(re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", part) for part in parts):
        raise Ambiguous(f"The mix needs a number for each of {quoted(names)}, as in 60,40.", "model_mix", ())
    return list(map(float, parts))


def _from_row(table: Table, columns: list[Column]) -> list[float]:
    indexes = {column.index for column in columns}
    ends = [*table.header.above, *table.rows[:3], *table.rows[-5:]]
    row = next((row for row in ends if _states_demands(row, indexes)), None)
    if row is None:
        return []
    if row in table.rows:
        table.leave_out({row.number: "the models' demands"})
    return [table.number(row, column) or 0 for column in columns]


def _states_demands(row: Row, indexes: set[int]) -> bool:
    labels = [as_text(cell) for at, cell in enumerate(row.cells) if at not in indexes and not is_blank(cell)]
    entries = [as_text(row.cell(at)) for at in indexes]
    roles = [vocabulary.meaning(label).role for label in labels if not label[:1].isdecimal()]
    is_labelled = len(roles) == 1 and roles[0] in ("demand", "frequency", "rate")
    return any(entries) and (is_labelled or all(map(_PERCENTAGE.fullmatch, entries)))


def _from_headers(table: Table, columns: list[Column]) -> list[float]:
    found = [share[0] for column in columns if (share := _PERCENTAGE.search(column.header))]
    try:
        return [100 * table.numbers.amount(share) for share in found] if len(found) == len(columns) else []
    except Unreadable:
        return []
