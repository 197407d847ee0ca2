"""The formats that a report comes in."""

from collections.abc import Callable
from typing import NamedTuple

from lineshare.reports.html import write_html
from lineshare.reports.sheets import write_csv, write_xlsx
from lineshare.reports.study import Study


class Format(NamedTuple):
    """A report's media type, and the function that writes it."""

    media_type: str
    write: Callable[[Study], bytes]


FORMATS = {
    "html": Format("text/html", write_html),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", write_xlsx),
    "csv": Format("text/csv", write_csv),
}
