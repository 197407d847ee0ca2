"""Random real lines, written in the layouts that engineers use, read back the same."""

import csv
import io
import json
import os
import random
import statistics

import pytest

from lineshare import InvalidInput, read_line, to_dict
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump
from lineshare.importing.files import read_file
from lineshare.importing.saved.template import write_workbook
from lineshare.importing.sources import opening
from lineshare.importing.sources.sheet import Row, Sheet
from tests.tables.support import read, xlsx

NAMES = [
    "Fit seal",
    "Weld, then grind",
    "Prüfen",
    "组装",
    "Time check",
    "Sơn vỏ",
    "Закрепить",
    'Cut 1/2" pipe',
]


def random_line(generator):
    """Tasks in stations, with times whose sums do not meet by chance."""
    tasks, station = [], 0
    for number in range(1, generator.randint(5, 12)):
        station += number <= 2 or generator.random() < 0.4
        tasks.append(
            {
                "id": f"T{number}",
                "name": f"{generator.choice(NAMES)} {number}",
                "time": generator.randint(2_000, 9_999) / 100,
                "station": f"Station {station}",
                "predecessors": [task["id"] for task in tasks if generator.random() < 0.3],
            }
        )
    return {"tasks": tasks, "stations": [{"id": f"Station {n}"} for n in range(1, station + 1)]}


def plain(line, *more):
    """The usual columns, and more as (header, cell of a task)."""
    columns = [
        ("ID", lambda task: task["id"]),
        ("Task", lambda task: task["name"]),
        ("Station", lambda task: task["station"]),
        ("Predecessors", lambda task: "; ".join(task["predecessors"])),
        *more,
    ]
    return [
        [header for header, _ in columns],
        *([cell(task) for _, cell in columns] for task in line["tasks"]),
    ]


TIME = ("Time (s)", lambda task: task["time"])


def timings(line, generator):
    found = {task["id"]: [generator.randint(200, 999) / 10 for _ in range(4)] for task in line["tasks"]}
    for task in line["tasks"]:
        task["time"] = statistics.mean(found[task["id"]])
        task["cv"] = statistics.stdev(found[task["id"]]) / task["time"]
    return found


def observations_in_columns(line, generator):
    found = timings(line, generator)
    return plain(line, *((f"Obs {n + 1} (s)", lambda task, n=n: found[task["id"]][n]) for n in range(4)))


def observations_in_rows(line, generator):
    found = timings(line, generator)
    cycles = [
        plain(line, ("Cycle", lambda _, n=n: n + 1), ("Time (s)", lambda task, n=n: found[task["id"]][n]))
        for n in range(4)
    ]
    return [cycles[0][0], *(row for cycle in cycles for row in cycle[1:])]


def rated(line, generator):
    rows = plain(line, ("Observed time (s)", TIME[1]))
    rows[0] += ["Rating %", "Allowance %"]
    for task, row in zip(line["tasks"], rows[1:], strict=True):
        row += [generator.randint(70, 130), generator.randint(5, 20)]
        task["time"] *= row[-2] / 100 * (1 + row[-1] / 100)
    return rows


def per_dozen(line, generator):
    return plain(line, ("Seconds per dozen", lambda task: round(12 * task["time"], 2)))


def with_steps(line, generator):
    rows = [["No", "Task", "Station", "Time (s)"]]
    for number, station in enumerate(line["stations"], 1):
        own = [task for task in line["tasks"] if task["station"] == station["id"]]
        rows.append([number, "Step", station["id"], round(sum(task["time"] for task in own), 2)])
        for part, task in enumerate(own, 1):
            task |= {"id": f"{number}.{part}", "predecessors": []}
            rows.append([task["id"], task["name"], "", task["time"]])
    return rows


def with_models_operators_and_machines(line, generator):
    line["models"] = [{"id": name, "demand": generator.randint(1, 90)} for name in "ABC"]
    heads = {
        station["id"]: station.setdefault("operators", generator.randint(1, 4))
        for station in line["stations"]
    }
    for task in line["tasks"]:
        task["model_times"] = {
            "A": task.pop("time"),
            "B": generator.randint(0, 50),
            "C": generator.randint(0, 50),
        }
        task["needs"] = generator.sample(["press", "driver", "jig"], generator.randint(0, 2))
    rows = plain(
        line,
        ("Operators", lambda task: heads[task["station"]]),
        ("Machine", lambda task: ", ".join(task["needs"])),
        *((f"Model {name} (s)", lambda task, name=name: task["model_times"][name]) for name in "ABC"),
    )
    return [*rows, ["", "Demand", "", "", "", "", *(model["demand"] for model in line["models"])]]


def with_matrix(line, generator):
    marks = [(o["id"], lambda task, o=o: int(task["id"] in o["predecessors"])) for o in line["tasks"]]
    return [row[:3] + row[4:] for row in plain(line, TIME, *marks)]


def lists_over_rows(line, generator):
    rows = plain(line, TIME)[:1]
    for task in line["tasks"]:
        first, *others = task["predecessors"] or [""]
        rows += [[task["id"], task["name"], task["station"], first, task["time"]]]
        rows += [["", "", "", other, ""] for other in others]
    return rows


def under_a_title_and_a_total(line, generator):
    header, *rows = plain(line, TIME)
    total = ["KETTLE", "", "", "", round(sum(task["time"] for task in line["tasks"]), 2)]
    return [["Operation", "Final", "Time unit", "secs", "Station"], header, total, *rows]


def side_by_side(line, generator):
    header, *rows = plain(line, TIME)
    blocks = [
        [
            [station["id"], "", "", ""],
            *(r[:2] + r[3:] for r in [header, *rows] if r[2] in ("Station", station["id"])),
        ]
        for station in line["stations"]
    ]
    height = max(map(len, blocks))
    return [
        [c for block in blocks for c in (block[at] if at < len(block) else [""] * 4)] for at in range(height)
    ]


def rounded(value):
    if isinstance(value, dict):
        return {name: rounded(item) for name, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value


def assert_same(content, line):
    assert rounded(read(content)["line"]) == rounded(to_dict(read_line(line)))


def as_text(rows, generator):
    stream, separator = io.StringIO(), generator.choice(",;\t")
    mark = "," if separator == ";" else "."
    csv.writer(stream, delimiter=separator).writerows(
        [str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return stream.getvalue().encode(generator.choice(["utf-8", "utf-8-sig", "utf-16"]))


LAYOUTS = [
    observations_in_columns,
    observations_in_rows,
    rated,
    per_dozen,
    with_steps,
    with_models_operators_and_machines,
    with_matrix,
    lists_over_rows,
    under_a_title_and_a_total,
    side_by_side,
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_back_the_same(layout):
    for seed in range(30):
        generator = random.Random(seed)
        line = random_line(generator)
        rows = layout(line, generator)
        assert_same(as_text(rows, generator) if seed else xlsx(rows), line)


def full_line(generator):
    """With a random choice of every field."""
    line = random_line(generator) | {"name": "=Line", "time_unit": generator.choice(["s", "min", "h"])}
    tasks, stations = line["tasks"], line["stations"]

    def sprinkle(target, **fields):
        target |= {name: value for name, value in fields.items() if generator.random() < 0.5}

    kinds, ids = ["press, large", "driver", "=jig"], [task["id"] for task in tasks]
    sprinkle(line, away_factor=1.25, handover_time=0.5, together=[ids[:2]], apart=[ids[1:4], ids[::3]])
    sprinkle(line, equipment=[{"id": kind, "cost": generator.choice([None, 0, 250])} for kind in kinds])
    sprinkle(
        line, models=[{"id": name, "demand": generator.randint(1, 9)} for name in ("S", "XL 2", "Время")]
    )
    for task in tasks:
        sprinkle(task, shareable=False, pinned=True, share_cost=90.5, move_cost=0, cv=0.3, away_factor=2)
        sprinkle(task, handover_time=0, needs=generator.sample(kinds, generator.randint(1, 2)))
        sprinkle(task, allowed_stations=[station["id"] for station in stations[:2]])
        if "models" in line:
            sprinkle(task, model_times={"S": generator.randint(0, 9)})
    for station in stations:
        sprinkle(
            station, speed=1.2, buffer=generator.choice([None, 0, 7]), max_operators=5, equipment=kinds[:1]
        )
        station |= {"mtbf": 900, "mttr": 30} if generator.random() < 0.5 else {}
    if generator.random() < 0.5:
        line["workers"] = [{"id": f"Kim {at}"} for at in range(len(stations))]
        for worker, station in zip(line["workers"][1:], stations[1:], strict=True):
            times = {task: generator.choice([None, 1, 12.5]) for task in generator.sample(ids, 2)}
            sprinkle(worker, station=station["id"], speed=0.8, times=times)
    else:
        sprinkle(stations[0], operators=3)
    return line


@pytest.mark.parametrize("seed", range(int(os.environ.get("TEMPLATE_RUNS", 12))))
def test_every_field_reads_back_from_the_templates_layout(seed):
    line = full_line(random.Random(seed))
    assert_same(write_workbook(line), line)


def test_mangled_sheets_give_a_valid_line_or_a_refusal(monkeypatch):
    """The sheets are mangled after the workbook is parsed, which takes too long to do each time."""
    generator, outcomes = random.Random(1), set()
    parse, books = opening.read_workbook_sheets, []
    for seed in range(4):
        data = write_workbook(full_line(random.Random(seed)))
        books.append(parse(data, {}, opening.Reading()))
    words = [
        "",
        "",
        "#REF!",
        "x",
        "-",
        0.0,
        -1.0,
        1e300,
        1.5,
        "1.250",
        "50%",
        "²",
        "T1",
        "T2",
        "Total",
        "From",
        "To",
    ]
    words += ["Station 1", "Takt", "Time", "Task", "Demand", "Worker 1", "Sequence", "Tasks", "Speed", "1:30"]

    def mangled(*_):
        sheets = [
            Sheet([Row(row.number, list(row.cells)) for row in sheet.rows], sheet.name)
            for sheet in generator.choice(books)
            if generator.random() < 0.8
        ]
        for sheet in generator.choices(sheets, k=generator.randint(1, 5)) if sheets else ():
            cells = generator.choice([sheet.rows[0], *sheet.rows[:3], generator.choice(sheet.rows)]).cells
            cells[generator.randrange(len(cells))] = generator.choice(words)
        for sheet in sheets:
            sheet.rows = [row for row in sheet.rows if any(cell != "" for cell in row.cells)]
        return sheets

    monkeypatch.setattr(opening, "read_workbook_sheets", mangled)
    for _ in range(int(os.environ.get("FUZZ_RUNS", 400))):
        try:
            answer = read_file(data, "").imported()
        except InvalidInput:
            outcomes.add("refused")
        else:
            assert dump(LineSchema, read_line(json.loads(json.dumps(answer, allow_nan=False))))["tasks"]
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
