"""The guessers for a table of tasks, in their order. Each one leaves alone what the user has stated."""

from lineshare.importing.guessing import (
    fields,
    kinds,
    labels,
    links,
    models,
    outline,
    plan,
    repeats,
    rows,
    steps,
    times,
)
from lineshare.importing.guessing.proposal import Proposal
from lineshare.importing.guessing.side_sheet import Side
from lineshare.importing.lines import selection
from lineshare.model.limits import MAX_TASKS


def propose_tasks(table: Proposal, sides: list[Side], *, with_rows: bool) -> Side | None:
    """Give roles to the columns, and if asked to the rows. Returns the sheet that lists the models."""
    if with_rows:
        rows.find_stray_rows(table)
    rows.check_widths(table)
    is_plan = plan.propose_plan(table, with_rows=with_rows)
    links.find_matrix_among_tasks(table)
    kinds.correct_kinds(table)
    rows.find_products(table)
    table.narrow(number for number, each in table.row_roles.items() if each.role != "task")
    selection.check_count(table, most=4 * MAX_TASKS)
    listing = models.claim_listed_models(table, sides)
    own_times = times.propose_times(table)
    links.propose_lists(table)
    if with_rows and not is_plan:
        models.find_row_of_demands(table)
        repeats.find_rows_of_one_task(table, own_times)
    labels.propose_labels(table)
    if with_rows:
        outline.find_rows_around_tasks(table, own_times)
        steps.find_steps(table, own_times)
    rows.find_marked_rows(table, own_times)
    if with_rows:
        rows.find_setup_rows(table, own_times)
    times.ask_about_shared_rows(table, own_times)
    links.propose_stages(table)
    fields.propose_fields(table, own_times)
    return listing
