"""The sheets of a file, whatever its format."""

from lineshare.importing.options import Ambiguous, Options, Reading, quoted
from lineshare.importing.sources.sheet import Sheet
from lineshare.importing.sources.text_file import read_text_sheet
from lineshare.importing.sources.workbook import read_workbook_sheets
from lineshare.model.errors import Fault, InvalidInput


def read_sheets(data: bytes, is_workbook: bool, options: Options, reading: Reading) -> list[Sheet]:
    """Those that hold something, and that the options do not skip."""
    foreign = ("encoding", "separator") if is_workbook else ("sheet", "skip_sheets")
    kind = "a workbook" if is_workbook else "a text file"
    if misplaced := [option for option in foreign if option in options]:
        raise InvalidInput(
            Fault(f"/{option}", f"The option {option} is not for {kind}.", "conflict") for option in misplaced
        )
    if not is_workbook:
        return [sheet for sheet in [read_text_sheet(data, options, reading)] if sheet.rows]
    sheets = read_workbook_sheets(data, options, reading)
    listed, names = options.get("skip_sheets", ""), {name.strip().casefold() for name in reading.sheets}
    parts = [listed] if listed.strip().casefold() in names else listed.split(",")
    skipped = {part.strip().casefold() for part in parts if part.strip()}
    if unknown := sorted(skipped - names):
        raise Ambiguous(f"The workbook has no sheet {quoted(*unknown)}.", "skip_sheets", reading.sheets)
    return [sheet for sheet in sheets if sheet.rows and (sheet.name or "").strip().casefold() not in skipped]
