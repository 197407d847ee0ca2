"""Scholl's graphs and their published optima, from the folder that LINESHARE_SALBP_DIR names.

The folder holds a GRAPH.IN2 file for each graph, salbp1_optima.csv (graph, cycle_time, stations) and
salbp2_optima.csv (graph, stations, cycle_time_lb, cycle_time_ub).
"""

import csv
import os
import re
from pathlib import Path
from typing import NamedTuple

from lineshare.formats.benchmark_files import read_benchmark_file


class Case(NamedTuple):
    """`given` is the cycle time in SALBP-1, and the station count in SALBP-2."""

    problem: int
    graph: str
    given: int
    published_bound: int
    published_value: int

    @property
    def fields(self):
        if self.problem == 1:
            return {"goal": "min_stations", "cycle_time": self.given}
        return {"station_count": self.given}

    def __str__(self):
        return f"{self.graph} {self.given}"


def data_folder():
    folder = os.environ.get("LINESHARE_SALBP_DIR")
    return Path(folder) if folder else None


def graph_line(graph):
    path = data_folder() / f"{graph}.IN2"
    return read_benchmark_file(path.read_bytes(), path.name)


def cases(problem):
    with (data_folder() / f"salbp{problem}_optima.csv").open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    # An optimum that is not known is published as a range.
    ranges = [[int(number) for number in re.findall(r"\d+", " ".join(row[2:]))] for row in rows]
    return [
        Case(problem, row[0], int(row[1]), min(known), max(known))
        for row, known in zip(rows, ranges, strict=True)
    ]
