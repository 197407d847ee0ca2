import io
import random
import zipfile
from contextlib import suppress

import openpyxl
import pytest

from lineshare import InvalidInput
from tests.tables.support import ods, read, refusal, saved, seconds, warned, xls, xlsx

ROWS = [["Task", "Time (s)"], ["A", 1.5], ["B", 2]]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_each_kind_of_workbook(write):
    answer = read(write([["Title"], [], *ROWS]))
    assert (answer["sheet"], answer["header_row"], seconds(answer)) == ("Line", 3, [1.5, 2])


def test_the_one_sheet_with_a_table_is_read_and_two_are_a_question():
    assert warned(read(xlsx(ROWS, Notes=[["Ask the line lead"]])), "passed over: “Notes”")
    book = xlsx(ROWS, Night=[ROWS[0], ["A", 9]])
    assert "option sheet to one of “Line”, “Night”" in refusal(book)
    assert seconds(read(book, sheet="night")) == [9]
    assert "no sheet “Day”" in refusal(book, sheet="Day")


def far_away_xlsx():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "Task", 1
    return saved(book)


@pytest.mark.parametrize(
    "write",
    [
        far_away_xlsx,
        lambda: xls([["Task"], *[[]] * 65_000, [*[None] * 255, 1]]),
        lambda: ods([["x", 1]], repeat=500_000),
        lambda: "Task,Time\n" + "A,1\n" * 100_001,
    ],
)
def test_an_oversized_sheet_is_refused(write):
    assert "larger than the limit" in refusal(write())


def test_ranges_cannot_unpack_into_endless_predecessors():
    rows = "".join(f"{number},1,\n" for number in range(1, 2001))
    assert "limit of 500,000" in refusal(f"id,time,pred\n{rows}x,1,{'1-2000 ' * 10_000}\n")


def test_an_unpacking_bomb_is_refused_even_if_it_understates_its_size():
    stream = io.BytesIO(xlsx(ROWS))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(101 * 2**20))
    bomb = stream.getvalue()
    assert "unpacks to more than the limit of 100 MB" in refusal(bomb)
    assert "damaged" in refusal(bomb.replace((101 * 2**20).to_bytes(4, "little"), (9).to_bytes(4, "little")))


def damage(data, generator):
    changed = bytearray(data)
    for _ in range(generator.randint(1, 8)):
        changed[generator.randrange(8, len(changed))] = generator.choice(b"\x00\xff09<Z")
    return bytes(changed)


def damage_inside(data, generator):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            holds_cells = "worksheets" in name or name == "content.xml"
            target.writestr(name, damage(source.read(name), generator) if holds_cells else source.read(name))
    return stream.getvalue()


@pytest.mark.parametrize(("write", "harm"), [(xls, damage), (xlsx, damage_inside), (ods, damage_inside)])
def test_a_damaged_workbook_is_read_or_refused(write, harm):
    generator, data = random.Random(1), write(ROWS)
    assert "damaged" in refusal(data[: len(data) // 4])
    for _ in range(12):
        with suppress(InvalidInput):
            assert read(harm(data, generator))["line"]["tasks"]
