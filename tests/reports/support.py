import io
import random
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

import openpyxl

from lineshare.kinds import KINDS
from lineshare.model.monitor import Unmonitored
from lineshare.reports.formats import FORMATS
from lineshare.reports.study import Study

_TIMES = [
    {"A": 30, "B": 14, "C": 10},
    {"D": 26, "E": 12, "F": 8},
    {"G": 22, "H": 13, "I": 6},
    {"J": 20, "K": 15},
]
LINE = {
    "tasks": [
        {"id": task, "time": time, "station": f"S{number}"}
        for number, times in enumerate(_TIMES, 1)
        for task, time in times.items()
    ]
}
SHORT = {"units": 300, "replications": 3}


def long_line(stations, tasks_at_each=5):
    generator = random.Random(stations)
    return {
        "name": "Washing machines, final assembly in hall 3",
        "tasks": [
            {
                "id": f"{10 * number + 10}",
                "name": "Torque to 24 Nm in cross pattern drum rear bearing housing",
                "time": round(generator.uniform(4, 18), 1),
                "station": f"ST{number // tasks_at_each + 1:02}0 Tub sub-assembly",
            }
            for number in range(stations * tasks_at_each)
        ],
    }


def study(kind="solve", line=LINE, **fields):
    request = {"line": line, **fields}
    return Study(kind, request, KINDS[kind].dump(KINDS[kind].run(KINDS[kind].load(request), Unmonitored())))


class _Tree(HTMLParser):
    def __init__(self):
        super().__init__()
        self.builder = TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.builder.start(tag, dict(attributes))
        if tag in ("meta", "link"):
            self.builder.end(tag)

    def handle_endtag(self, tag):
        self.builder.end(tag)

    def handle_data(self, data):
        self.builder.data(data)


def page(of, format="html"):
    parser = _Tree()
    parser.feed(FORMATS[format].write(of).decode())
    return parser.builder.close()


def text(element):
    return " ".join("".join(element.itertext()).split())


def workbook(of):
    return openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(of)))
