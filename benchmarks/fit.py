"""How long a fit takes against pandas reading the same file and its times, and how that grows.

Each side runs in a process of its own, after a first call on a small log, so imports are not counted.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import pandas as pd

import lineshare
from benchmarks.floor import EXAMPLES, Floor, on_the_clock
from tests.fitting.support import random_line, stale

LINE = random_line(5)
FORMS = {
    "CSV, ISO times": ("{},SN{},{},{}\n", "%Y-%m-%d %H:%M:%S"),
    "CSV, 02.02.2026 06:00:00": ("{},SN{},{},{}\n", "%d.%m.%Y %H:%M:%S"),
    "CSV, ISO times with offsets": ("{},SN{},{},{}\n", "%Y-%m-%dT%H:%M:%S+01:00"),
    "JSON lines": ('{{"time": "{}", "unit": "SN{}", "station": "{}", "event": "{}"}}\n', "%Y-%m-%dT%H:%M:%S"),
}


def by_pandas(path, spelling):
    frame = (
        pd.read_json(path, lines=True, convert_dates=False) if path.suffix == ".jsonl" else pd.read_csv(path)
    )
    pd.to_datetime(frame["time"], format=spelling.replace("+01:00", "%z"))


def by_fit(path, _):
    assert lineshare.fit(path, stale(LINE)).verdict == "holds"


def timed(function, *arguments):
    lineshare.fit(EXAMPLES / "scooter_log.csv.gz")
    times = []
    for _ in range(2):
        started = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - started)
    return min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def write(folder, count):
    events = [e for e in Floor(LINE).run(count // len(LINE["stations"]) // 2) if e.event != "leave"][:count]
    for number, (row, spelling) in enumerate(FORMS.values()):
        rows = [row.format(f"{on_the_clock(e.time):{spelling}}", e.unit, e.station, e.event) for e in events]
        for size in (count, count // 10):
            path_of(folder, number, size).write_text(
                "time,unit,station,event\n" * (row[1] != "{") + "".join(rows[:size])
            )


def path_of(folder, number, size):
    return Path(folder, f"{number}-{size}.{'jsonl' if 'JSON' in [*FORMS][number] else 'csv'}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=1_000_000)
    count = parser.parse_args().events
    print("| Log | pandas (s) | Fit (s) | Fit over pandas | Memory (MB) | Over a tenth of the events |")
    print("|---|--:|--:|--:|--:|--:|")
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        pool.apply(write, (folder, count))
        for number, (name, (_, spelling)) in enumerate(FORMS.items()):
            sides = ((by_pandas, count), (by_fit, count), (by_fit, count // 10))
            (read, _), (fit, memory), (tenth, _) = (
                pool.apply(timed, (side, path_of(folder, number, size), spelling)) for side, size in sides
            )
            print(
                f"| {name} | {read:.2f} | {fit:.2f} | {fit / read:.1f} | {memory:.0f} | {fit / tenth:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
