"""What the sheets beside the tasks hold. Each guesser gives a sheet's columns roles, or passes it on."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from lineshare.importing.guessing.links import are_one_list, find_matrix
from lineshare.importing.guessing.side_sheet import Side
from lineshare.importing.guessing.worker_sheets import prices_training, workers_by_column, workers_by_row
from lineshare.importing.lines.draft import Draft
from lineshare.importing.lines.machines import MACHINE_FIELDS
from lineshare.importing.lines.other_sheets import STATION_FIELDS, is_form, pairs_in, takts_on
from lineshare.importing.lines.stations import station_key
from lineshare.importing.lines.targets import EFFICIENCY
from lineshare.importing.options import Ambiguous, quoted
from lineshare.importing.tables.facts import facts_in, unit_on
from lineshare.importing.tables.header import counts_up
from lineshare.model.errors import Fault, InvalidInput

ON_A_SHEET = "/sheets"
"""The pointer of a fault that names its sheet."""
# Which end of a pair comes first. Beside Before, After is the later task, though alone it lists predecessors.
_ENDS = {"earlier": -1, "predecessors": 0, "later": 2, "successors": 2}


def propose_sheets(sides: list[Side], draft: Draft) -> Iterator[tuple[str, Side]]:
    """Each that a guesser knows, with its role. Read it before asking for the next, which may refer to it."""
    waiting = list(sides)
    for role, guess in _GUESSERS:
        for side in [side for side in waiting if side.stated_role in (None, role)]:
            with on_sheet(side):
                is_known = guess(attempt := side.afresh(), draft)
            if is_known:
                waiting.remove(side)
                yield role, attempt
    for side in (side for side in waiting if side.stated_role):
        with on_sheet(side):
            raise InvalidInput(f"it is not laid out as the template has its {side.stated_role}.")


@contextmanager
def on_sheet(side: Side) -> Iterator[None]:
    """Faults name the sheet, and a way round it. No option speaks of it, but for the decimal mark."""
    try:
        yield
    except InvalidInput as error:
        if isinstance(error, Ambiguous) and error.option == "decimal":
            raise
        faults = (
            [replace(error.faults[0], detail=error.cause)] if isinstance(error, Ambiguous) else error.faults
        )
        name = quoted(side.name)
        placed = [
            replace(fault, pointer=ON_A_SHEET, detail=f"Sheet {name}: {fault.detail}") for fault in faults
        ]
        way_out = f"To read the line without that sheet, set the option skip_sheets to {name}."
        raise InvalidInput([*placed, Fault("/skip_sheets", way_out)]) from None


def _matrix(side: Side, draft: Draft) -> bool:
    """Tasks against tasks, with marks."""
    if (label := find_matrix(side)) is None:
        return False
    side.roles |= {"id": [label], "matrix": side.all_of_kind("matrix")}
    return side.names_tasks(label, draft)


def _groups(side: Side, draft: Draft) -> bool:
    side.roles |= {rule: side.of_kind(rule) for rule in ("together", "apart")}
    return bool(side.used)


def _pairs(side: Side, draft: Draft) -> bool:
    """From and To, or a task and its predecessors, or two columns of tasks with no headers."""
    if len(first := side.header.row.filled) == 2 and all(map(draft.links.references.find, first)):
        side.take_headers_for_data()
        side.recast(side.columns[:1], "earlier")
        side.recast(side.give("unheaded", side.columns)[1:2], "later")
    by_kind = [own if are_one_list(own) else own[:1] for kind in _ENDS if (own := side.of_kind(kind))]
    is_bare = len(side.columns) == 2 and not side.all_of_kind("name", "number")
    if not (by_kind or side.topic == "precedence" or (is_bare and _is_chained(side, draft))):
        return False
    free = side.of_kind("id", "task", "name", "number", "process", None)[:10]
    free = [column for column in free if side.names_tasks(column, draft)]
    # A column that counts the links names tasks only by chance.
    free = [c for c in free if not (free[2:] and side.kinds[c] is None and counts_up(side.texts(c)))]
    ends = [*by_kind, *([column] for column in free)][:2]
    ends = ends if len(ends) != 1 else [[column] for column in side.of_kind(*_ENDS)[:2]]
    ends.sort(key=lambda end: (_ENDS.get(side.kinds[end[0]] or "", 1), not side.kinds[end[0]], end[0].index))
    columns = [column for end in ends for column in end]
    side.roles |= dict(zip(("earlier", "later"), ends, strict=False)) if by_kind else {"unsure_end": columns}
    # Pairs have both of their ends, but a line's first task has nothing before it.
    if by_kind[1:] and any(len(side.entries(end[0])) < len(side.rows) for end in ends):
        columns += side.give("between", [c for c in free if side.kinds[c] not in (None, "number")][:1])
    side.give("id", [column for column in columns if side.kinds[column] not in _ENDS or side.of("unheaded")])
    others = (
        c
        for c in side.unused(side.of_kind(None, "needs", "observation")[:10])
        if not counts_up(side.texts(c))
    )
    if lost := [column for column in others if side.names_tasks(column, draft)]:
        side.warn(f"{quoted(*lost)} names tasks too, and was not read. Head it Predecessor 2, if it is that.")
    return len(ends) == 2 and any(side.names_tasks(column, draft) for column in columns)


def _is_chained(side: Side, draft: Draft) -> bool:
    """Under unknown headers, pairs are precedence only if a task comes in more than one of them."""
    left, right = (set(side.texts(column)) for column in side.columns)
    is_plain = all(c.meaning.role in (None, "task") and not c.meaning.unit for c in side.columns)
    return is_plain and bool(left & right) and all(map(draft.links.references.find, left | right))


def _pairs_in_one_cell(side: Side, draft: Draft) -> bool:
    if len(side.give("pairs", side.columns)) != 1:
        return False
    row_count = len(side.rows) + 1
    if pairs_in(side.text(side.header.row, side.columns[0]), draft):
        side.take_headers_for_data()
    return 2 * sum(bool(pairs_in(text, draft)) for text in side.texts(side.columns[0])) >= max(2, row_count)


def _assignment(side: Side, draft: Draft) -> bool:
    """Which tasks each station does, where the table of tasks does not say."""
    if not (stations := side.of_kind("station")[:1]) or any(
        "station" in task for task in draft.tasks.values()
    ):
        return False
    tasks = [column for column in side.of_kind("id", "task", "name") if side.names_tasks(column, draft)]
    side.roles |= {"station": stations, "tasks": tasks[:1]}
    if tasks:
        _list_of_stations(side, set(map(station_key, side.entries(*stations))))
    return bool(tasks)


def _list_of_stations(side: Side, known: Collection[str]) -> bool:
    """A row for each station. `known` has the keys of those that have tasks."""
    is_called_so = side.topic == "stations"
    labels = side.of_kind("station", *(("id", "name", "number") if is_called_so else ()))
    fields = side.of_kind(*STATION_FIELDS)
    has_workers = side.of_kind("operator") and not is_called_so and fields == side.of_kind("speed")
    if not labels or has_workers or not (fields or (is_called_so and known)):
        return False
    label = max(labels, key=lambda column: sum(station_key(name) in known for name in side.entries(column)))
    keys = [station_key(name) for name in side.entries(label)]
    if len(set(keys)) < len(keys) or (known and set(keys).isdisjoint(known)):
        return False
    side.roles |= {"name": [label], **{role: side.of_kind(role) for role in STATION_FIELDS}}
    side.pick("sequence")
    return True


def _machines(side: Side, draft: Draft) -> bool:
    if not side.give("name", side.of_kind("needs")[:1]) or side.of_kind("task", "station"):
        return False
    side.roles |= {role: side.all_of_kind(role)[-1:] for role in MACHINE_FIELDS}
    if not side.of("owned") and (counts := side.give("owned", side.of_kind("frequency")[:1])):
        side.warn(f"{quoted(*counts)} was read as the number that the plant owns.")
    return bool(side.of(*MACHINE_FIELDS))


def _settings(side: Side, draft: Draft) -> bool:
    side.give("target" if side.topic == "targets" else "setting", side.columns)
    rows = side.sheet.rows
    return bool(takts_on(side, draft) or is_form(side) or unit_on(rows) or any(facts_in(rows, [EFFICIENCY])))


# In this order, since stations come before their workers, and workers before their skills.
_GUESSERS: tuple[tuple[str, Callable[[Side, Draft], bool]], ...] = (
    ("precedence", _matrix),
    ("groups", _groups),
    ("stations", _assignment),
    ("precedence", _pairs),
    ("precedence", _pairs_in_one_cell),
    ("stations", lambda side, draft: _list_of_stations(side, draft.station_names())),
    ("equipment", _machines),
    ("workers", lambda side, draft: not prices_training(side) and workers_by_row(side, draft)),
    ("skills", lambda side, draft: not prices_training(side) and workers_by_column(side, draft)),
    ("training costs", lambda side, draft: prices_training(side) and workers_by_row(side, draft)),
    ("training costs", lambda side, draft: prices_training(side) and workers_by_column(side, draft)),
    ("settings", _settings),
)
