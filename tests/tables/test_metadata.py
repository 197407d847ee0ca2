"""A plant's own references come back untouched, and change no answer."""

import io

import lineshare
from lineshare.importing.saved.template import write_workbook

NOTES = {"mes": "=L-7", "blank": "", "n": " 007 ", "größe, x": 'a "b"\nc'}
PLAIN = {
    "tasks": [{"id": "A", "time": 50, "station": "S1"}, {"id": "B", "time": 30, "station": "S2"}],
    "stations": [{"id": "S1"}, {"id": "S2"}],
}
NOTED = {"metadata": NOTES} | {
    part: [first | {"metadata": NOTES}, other] for part, (first, other) in PLAIN.items()
}


def test_metadata_outlasts_a_workbook_and_changes_no_plan():
    saved = io.BytesIO(write_workbook(lineshare.to_dict(lineshare.read_line(NOTED)), {}))
    line = lineshare.to_dict(lineshare.read_line(saved))
    assert [own["metadata"] for own in (line, line["tasks"][0], line["stations"][0])] == [NOTES] * 3
    assert lineshare.to_dict(lineshare.solve(NOTED)) == lineshare.to_dict(lineshare.solve(PLAIN))
