"""Several rows for one task: its further timings, its resources, or the rest of its lists."""

from collections import Counter, defaultdict
from itertools import groupby

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.rows import setup_by_kind
from lineshare.importing.lines.selection import unseen_rows
from lineshare.importing.lines.times import Times
from lineshare.importing.options import Ambiguous, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.header import LABEL_KINDS
from lineshare.importing.tables.table import Column

_MOST_UNKNOWN_COLUMNS = 10
_Key = tuple[str, ...]


def find_rows_of_one_task(table: Proposal, times: Times) -> None:
    """Fold them into the task's first row."""
    _fold_lists(table)
    wanted = table.options.get("repeated_rows")
    labels = table.candidates("name", "name", "task", "process") or table.candidates("id", "id", "number")
    if wanted not in (None, "tasks") and (not labels or times.by_station):
        raise Ambiguous("No column names the tasks that repeat.", "name_column", table.columns)
    if wanted != "tasks" and labels and not times.by_station:
        if (keys := _repeating_keys(table, times, labels)) and (set_up := setup_by_kind(table)):
            table.leave_out("inactive", set_up)
            keys = _repeating_keys(table, times, labels)
        if keys and not _fold_resources(table, keys):
            _fold_timings(table, times, keys, labels[0])


def _fold_lists(table: Proposal) -> None:
    """Odoo writes each further value of a list on a row of its own, which holds nothing else."""
    lists = {column.index for column in (*table.of("predecessors", "successors"), *table.of_kind("needs"))}
    others = {c.index for c in table.columns} - lists - {c.index for c in table.of_kind("product", "item")}
    groups: list[list[int]] = []
    for row in table.header.below if lists else ():
        if groups and all(row.cell(at) == "" for at in others) and any(row.cell(at) != "" for at in lists):
            groups[-1].append(row.number)
        else:
            groups.append([row.number])
    in_view = {row.number for row in table.rows}
    table.fold([n for n in group if n in in_view] for group in groups if group[0] in in_view)
    orphans = (n for first, *others in groups if first not in in_view for n in others if n in in_view)
    table.leave_out("note", dict.fromkeys(orphans, "it continues a row that was left out"))


def _repeating_keys(table: Proposal, times: Times, labels: list[Column]) -> dict[int, _Key]:
    """By position, each timed row's labels and station; none if no two rows have the same."""
    every = list(zip(*map(table.filled_down, (*labels, *table.candidates("station"))), strict=True))
    counts, unseen = Counter(every), unseen_rows(table, labels[0])

    def is_timing(at: int) -> bool:
        row = table.rows[at]
        return not (
            times.is_blank(row) or row.number in unseen or "" in map(vocabulary.total_label, row.filled)
        )

    repeated = [task for at, task in enumerate(every) if counts[task] > 1 and is_timing(at)]
    return (
        {at: task for at, task in enumerate(every) if is_timing(at)}
        if len(set(repeated)) < len(repeated)
        else {}
    )


def _fold_resources(table: Proposal, keys: dict[int, _Key]) -> bool:
    """If the user has said how an operation's rows make its time; otherwise ask, or warn."""
    wanted, cycle = table.options.get("repeated_rows"), _cycle_column(table, keys)
    is_counted = cycle and any(map(str.isdecimal, "".join(table.entries(cycle))))
    if wanted == "mean" or (is_counted and not wanted) or not (operations := _operations(table, keys)):
        return False
    if wanted:
        table.fold([row.number for row in rows] for rows in operations)
        return True
    cause = (
        f"Rows {operations[0][0].number} and {operations[0][1].number} are one operation. Where they "
        "are a machine and its operator, who work at once, the longest counts."
    )
    question = Ambiguous(cause, "repeated_rows", ("longest", "sum", "mean", "tasks"))
    # A resource is called Labour or Operator, say. And links could not tell two tasks with one id apart.
    said = {vocabulary.meaning(text).role for row in operations[0] for text in row.filled}
    ids = {tuple(table.text(row, c) for c in table.of_kind(*LABEL_KINDS)) for row in operations[0]}
    if said & {"time", "operator"} or (table.of("predecessors", "successors") and len(ids) == 1):
        raise question
    table.warn(question.faults[0].detail)
    return False


def _fold_timings(table: Proposal, times: Times, keys: dict[int, _Key], label: Column) -> None:
    wanted, cycle, counts = (
        table.options.get("repeated_rows"),
        _cycle_column(table, keys),
        Counter(keys.values()),
    )
    all_repeat = min(counts.values()) > 1
    is_observed = vocabulary.stage_of_time(times.sources[0].column.header) == "observed"
    if cycle is None and wanted is None and not (all_repeat and is_observed):
        if len(keys) >= 2 * len(counts) > 2 and 2 * sum(count > 1 for count in counts.values()) > len(counts):
            table.warn(
                f"{'Every' if all_repeat else 'Nearly every'} name under {quoted(label)} comes "
                "more than once, and each row was read as a task. If they are timings of one task, set the "
                "option repeated_rows to mean."
            )
        return
    cycles = table.filled_down(*table.give("cycle", [cycle])) if cycle else None
    # An element that comes twice in each cycle is two tasks.
    seen: Counter[tuple[_Key, str]] = Counter()
    groups: dict[tuple[_Key, int], list[int]] = defaultdict(list)
    for at, task in keys.items():
        turn = (task, cycles[at] if cycles else str(at))
        seen[turn] += 1
        groups[task, seen[turn]].append(table.rows[at].number)
    table.fold(groups.values())
    if wanted in ("longest", "sum"):
        return
    table.warn(
        f"Rows of one task{f', told apart by {quoted(cycle)},' if cycle else ''} were read as its "
        "timings, which give its mean and cv. If each is a task, set the option repeated_rows to tasks; "
        "if they are a machine and its operator, to longest."
    )


def _operations(table: Proposal, keys: dict[int, _Key]) -> list[list[Row]]:
    """Neighbours with the same name and the same number, as an ERP lists an operation's resources."""
    has_names = table.candidates("name", "name", "task", "process")
    codes = [column for column in table.of_kind("task", "number") if table.is_numeric(column)]
    numbers = [*table.candidates("sequence"), *table.candidates("id"), *codes]
    numbers = numbers if set(has_names) - set(numbers) else []
    texts = {at: table.text(table.rows[at], numbers[0]) for at in keys} if numbers else {}
    runs = groupby((at for at in texts if texts[at]), lambda at: (keys[at], texts[at]))
    return [rows for _, run in runs if len(rows := [table.rows[at] for at in run]) > 1]


def _cycle_column(table: Proposal, keys: dict[int, _Key]) -> Column | None:
    """One that says it counts cycles, or any other whose every value has each task once."""
    tasks = len(set(keys.values()))
    for column in table.of_kind("cycle", "number", "not_time", None)[:_MOST_UNKNOWN_COLUMNS]:
        values = table.filled_down(column)
        cycles, pairs = {values[at] for at in keys}, {(task, values[at]) for at, task in keys.items()}
        is_complete = tasks > 1 and len(pairs) == len(keys) == tasks * len(cycles)
        numbered = sum(any(map(str.isdecimal, cycle)) for cycle in cycles)
        is_counted = table.kinds[column] == "cycle" and 2 * numbered > len(cycles)
        if len(cycles) > 1 and (is_complete or (is_counted and len(pairs) > tasks)):
            return column
    return None
