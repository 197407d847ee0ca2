from rich.console import Console

from lineshare_cli.views.solve import show
from tests.design.helpers import WORKED_EXAMPLE, line_of, solved


def shown(line, **fields):
    console = Console(width=120, record=True)
    show(console, {"line": line, **fields}, solved(line, **fields))
    return " ".join(console.export_text().split())


def test_it_shows_before_and_after_the_sharing_and_the_frontier():
    text = shown(WORKED_EXAMPLE, goal="frontier")
    for words in ("Cycle time (s) 54 44", "S2 46 44 C, D, E (66.7%)", "C S1 moved to S2", "18 47 76.6"):
        assert words in text


def test_without_a_plan_it_gives_the_reason():
    assert "The best reachable is 44 s" in shown(WORKED_EXAMPLE, goal="min_cost", cycle_time=1)


def test_ids_stay_text_and_may_be_numbers():
    text = shown(line_of({"[red]\x1b": 5, 7: 4}, {"C": 1}))
    assert "[red]\\x1b" in text
    assert "7 S1 moved to S2" in text
