"""Columns that could each hold the times: whether they agree, and what to ask if none stands out."""

from collections.abc import Iterable
from contextlib import suppress
from statistics import fmean

from lineshare.importing import vocabulary
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.options import UNIT_SECONDS, Ambiguous, quoted
from lineshare.importing.tables.table import Column
from lineshare.importing.tables.time_column import TimeColumn
from lineshare.importing.tables.values import Unreadable

MOST_RIVALS = 12
_ROWS_SAMPLED = 200
_MOST_APART = 3
_ROWS_THAT_RISE_BY_CHANCE = 4


def holds_work(table: Proposal, column: Column) -> bool:
    """Whether the column is one of figures, and not all of them are 0."""
    return table.is_numeric(column) and any(entry.strip("0.,:- ") for entry in table.entries(column))


def is_result_of_a_study(column: Column) -> bool:
    """Such as an average or a standard time."""
    return bool(vocabulary.stage_of_time(column.header)) or vocabulary.hints_at("average", column.header)


def is_part_of_a_time(table: Proposal, column: Column) -> bool:
    """Such as Walking, or VA (s)."""
    is_timed = column.meaning.unit in UNIT_SECONDS or column.meaning.term in vocabulary.WORDS["kind_of_work"]
    return is_timed and table.kinds[column] is None and vocabulary.total_label(column.header) is None


def best_of(table: Proposal, rivals: list[Column], others: list[Column]) -> Column:
    """The most exact, if they agree. A question offers the `others` too."""
    if len(rivals) + len(others) <= MOST_RIVALS:
        best, *rest = [TimeColumn(table, column) for column in rivals]
        if rest:
            best, *rest = sorted([best, *rest], key=lambda s: (s.unit is None, s.unit != "s", _rounding(s)))
        if all(agree(best, rival) for rival in rest):
            return best.column
    columns = list(dict.fromkeys([*rivals, *others]))
    told_apart = [set(vocabulary.words(column.header)) for column in columns]
    own_words = {word for each in told_apart for word in each - set.intersection(*told_apart)}
    is_known = any(
        len(word) > 1 and (vocabulary.meaning(word).role or word in vocabulary.WORDS["kind_of_work"])
        for word in own_words
    )
    if all(table.kinds[c] == "other_time" and not is_result_of_a_study(c) for c in columns) and not is_known:
        raise _several_times(table, "More than one column could give the time.", columns, [])
    cause = "More than one column could give the time, and they disagree."
    hint = "(If they are the times of several models, name them in the option model_columns.)"
    raise Ambiguous(f"{cause} {hint}", "time_column", columns)


def _rounding(source: TimeColumn) -> float:
    return min((time.rounding for row in source.table.rows if (time := source.peek(row))), default=0)


def agree(best: TimeColumn, rival: TimeColumn) -> bool:
    """Whether they hold the same times but for rounding. A rival with no unit may be in any."""
    pairs = [(best.peek(row), rival.peek(row)) for row in best.table.rows]
    both = [(one, other) for one, other in pairs if one and other]
    if not both or any(other and not one for one, other in pairs):
        return False
    own, others = _rounding(best), _rounding(rival)
    factors: Iterable[float] = UNIT_SECONDS.values() if rival.unit is None else [1]
    same_digits = own == others and both[0][0].unit == both[0][1].unit
    for factor in factors:
        slack = 0 if same_digits and factor == 1 else max(own, others * factor) * 1.001
        if all(abs(one.value - other.value * factor) <= slack + 1e-9 * one.value for one, other in both):
            return True
    return False


def no_times(table: Proposal) -> Ambiguous:
    """The question where no header names a time. The likeliest columns come first."""
    parts = [column for column in table.columns if is_part_of_a_time(table, column)]
    figures = [c for c in table.of_kind(None, "cycle", "rate") if _holds_times(table, c)]
    are_kinds = any(column.meaning.term in vocabulary.WORDS["kind_of_work"] for column in parts)
    cause, sums = "No column of task times was found.", ["+".join(map(str, parts))] * (len(parts) > 1)
    figures.sort(key=lambda column: column.meaning.unit is None)
    others = [column for column in figures if table.kinds[column] is None]
    if len(others) > 1 and not are_kinds:
        if _are_alike(table, others):
            return _several_times(table, cause, others, sums)
        cause += " (If several columns hold the times of models, name them in the option model_columns.)"
    if rates := [column for column in figures if table.kinds[column] == "rate"]:
        cause += f" {quoted(*rates)} is a rate of output; if it is chosen, times are worked out from it."
    return Ambiguous(cause, "time_column", [*sums, *(figures or table.columns)])


def _figures_in(table: Proposal, column: Column) -> list[float]:
    values = []
    for row in table.rows[:_ROWS_SAMPLED]:
        with suppress(Unreadable):
            values.append(table.numbers.time(row.cell(column.index)).value)
    return values


def _holds_times(table: Proposal, column: Column) -> bool:
    """A code may start with a digit too."""
    values, entries = _figures_in(table, column), table.entries(column)[:_ROWS_SAMPLED]
    return any(values) and 2 * len(values) > len(entries)


def _are_alike(table: Proposal, columns: list[Column]) -> bool:
    """Models take about as long as each other; a count, an id or a clock beside a time does not."""
    figures = [_figures_in(table, column) for column in columns]
    if any(len(own) > _ROWS_THAT_RISE_BY_CHANCE and own == sorted(set(own)) for own in figures):
        return False
    means = [fmean(filter(None, own)) for own in figures]
    has_one_unit = len({column.meaning.unit for column in columns}) == 1
    return has_one_unit and max(means) <= _MOST_APART * min(means)


def _several_times(table: Proposal, cause: str, columns: list[Column], sums: list[str]) -> Ambiguous:
    """Columns of figures side by side are most often models; adding them up would be far off."""
    cause += (
        f" If {quoted(*columns)} are the times of several models, name them as such. (The option "
        "observation_columns takes them for repeated timings, and the option time_column picks one"
        f"{''.join(f', or adds them up as {quoted(each)}' for each in sums)}.)"
    )
    return Ambiguous(cause, "model_columns", [table.letters(columns)])
