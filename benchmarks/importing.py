"""How import time grows with the number of rows.

Each table has ids, names, times, stations of ten tasks, two predecessors a task and a total. It is read
from bytes to a checked line. The figure is the least CPU time of the repeats, the workbook reader's own
process included, after one read to warm up. Linear growth shows as a ratio near that of the rows; a
workbook's is lower, since starting its reader costs the same at any size.

Each checkout reads in a process of its own. With `--against`, the two take turns table by table, and the
one that goes first changes each round; only one is ever busy.
"""

import argparse
import csv
import io
import os
import random
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import xlsxwriter

HERE = Path(__file__).resolve().parents[1]
# For each path that it is sent, it answers with the count of tasks and the CPU time.
READER = """
import os, resource, sys
import lineshare
from lineshare.importing.files import read_file

def cpu_seconds():
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)

assert lineshare.__file__.startswith(os.getcwd() + os.sep), "The folder holds no lineshare."
for path in sys.stdin:
    with open(path.strip(), "rb") as file:
        data = file.read()
    started = cpu_seconds()
    count = len(read_file(data, "line").line().tasks)
    print(count, cpu_seconds() - started, flush=True)
"""


def table(count: int) -> list[list[object]]:
    generator = random.Random(count)
    times = [generator.randint(50, 300) / 10 for _ in range(count)]
    rows: list[list[object]] = [["Op no.", "Description", "Time (s)", "Station", "Predecessors"]]
    for at, time in enumerate(times):
        before = generator.sample(range(max(0, at - 20), at), min(at, 2))
        rows.append([f"T{at}", f"Fit part {at}", time, f"S{at // 10}", ", ".join(f"T{p}" for p in before)])
    return [*rows, ["Total", "", round(sum(times), 1), "", ""]]


def as_csv(rows: list[list[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def as_xlsx(rows: list[list[object]]) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return stream.getvalue()


def start_reader(checkout: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-c", READER],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def time_to_read(reader: subprocess.Popen[str], path: Path, count: int) -> float:
    assert reader.stdin
    assert reader.stdout
    print(path, file=reader.stdin, flush=True)
    tasks, seconds = reader.stdout.readline().split()
    assert int(tasks) == count
    return float(seconds)


def race(checkouts: list[Path], tables: dict[int, Path], repeats: int) -> list[list[float]]:
    """Each checkout's least time for each table. `tables` are by their counts of tasks."""
    times: list[dict[int, list[float]]] = [{count: [] for count in tables} for _ in checkouts]
    with ExitStack() as stack:
        turns = [
            (stack.enter_context(start_reader(each)), own) for each, own in zip(checkouts, times, strict=True)
        ]
        for _ in range(repeats + 1):
            for count, path in tables.items():
                for reader, own in turns:
                    own[count].append(time_to_read(reader, path, count))
            turns.reverse()
    return [[min(seconds[1:]) for seconds in own.values()] for own in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000, help="of the small table; the large has ten times")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--against", type=Path, metavar="FOLDER", help="another checkout to race")
    arguments = parser.parse_args()
    counts = (arguments.rows, 10 * arguments.rows)
    checkouts = [HERE, *([arguments.against.resolve()] if arguments.against else [])]
    heads = ["Format", *(f"{count:,} rows (s)" for count in counts), "Growth"]
    heads += [f"The other, {counts[1]:,} rows (s)", "Ratio"] if arguments.against else []
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    for name, write in (("CSV", as_csv), ("XLSX", as_xlsx)):
        with tempfile.TemporaryDirectory() as folder:
            tables = {count: Path(folder, str(count)) for count in counts}
            for count, path in tables.items():
                path.write_bytes(write(table(count)))
            (small, large), *others = race(checkouts, tables, arguments.repeats)
        cells = [name, f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}"]
        cells += [cell for _, other in others for cell in (f"{other:.3f}", f"{large / other:.2f}")]
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
