"""The kinds of machine: their prices, how many the plant owns, and whether each operator needs one."""

from lineshare.importing.lines.draft import Draft, Fields
from lineshare.importing.options import NO_COLUMN, Ambiguous, quoted
from lineshare.importing.sources.sheet import Row
from lineshare.importing.tables.table import Table
from lineshare.importing.tables.values import is_blank
from lineshare.importing.vocabulary import WORDS, key
from lineshare.model.errors import InvalidInput

MACHINE_FIELDS = ("cost", "owned", "per_operator")


def read_list(side: Table, draft: Draft) -> None:
    """A row for each kind."""
    spelling = {key(kind): kind for task in draft.tasks.values() for kind in task.get("needs", ())}
    spelling |= {kind: kind for kind in spelling.values()}
    for row in side.rows:
        name = side.text(row, side.one("name"))
        if name and key(name) not in WORDS["by_hand"] and (fields := _fields(side, row)):
            kind = spelling.get(name) or spelling.get(key(name), name)
            draft.line.setdefault("equipment", []).append({"id": kind, **fields})


def _fields(table: Table, row: Row) -> Fields:
    fields: Fields = {}
    for role in MACHINE_FIELDS:
        text = table.text(row, column := table.one(role))
        if role == "cost" and key(text) in WORDS["cannot"] | WORDS["nothing"]:
            fields[role] = None
        elif not is_blank(text):
            fields[role] = (table.flag if role == "per_operator" else table.number)(row, column)
    return fields


def read_stock_column(table: Table, draft: Draft, ids: list[str]) -> None:
    """In the table of tasks, beside each one's machine."""
    if not (column := table.one("owned")):
        return
    owned: dict[str, float] = {}
    for task_id, row in zip(ids, table.rows, strict=True):
        kinds, count = draft.tasks[task_id].get("needs", ()), table.number(row, column)
        if count is not None and len(kinds) > 1:
            table.fault(row, column, "the task has several machines. List their stock on a sheet of its own.")
        elif count is not None and kinds and owned.setdefault(kinds[0], count) != count:
            table.fault(row, column, f"an earlier row has {owned[kinds[0]]:g} of {quoted(*kinds)}.")
    draft.line["equipment"] = [{"id": kind, "owned": count} for kind, count in owned.items()]


def complete_kinds(table: Table, draft: Draft) -> None:
    """Apply the option per_operator, and say what was assumed."""
    listed: dict[str, Fields] = {}
    for kind in draft.line.pop("equipment", ()):
        if any(
            listed.setdefault(kind["id"], kind).setdefault(n, own) != own for n, own in list(kind.items())
        ):
            raise InvalidInput(f"The machine {quoted(kind['id'])} is listed twice, with different figures.")
    needed = list(dict.fromkeys(kind for task in draft.tasks.values() for kind in task.get("needs", ())))
    if "per_operator" in table.options:
        chosen = _chosen_kinds(table.options["per_operator"], needed)
        for name in (name for name in needed if name in chosen or name in listed):
            listed.setdefault(name, {"id": name})["per_operator"] = name in chosen
    elif needed and not any("per_operator" in kind for kind in listed.values()):
        table.warn(
            "Each station counts as needing one of each of its machines, however many operators it has. "
            "If each operator needs their own, as at a sewing machine, set the option per_operator to all."
        )
    if unpriced := [name for name, kind in listed.items() if "owned" in kind and "cost" not in kind]:
        table.warn(f"These machines have a stock but no price, so no more can be added: {quoted(*unpriced)}.")
    draft.line["equipment"] = [{"cost": None if "owned" in kind else 0} | kind for kind in listed.values()]


def _chosen_kinds(option: str, needed: list[str]) -> set[str]:
    by_key = {key(kind): kind for kind in needed}
    names = [option] if key(option) in by_key else option.split(",")
    if all(key(name) in by_key for name in names):
        return {by_key[key(name)] for name in names}
    if key(option) in {NO_COLUMN, *WORDS["no"]}:
        return set()
    if key(option) in {"all", *WORDS["yes"]} and needed:
        return set(needed)
    cause = f"No task needs {quoted(*(name for name in names if key(name) not in by_key))}."
    raise Ambiguous(
        cause if needed else "No task needs a machine.",
        "per_operator",
        ["all"] * bool(needed) + [NO_COLUMN, *needed],
    )
