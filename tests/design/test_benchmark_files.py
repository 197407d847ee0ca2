import pytest

from lineshare.formats.benchmark_files import read_benchmark_file
from lineshare.model.errors import InvalidInput

IN2 = "3\n4\n2.5\n7\n1,2\n1,3\n-1,-1\n"
ALB = """<number of tasks>
3

<cycle time>
9
<order strength>
0,667
<task times>
1 4
2 2,5
3 7
<precedence relations>
1,2
1,3
<end>"""
TASKS = [
    {"id": "1", "time": 4},
    {"id": "2", "time": 2.5, "predecessors": ["1"]},
    {"id": "3", "time": 7, "predecessors": ["1"]},
]


@pytest.mark.parametrize("text", [IN2, ALB])
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", " \r"])
@pytest.mark.parametrize("ending", ["", "\x1a", "\nTaken from a thesis, 1993\n"])
def test_both_formats_read_as_they_are_found(text, encoding, newline, ending):
    data = (text + ending).replace("\n", newline).encode(encoding)
    assert read_benchmark_file(data, "graphs/TINY.txt") == {"name": "TINY", "tasks": TASKS}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "empty"),
        (IN2.replace("7\n", ""), "Line 4: expected the time of task 3"),
        (IN2.replace("7\n", "7\n8\n"), "Line 5: expected two task numbers"),
        (IN2.replace("2.5", "-2"), "Line 3"),
        (IN2.replace("2.5", "1e999"), "Line 3: the time is too large"),
        (IN2.replace("1,3", "1,4"), "Line 6: there is no task 4"),
        ("3\n4\n5\n", "Line 3: the file announces 3 tasks"),
        ("9\n4\n-1,-1", "Line 3: expected the time of task 2"),
        ("20001\n", "Line 1: .* 20,000"),
        (ALB.replace("3 7\n", ""), "Line 2: the file announces 3 tasks"),
        (ALB.replace("3 7", "2 7"), "Line 11: task 2 has a time already"),
        (ALB.replace("<end>", ""), "cut short"),
        (ALB.replace("<end>", "<setup times>\n1,2:3\n<end>"), "Line 16: the section <setup times>"),
        ("<end>", "<number of tasks> is missing"),
    ],
)
def test_a_broken_file_is_refused_with_its_line_number(text, message):
    with pytest.raises(InvalidInput, match=message):
        read_benchmark_file(text.encode(), "broken")
