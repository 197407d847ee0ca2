"""How import time grows with the number of rows.

Each table has ids, names, times, stations of ten tasks, two predecessors a task and a total. It is read
from bytes to a checked line. A time is CPU time, the workbook reader's own process included. After one
round to warm up, each round reads the large table once and the small one ten times, so that both meet the
same changes in the machine's speed. Each figure is the median of the rounds, and a ratio is taken within
one round. Linear growth shows as 10; a workbook's is lower, since starting its reader costs the same at
any size.

Each checkout reads in a process of its own. With `--against`, the two take turns, and the one
that goes first changes each round; only one is ever busy.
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
from statistics import fmean, median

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


def race(checkouts: list[Path], tables: dict[int, Path], rounds: int) -> list[list[list[float]]]:
    """By checkout and by table, each round's time for one read. `tables` are by their counts of tasks."""
    times: list[list[list[float]]] = [[[] for _ in tables] for _ in checkouts]
    with ExitStack() as stack:
        turns = list(zip([stack.enter_context(start_reader(each)) for each in checkouts], times, strict=True))
        for _ in range(rounds + 1):
            for reader, own in turns:
                for seconds, (count, path) in zip(own, tables.items(), strict=True):
                    seconds.append(
                        fmean(time_to_read(reader, path, count) for _ in range(max(tables) // count))
                    )
            turns.reverse()
    return [[seconds[1:] for seconds in own] for own in times]


def ratio(these: list[float], those: list[float]) -> float:
    return median(this / that for this, that in zip(these, those, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000, help="of the small table; the large has ten times")
    parser.add_argument("--repeats", type=int, default=9)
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
        cells = [name, f"{median(small):.3f}", f"{median(large):.3f}", f"{ratio(large, small):.1f}"]
        for _, other in others:
            cells += [f"{median(other):.3f}", f"{ratio(large, other):.2f}"]
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
