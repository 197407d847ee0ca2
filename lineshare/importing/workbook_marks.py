"""What calamine does not tell of a workbook: errors, hidden rows, struck-out cells, percentages and indents.

It runs in the process of `workbook_process`, under that one's limits, and imports nothing of lineshare.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Marks = dict[str, list[Any]]
"""`errors` (row, column, text), `hidden` (row), `indents` (row, depth), and cells: `struck`, `percents`."""

_TRUE = ("1", "true")
_XLSX_MARK = re.compile(rb"""\bt=["']e["']|\bhidden=["'][1t]|\boutlineLevel=["'][1-9]""")
_ODS_MARK = re.compile(rb"visibility=|line-through|percentage|[\"']error[\"']")
# ODS writes the empty rest of a sheet as one row or cell, repeated a million times.
_MOST_REPEATS = 1_000


def read_marks(data: bytes, names: list[str]) -> dict[str, Marks]:
    """By the name of each sheet. Rows count from 1, and columns from 0."""
    if not data.startswith(b"PK"):
        return dict(_xls(data, names))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return dict(_ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive, names))


def _attribute(element: Element | None, name: str, default: str = "") -> str:
    """In whichever namespace; the last one counts."""
    attributes = reversed(element.attrib.items()) if element is not None else ()
    return next((value for key, value in attributes if key.rpartition("}")[2] == name), default)


def _xlsx(archive: zipfile.ZipFile, names: list[str]) -> Iterator[tuple[str, Marks]]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {each.get("Id"): posixpath.join("/xl", each.get("Target", "")) for each in relations}
    looks, indents = _xlsx_styles(archive)
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if (name := sheet.get("name", "")) in names:
            content = archive.read(posixpath.normpath(paths[_attribute(sheet, "id")]).lstrip("/"))
            if looks or indents or _XLSX_MARK.search(content):
                yield name, _xlsx_sheet(content, looks, indents)


def _xlsx_styles(archive: zipfile.ZipFile) -> tuple[dict[str, list[str]], dict[str, int]]:
    """By style: the marks of its cells, and how far it indents."""
    if "xl/styles.xml" not in archive.namelist():
        return {}, {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    strikes = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    fonts = {str(at) for at, s in enumerate(strikes) if s is not None and s.get("val", "1") in _TRUE}
    formats = {str(at): each for at, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
    depths = {at: int(_attribute(each.find("{*}alignment"), "indent", "0")) for at, each in formats.items()}
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    percents = {"9", "10", *(number for number, code in codes.items() if _is_percent(code))}
    looks = {
        at: ["struck"] * (each.get("fontId") in fonts) + ["percents"] * (each.get("numFmtId") in percents)
        for at, each in formats.items()
    }
    return {at: marks for at, marks in looks.items() if marks}, {
        at: depth for at, depth in depths.items() if depth
    }


def _is_percent(number_format: str) -> bool:
    """A sign in quotes or behind a backslash is only shown, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _xlsx_sheet(content: bytes, looks: dict[str, list[str]], indents: dict[str, int]) -> Marks:
    marks: Marks = defaultdict(list)
    number = 0
    for _, row in ElementTree.iterparse(io.BytesIO(content)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, depth, index = int(row.get("r", number + 1)), int(row.get("outlineLevel", 0)), -1
        if row.get("hidden") in _TRUE and not depth:
            marks["hidden"].append(number)
        for cell in row:
            index = _column_index(cell.get("r", "")) if "r" in cell.attrib else index + 1
            if cell.get("t") == "e":
                marks["errors"].append((number, index, cell.findtext("{*}v", "")))
            for look in looks.get(cell.get("s", ""), ()):
                marks[look].append((number, index))
            depth += indents.get(cell.get("s", ""), 0)
        if depth:
            marks["indents"].append((number, depth))
        row.clear()
    return marks


def _column_index(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods(archive: zipfile.ZipFile) -> Iterator[tuple[str, Marks]]:
    content = archive.read("content.xml")
    if not _ODS_MARK.search(content):
        return
    document = ElementTree.fromstring(content)
    struck = {
        _attribute(style, "name")
        for style in document.iterfind(".//{*}style")
        if _attribute(style.find("{*}text-properties"), "text-line-through-style", "none") != "none"
    }
    for sheet in document.iterfind(".//{*}table"):
        marks: Marks = defaultdict(list)
        folded = set(sheet.iterfind(".//{*}table-row-group/{*}table-row"))
        for number, row in _repeated(sheet.findall(".//{*}table-row"), "number-rows-repeated", 1):
            if _attribute(row, "visibility", "visible") != "visible" and row not in folded:
                marks["hidden"].append(number)
            for index, cell in _repeated(list(row), "number-columns-repeated", 0):
                if _attribute(cell, "value-type") == "error":
                    marks["errors"].append((number, index, "".join(cell.itertext()).strip()))
                if _attribute(cell, "value-type") == "percentage":
                    marks["percents"].append((number, index))
                if _attribute(cell, "style-name") in struck:
                    marks["struck"].append((number, index))
        yield _attribute(sheet, "name"), marks


def _repeated(elements: list[Element], attribute: str, place: int) -> Iterator[tuple[int, Element]]:
    """Each place of the elements that hold text."""
    for element in elements:
        count = int(_attribute(element, attribute, "1"))
        if element.find(".//{*}p") is not None:
            yield from ((place + step, element) for step in range(min(count, _MOST_REPEATS)))
        place += count


def _xls(data: bytes, names: list[str]) -> Iterator[tuple[str, Marks]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    for name in names:
        sheet = book.sheet_by_name(name)
        marks: Marks = defaultdict(list)
        rows = sheet.rowinfo_map.items()
        marks["hidden"] = [at + 1 for at, row in rows if row.hidden and not row.outline_level]
        for at in range(sheet.nrows):
            for index, cell in enumerate(sheet.row(at)):
                style = book.xf_list[cell.xf_index]
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks["errors"].append((at + 1, index, xlrd.error_text_from_code.get(cell.value, "")))
                if book.font_list[style.font_index].struck_out:
                    marks["struck"].append((at + 1, index))
                if _is_percent(book.format_map[style.format_key].format_str or ""):
                    marks["percents"].append((at + 1, index))
                if style.alignment.indent_level:
                    marks["indents"].append((at + 1, style.alignment.indent_level))
        yield name, marks
