"""The formats that a report comes in."""

from collections.abc import Callable
from typing import NamedTuple

from lineshare.model.errors import Fault, InvalidInput
from lineshare.reports import fit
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
    write_fit: Callable[[Study], bytes] | None = None


FORMATS = {
    "html": Format("text/html", write_html, ".html", fit.write_html),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        write_xlsx,
        ".xlsx",
        fit.write_xlsx,
    ),
    "csv": Format("text/csv", write_csv, ".csv", fit.write_csv),
    "cards": Format("text/html", write_cards, "-cards.html"),
}


def written(study: Study, format: str) -> bytes:
    """The study's report in this format."""
    if study.kind != "fit":
        return FORMATS[format].write(study)
    if (write := FORMATS[format].write_fit) and not (study.options.margin or study.options.currency):
        return write(study)
    detail = "A fit has no station cards and no payback. Solve or recommend on its line for those."
    raise InvalidInput([Fault("/format", detail, "conflict")])
