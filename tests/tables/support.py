import io
import json
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import table, text
from odf.opendocument import OpenDocumentSpreadsheet

from lineshare import InvalidInput
from lineshare.importing.files import read_file

SAMPLES = Path(__file__).with_name("samples")
ROOT = Path(__file__).parents[2]


def read(content, mapping=None, **options):
    """Every table that a test reads must give the same line by its answer's mapping alone."""
    data = content.encode() if isinstance(content, str) else content
    answer = read_file(data, "", options, mapping).imported()
    if "mapping" in answer:
        own = json.loads(json.dumps(answer["mapping"]))
        # With its guessed rows guessed anew, and with them taken as they stand.
        for again in (own, own | {"other_rows": "task"}) if own.get("guessed_rows") else (own,):
            assert read_file(data, "", {}, again).imported()["line"] == answer["line"], (data[:300], options)
    return answer


def refusal(content, **options):
    with pytest.raises(InvalidInput) as caught:
        read(content, **options)
    return str(caught.value)


def seconds(answer):
    factor = {"s": 1, "min": 60, "h": 3600}[answer["line"]["time_unit"]]
    return pytest.approx([task["time"] * factor for task in answer["line"]["tasks"]])


def each(answer, field):
    return [task.get(field) for task in answer["line"]["tasks"]]


def warned(answer, words):
    return any(words in warning for warning in answer["warnings"])


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def xlsx(rows, merge=(), **more_sheets):
    book = openpyxl.Workbook()
    for name, own_rows in {"Line": rows, **more_sheets}.items():
        sheet = book.create_sheet(name)
        for row in own_rows:
            sheet.append(row)
    for cells in merge:
        book["Line"].merge_cells(cells)
    return saved(book)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line")
    for number, row in enumerate(rows):
        for index, value in enumerate(row):
            sheet.write(number, index, value)
    return saved(book)


def ods_cell(value, **attributes):
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=value, **attributes)
    cell = table.TableCell(valuetype="string", **attributes)
    cell.addElement(text.P(text=value))
    return cell


def ods(rows, repeat=1):
    book, sheet = OpenDocumentSpreadsheet(), table.Table(name="Line")
    for row in rows:
        element = table.TableRow(numberrowsrepeated=repeat)
        for value in row:
            element.addElement(ods_cell(value, numbercolumnsrepeated=min(repeat, 4000)))
        sheet.addElement(element)
    book.spreadsheet.addElement(sheet)
    return saved(book)
