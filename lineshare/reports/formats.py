"""The formats that a report comes in."""

from collections.abc import Callable
from typing import NamedTuple

from lineshare.reports.html import write_cards, write_html
from lineshare.reports.sheets import write_csv
from lineshare.reports.study import Study
from lineshare.reports.workbook import write_xlsx


class Format(NamedTuple):
    """A report's media type, the function that writes it, and how its file is named."""

    media_type: str
    write: Callable[[Study], bytes]
    ending: str
    """Of a file's name."""


FORMATS = {
    "html": Format("text/html", write_html, ".html"),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", write_xlsx, ".xlsx"),
    "csv": Format("text/csv", write_csv, ".csv"),
    "cards": Format("text/html", write_cards, "-cards.html"),
}
