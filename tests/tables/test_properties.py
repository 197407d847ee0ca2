import csv
import io
import json
import os
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from lineshare import InvalidInput, read_line
from tests.tables.support import SAMPLES, each, ods, read, seconds, xls, xlsx

NAMES = [
    "Fit seal",
    "Fit seal",
    'Cut 1/2" pipe',
    "Weld, then grind; wipe",
    "=1+1",
    "Prüfen",
    "组装",
    "Time check",
]
UNITS = {"s": 1, "min": 60, "TMU": 0.036}


@st.composite
def tables(draw):
    """The rows of a line as someone might lay them out, and the tasks that they hold."""
    unit, joiner = draw(st.sampled_from(list(UNITS))), draw(st.sampled_from([",", "; ", " "]))
    first_row_only, none = draw(st.booleans()), draw(st.sampled_from(["", "-", "0", "[]"]))
    tasks, rows, station = [], [], 0
    for number in range(1, draw(st.integers(2, 9))):
        starts_station = number == 1 or draw(st.booleans())
        station += starts_station
        before = [str(p) for p in range(1, number) if draw(st.booleans())]
        name, time = draw(st.sampled_from(NAMES)), draw(st.integers(number == 1, 99_999)) / 100
        tasks.append((name, time * UNITS[unit], f"S{station}", before or None))
        written = f"S{station}" if starts_station or not first_row_only else ""
        rows.append([number, name, time, written, joiner.join(before) or none])
    total = ["", "Total", round(sum(row[2] for row in rows), 2), "", ""]
    rows = draw(st.sampled_from([rows, [total, *rows], [*rows, total]]))
    rows.insert(draw(st.integers(0, len(rows))), [""] * 5)
    order = draw(st.permutations(range(5)))
    rows = [
        [row[at] for at in order] for row in [["ID", "Name", f"Time ({unit})", "Station", "Preds"], *rows]
    ]
    return [["Line 7 time study"], []] * draw(st.booleans()) + rows, tasks


def assert_holds(answer, tasks):
    names, times, stations, predecessors = map(list, zip(*tasks, strict=True))
    assert seconds(answer) == times
    assert [each(answer, field) for field in ("name", "station", "predecessors")] == [
        names,
        stations,
        predecessors,
    ]
    assert not any("add up" in warning for warning in answer["warnings"])


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    tables(),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"]),
)
def test_any_way_to_save_text_gives_the_same_line(table, separator, line_end, mark, encoding):
    rows, tasks = table
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end).writerows(
        [str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    assert_holds(read(stream.getvalue().encode(encoding)), tasks)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(tables(), st.sampled_from([xlsx, xls, ods]))
def test_any_workbook_gives_the_same_line(table, write):
    rows, tasks = table
    # openpyxl would save =1+1 as a formula.
    rows = [["x" if cell == "=1+1" else cell for cell in row] for row in rows]
    assert_holds(read(write(rows)), [("x" if name == "=1+1" else name, *rest) for name, *rest in tasks])


def test_mangled_text_gives_a_valid_line_or_a_refusal():
    generator, outcomes = random.Random(1), set()
    samples = [path.read_bytes() for path in sorted(SAMPLES.parent.glob("*/*.csv"))]
    pieces = [
        *'\n\r,;\t"0-.:( ',
        "1e999",
        "nan",
        "Total",
        "²",
        "٣",
        "\x00",
        "1:30",
        "Station 1",
        "time",
        "min",
        "9" * 400,
        *("#REF!", "Model A", "Obs 1", "1.1", "  ", "/h", "per 12", "Takt: 5", "Rating", "%", "x", "Cycle"),
    ]
    options = [{}, {}, {"time_column": "C"}, {"product": "Table"}, {"header_row": "0", "time_column": "B"}]
    options += [{}, {}, {"separator": "space"}, {"model_columns": "C:D"}, {"observation_columns": "B:C"}]
    options += [{"worker_columns": "C:D"}, {"repeated_rows": "mean"}, {"keep_rows": "1-9"}]
    for _ in range(int(os.environ.get("FUZZ_RUNS", 2_000))):
        data = bytearray(generator.choice(samples))
        for _ in range(generator.randint(1, 6)):
            at = generator.randrange(len(data) + 1)
            other = generator.choice(samples)[generator.randrange(40) :][: generator.randrange(40)]
            piece = generator.choice([generator.choice(pieces).encode(), b"", other, generator.randbytes(1)])
            data[at : at + generator.choice([0, 1, 3, 20])] = piece
        try:
            answer = read(bytes(data), **generator.choice(options))
        except InvalidInput:
            outcomes.add("refused")
        else:
            read_line(json.loads(json.dumps(answer["line"], allow_nan=False)))
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
