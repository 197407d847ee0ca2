"""What calamine does not tell of a workbook: errors, hidden rows, what is struck out, and formats.

It runs in the process of `workbook_process`, under that one's limits, and imports nothing of lineshare.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Marks = dict[str, list[Any]]
"""Rows: `hidden`, and `indents` with a depth. Cells: `struck`, `percents`, and `unworked` formulas.

Cells with a text: `errors`, `labelled` by their number format, and `corrected`: what is not struck out.
"""

_TRUE = ("1", "true")
# Each starts with fixed bytes, and so is found far sooner than in one pattern for all.
_XLSX_MARKS = (
    b"t=[\"']e[\"']",
    b"hidden=[\"'][1t]",
    b"outlineLevel=[\"'][1-9]",
    b"<f[ >/]",
    b":f[ >/]",
    b"strike",
)
_ODS_MARK = re.compile(rb"visibility=|line-through|percentage|number:text>|[\"']error[\"']")
# ODS writes the empty rest of a sheet as one row or cell, repeated a million times.
_MOST_REPEATS = 1_000


def read_marks(data: bytes, names: list[str]) -> dict[str, Marks]:
    """By the name of each sheet. Rows count from 1, and columns from 0."""
    if not data.startswith(b"PK"):
        return dict(_xls(data, names))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return dict(_ods(archive) if "content.xml" in archive.namelist() else _Xlsx(archive).sheets(names))


def _attribute(element: Element | None, name: str, default: str = "") -> str:
    """In whichever namespace; the last one counts."""
    attributes = reversed(element.attrib.items()) if element is not None else ()
    return next((value for key, value in attributes if key.rpartition("}")[2] == name), default)


def _hidden(rows: list[tuple[int, int, bool]], is_filtered: bool) -> list[int]:
    """Of rows with their depth in the outline. A folded group hides all of its rows, and a filter some."""
    folded: set[int] = set()
    for depth in () if is_filtered else range(1, 8):
        for _, run in groupby(enumerate(r for r in rows if r[1] >= depth), lambda pair: pair[1][0] - pair[0]):
            group = [row for _, row in run]
            folded.update([number for number, *_ in group] if all(row[2] for row in group) else ())
    return [number for number, _, is_hidden in rows if is_hidden and number not in folded]


def _mark_runs(marks: Marks, place: tuple[int, int], runs: list[tuple[str, bool]]) -> None:
    """A cell's pieces of text, each struck out or not."""
    if any(text.strip() and is_struck for text, is_struck in runs):
        rest = "".join(text for text, is_struck in runs if not is_struck).strip()
        marks["corrected" if rest else "struck"].append((*place, rest) if rest else place)


def _mark_format(marks: Marks, place: tuple[int, int], number_format: str) -> None:
    """A sign in quotes or behind a backslash is only shown, and scales nothing."""
    literal = re.compile(r'"([^"]*)"|\\(.)')
    if "%" in literal.sub("", number_format):
        marks["percents"].append(place)
    elif label := "".join(map("".join, literal.findall(number_format.partition(";")[0]))).strip():
        marks["labelled"].append((*place, label))


def _is_struck(font: Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and strike.get("val", "1") in _TRUE


class _Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        def part(name: str) -> bytes:
            return archive.read(name) if name in archive.namelist() else b"<none/>"

        self._archive, self._book = archive, ElementTree.fromstring(archive.read("xl/workbook.xml"))
        styles, texts = ElementTree.fromstring(part("xl/styles.xml")), part("xl/sharedStrings.xml")
        self._texts = list(ElementTree.fromstring(texts)) if b"strike" in texts else []
        fonts = {str(at) for at, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        codes = {"9": "0%", "10": "0.00%"} | {
            n: code for n, code in codes.items() if re.search(r'["%\\]', code)
        }
        looks = (
            (
                xf.get("fontId") in fonts,
                codes.get(xf.get("numFmtId"), ""),
                _attribute(xf.find("{*}alignment"), "indent"),
            )
            for xf in styles.iterfind("{*}cellXfs/{*}xf")
        )
        self._looks = {
            str(at): look for at, look in enumerate(looks) if look[0] or look[1] or look[2].strip("0")
        }

    def sheets(self, names: list[str]) -> Iterator[tuple[str, Marks]]:
        relations = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        paths = {each.get("Id"): posixpath.join("/xl", each.get("Target", "")) for each in relations}
        for sheet in self._book.iterfind(".//{*}sheet"):
            if (name := sheet.get("name", "")) in names:
                content = self._archive.read(posixpath.normpath(paths[_attribute(sheet, "id")]).lstrip("/"))
                if self._looks or self._texts or any(re.search(mark, content) for mark in _XLSX_MARKS):
                    yield name, self._sheet(content)

    def _sheet(self, content: bytes) -> Marks:
        marks: Marks = defaultdict(list)
        number, rows, results = 0, [], {}
        for _, row in ElementTree.iterparse(io.BytesIO(content)):
            if row.tag.rpartition("}")[2] != "row":
                continue
            number, depth, index = int(row.get("r", number + 1)), int(row.get("outlineLevel", 0)), -1
            rows.append((number, depth, row.get("hidden") in _TRUE))
            for cell in row:
                index = _column_index(cell.get("r", "")) if "r" in cell.attrib else index + 1
                depth += self._cell(marks, (number, index), cell)
                if len(cell) and cell[0].tag.endswith("}f") and cell.get("t", "n") == "n":
                    results[number, index] = cell.findtext("{*}v", "")
            if depth:
                marks["indents"].append((number, depth))
            row.clear()
        marks["hidden"] = _hidden(rows, b"filterColumn" in content)
        # A program that writes formulas stores nothing or 0 for each, and asks that they be worked out.
        is_due = _attribute(self._book.find("{*}calcPr"), "fullCalcOnLoad") in _TRUE
        are_stubs = is_due and set(results.values()) <= {"", "0"}
        marks["unworked"] = [place for place, result in results.items() if are_stubs or not result]
        return marks

    def _cell(self, marks: Marks, place: tuple[int, int], cell: Element) -> int:
        """Returns its indent."""
        kind, (is_struck, code, indent) = cell.get("t"), self._looks.get(cell.get("s", ""), (False, "", ""))
        text = cell.find("{*}is") if kind == "inlineStr" else None
        if kind == "s" and self._texts:
            text = self._texts[int(cell.findtext("{*}v", "0"))]
        if text is not None and (runs := text.findall("{*}r")):
            fonts = [run.find("{*}rPr") for run in runs]
            struck = [is_struck if font is None else _is_struck(font) for font in fonts]
            _mark_runs(
                marks, place, [(run.findtext("{*}t", ""), s) for run, s in zip(runs, struck, strict=True)]
            )
        elif is_struck:
            marks["struck"].append(place)
        if kind == "e":
            marks["errors"].append((*place, cell.findtext("{*}v", "")))
        if code:
            _mark_format(marks, place, code)
        return int(indent or 0)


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
        grouped, rows = set(sheet.iterfind(".//{*}table-row-group/{*}table-row")), []
        for number, row in _repeated(sheet.findall(".//{*}table-row"), "number-rows-repeated", 1):
            visibility = _attribute(row, "visibility", "visible")
            rows.append((number, int(row in grouped and visibility != "filter"), visibility != "visible"))
            for index, cell in _repeated(list(row), "number-columns-repeated", 0):
                kind, place = _attribute(cell, "value-type"), (number, index)
                text, is_struck = "".join(cell.itertext()).strip(), _attribute(cell, "style-name") in struck
                if kind == "error":
                    marks["errors"].append((*place, text))
                elif kind == "percentage":
                    marks["percents"].append(place)
                elif kind == "float" and (label := re.sub(r"^[\d\s.,-]+", "", text)):
                    marks["labelled"].append((*place, label))
                runs = [run for part in cell.iterfind("{*}p") for run in _ods_runs(part, struck, is_struck)]
                _mark_runs(marks, place, runs)
                marks["struck"] += [place] * (is_struck and not text)
        marks["hidden"] = _hidden(rows, is_filtered=False)
        yield _attribute(sheet, "name"), marks


def _ods_runs(text: Element, struck: set[str], is_struck: bool) -> Iterator[tuple[str, bool]]:
    yield text.text or "", is_struck
    for part in text:
        yield from _ods_runs(part, struck, is_struck or _attribute(part, "style-name") in struck)
        yield part.tail or "", is_struck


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
        rows = [
            (at + 1, row.outline_level, bool(row.hidden)) for at, row in sorted(sheet.rowinfo_map.items())
        ]
        marks["hidden"] = _hidden(rows, is_filtered=False)
        for at in range(sheet.nrows):
            for index, cell in enumerate(sheet.row(at)):
                style, place, text = book.xf_list[cell.xf_index], (at + 1, index), str(cell.value)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks["errors"].append((*place, xlrd.error_text_from_code.get(cell.value, "")))
                starts = [
                    (0, style.font_index),
                    *sheet.rich_text_runlist_map.get((at, index), ()),
                    (len(text), 0),
                ]
                runs = [
                    (text[a:b], book.font_list[font].struck_out) for (a, font), (b, _) in pairwise(starts)
                ]
                _mark_runs(marks, place, runs)
                _mark_format(marks, place, book.format_map[style.format_key].format_str or "")
                if style.alignment.indent_level:
                    marks["indents"].append((at + 1, style.alignment.indent_level))
        yield name, marks
