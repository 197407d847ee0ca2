"""How import time grows with the number of rows.

Each table has ids, names, times, stations of ten tasks, two predecessors a task and a total. It is read
from bytes to a checked line. The figure is the least CPU time of the repeats, the workbook reader's own
process included, after one read to warm up. Linear growth shows as a ratio near that of the rows; a
workbook's is lower, since starting its reader costs the same at any size.
"""

import argparse
import csv
import io
import random
import resource

import xlsxwriter

from lineshare.importing.files import read_file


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


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def time_to_read(data: bytes, count: int) -> float:
    started = cpu_seconds()
    line = read_file(data, "line").line()
    taken = cpu_seconds() - started
    assert len(line.tasks) == count
    return taken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000, help="of the small table; the large has ten times")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    counts = (arguments.rows, 10 * arguments.rows)
    print(f"| Format | {counts[0]:,} rows (s) | {counts[1]:,} rows (s) | Ratio |\n|---|---|---|---|")
    for name, write in (("CSV", as_csv), ("XLSX", as_xlsx)):
        least = []
        for count in counts:
            data = write(table(count))
            least.append(min([time_to_read(data, count) for _ in range(arguments.repeats + 1)][1:]))
        print(f"| {name} | {least[0]:.3f} | {least[1]:.3f} | {least[1] / least[0]:.1f} |")


if __name__ == "__main__":
    main()
