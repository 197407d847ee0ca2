"""Random edits by keyboard, paste and mouse change the cells meant; undo and files give it all back."""

import copy
import random

import pytest

from tests.service.browser import (
    board,
    cell,
    drag,
    enter,
    keys,
    open_line,
    paste_cells,
    press,
    saved,
    state,
    tab,
    task,
)

STATIONS = ["Frame", "Drive", "Pack, and ship"]
LINE = {
    "name": "Random",
    "stations": [{"id": name} for name in STATIONS],
    "tasks": [{"id": f"T{n}", "time": 10 + n, "station": STATIONS[n // 3]} for n in range(9)],
}
# Each run is of columns that stand side by side.
RUNS = [
    {"name": "Name", "time": "Time", "station": "Station"},
    {"share_cost": "Share cost", "move_cost": "Move cost"},
]


def drawn(draw, field):
    """A value, and one of the ways to write it."""
    if field in ("name", "station"):
        text = draw.choice(STATIONS if field == "station" else ["Fit", "=1+1", "Löten 2,5", "<b>"])
        return text, text.lower() if field == "station" else text
    value = draw.randrange(2, 400) / 2
    clock = [f"{value // 60:.0f}:{value % 60:04.1f}"] * (field == "time")
    return value, draw.choice([f"{value:g}", f"{value:g}".replace(".", ","), *clock])


class Editor:
    """Makes one edit on the page, and the same in its own copy of the tasks."""

    def __init__(self, page, draw):
        self.page, self.draw = page, draw
        self.tasks = state(page)["work"]["line"]["tasks"]

    def block(self):
        run = self.draw.choice(RUNS)
        top, left = self.draw.randrange(8), self.draw.randrange(len(run))
        rows = range(top, self.draw.randint(top + 2, min(9, top + 4)))
        fields = list(run)[left : self.draw.randint(left + 1, len(run))]
        return rows, fields, lambda row, field: cell(self.page, f"{run[field]} of task T{row}")

    def go_to(self, control, field):
        control.focus() if field == "station" else control.click()
        keys(self.page, "Escape")

    def type(self):
        rows, (field, *_), at = self.block()
        self.go_to(at(rows[0], field), field)
        keys(self.page, "ArrowDown")
        self.tasks[rows[1]][field], text = drawn(self.draw, field)
        keys(self.page, [text], self.draw.choice(["Enter", "Tab", "ArrowUp", "ArrowRight"]))

    def think_better(self):
        rows, (field, *_), at = self.block()
        self.go_to(at(rows[0], field), field)
        keys(self.page, [drawn(self.draw, field)[1]], self.draw.choice(["Escape", "Control+z"]))
        keys(self.page, *self.draw.choices(["ArrowDown", "ArrowUp", "ArrowLeft", "ArrowRight", "Enter"], k=4))

    def paste(self):
        rows, fields, at = self.block()
        self.go_to(at(rows[0], fields[0]), fields[0])
        lines = []
        for row in rows:
            pairs = [drawn(self.draw, field) for field in fields]
            self.tasks[row].update(zip(fields, (value for value, _ in pairs), strict=True))
            lines.append("\t".join(text for _, text in pairs))
        paste_cells(self.page, "\r\n".join(lines))

    def fill_down(self):
        rows, fields, at = self.block()
        self.go_to(at(rows[0], fields[0]), fields[0])
        if self.draw.random() < 0.5:
            at(rows[-1], fields[-1]).click(modifiers=["Shift"])
        else:
            keys(self.page, *["Shift+ArrowDown"] * (len(rows) - 1), *["Shift+ArrowRight"] * (len(fields) - 1))
        keys(self.page, "Control+d")
        for row in rows[1:]:
            own = self.tasks[row] | {field: self.tasks[rows[0]].get(field) for field in fields}
            self.tasks[row] = {field: value for field, value in own.items() if value is not None}

    def tick(self):
        row = self.draw.randrange(9)
        cell(self.page, f"Shareable of task T{row}").click()
        self.tasks[row]["shareable"] = not self.tasks[row].get("shareable", True)

    def drag(self):
        drag(self.page, f"T{self.draw.randrange(9)}", self.draw.choice(STATIONS), self.draw.random() * 0.9)

    def board_key(self):
        task(self.page, f"T{self.draw.randrange(9)}").focus()
        keys(self.page, self.draw.choice(["s", "s", "Shift+ArrowRight", "Shift+ArrowLeft", "Shift+ArrowUp"]))

    def takt(self):
        enter(
            self.page,
            self.draw.choice(["Demand (units)", "Working time (h)", "Takt (s)"]),
            drawn(self.draw, "cost")[1],
        )

    def form(self):
        tab(self.page, "Improve")
        if self.draw.random() < 0.5 and cell(self.page, "Budget").count():
            enter(self.page, "Budget", self.draw.randrange(1000))
        else:
            self.page.locator("[name=goal]").select_option(
                self.draw.choice(["min_cycle_time", "frontier", "min_cost"])
            )
        tab(self.page, "Tasks")


def meaning(page):
    """All that a state says, whichever way it spells a default."""
    work, question = state(page).values()
    tasks = [{"shareable": True} | each for each in work["line"]["tasks"]]
    places = {each["id"]: each for each in work["places"]}
    return tasks, board(page), places, work["takt"], question


@pytest.mark.parametrize("seed", range(3))
def test_only_the_cells_meant_change_and_undo_and_files_give_it_all_back(page, seed):
    open_line(page, LINE)
    tab(page, "Tasks")
    editor = Editor(page, random.Random(seed))
    on_cells = [editor.type, editor.think_better, editor.paste, editor.fill_down, editor.tick]
    steps = [*on_cells, editor.drag, editor.board_key, editor.takt, editor.form] * 4
    editor.draw.shuffle(steps)
    states = [state(page)]
    for step in steps:
        step()
        before, now = states[-1], state(page)
        assert now["work"]["line"] == before["work"]["line"] | {"tasks": editor.tasks}, step.__name__
        assert now["question"] == before["question"] or step == editor.form
        assert now["work"]["takt"] == before["work"]["takt"] or step == editor.takt
        if now != before:
            states.append(copy.deepcopy(now))
    assert len(states) > 20

    for earlier in reversed(states[:-1]):
        keys(page, "Control+z")
        assert state(page) == earlier
    for later in states[1:]:
        press(page, "Redo")
        assert state(page) == later

    expected = meaning(page)
    for file in [saved(page, button) for button in ("Save JSON", "Save workbook")]:
        with page.expect_response("**/v1/lines/check"):
            page.set_input_files("#file", file)
        assert meaning(page) == expected
