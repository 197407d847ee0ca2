"""One log in the forms that systems export gives one fit; and what cannot be told is refused."""

import gzip
import io
import json
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
import xlsxwriter

import lineshare
from benchmarks.floor import Floor, on_the_clock
from lineshare.importing.logs import sources
from lineshare.importing.logs.request import load_fit
from lineshare.model.events import EventLog
from tests.fitting.support import LINE, events, fitted, plain_log

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = datetime(2026, 2, 16)


@cache
def rows():
    stamped = (e for e in events(500) if e.event in ("start", "finish"))
    return [(f"SN{e.unit}", e.station, e.event, on_the_clock(e.time, monday=MONDAY)) for e in stamped]


def text(header="unit,station,event,time", spell=str, words=("start", "finish"), between=","):
    lines = (
        between.join([unit, at, words[event == "finish"], spell(time)]) for unit, at, event, time in rows()
    )
    return "\n".join([header, *lines]) + "\n"


def records():
    return [
        {"unit": unit, "station": at, "event": event, "time": time.isoformat()}
        for unit, at, event, time in rows()
    ]


def visits():
    found = {}
    for unit, at, event, time in rows():
        found.setdefault((unit, at), {})[event] = time
    return [(unit, at, own["start"], own.get("finish", "")) for (unit, at), own in found.items()]


def workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "dd.mm.yyyy hh:mm:ss"}) as book:
        book.add_worksheet("Notes").write(0, 0, "Export")
        sheet = book.add_worksheet("Scans")
        for number, row in enumerate(
            [("Line 4",), (), ("SFC", "Resource", "Started", "Completed"), *visits()]
        ):
            sheet.write_row(number, 0, row)
    return stream.getvalue()


def xes():
    traces = {}
    for unit, at, event, time in rows():
        fields = {
            "concept:name": at,
            "org:resource": "Someone",
            "lifecycle:transition": event.replace("finish", "complete"),
        }
        written = "".join(f'<string key="{name}" value="{value}"/>' for name, value in fields.items())
        traces.setdefault(unit, []).append(
            f'<event>{written}<date key="time:timestamp" value="{time.isoformat()}.000+01:00"/></event>'
        )
    body = "".join(
        f'<trace><string key="concept:name" value="{unit}"/>{"".join(own)}</trace>'
        for unit, own in traces.items()
    )
    defaults = '<global scope="event"><string key="concept:name" value="x"/></global>'
    return f'<?xml version="1.0"?><log xmlns="http://www.xes-standard.org/">{defaults}{body}</log>'


def epoch(per_second):
    return lambda time: str(round(time.replace(tzinfo=UTC).timestamp()) * per_second)


FORMS = {
    "gzip": lambda: gzip.compress(text().encode()),
    "Windows": lambda: text().replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda: text("unit\tstation\tevent\ttime", between="\t").encode("utf-16"),
    "German": lambda: text(
        "Seriennummer;Arbeitsplatz;Ereignis;Zeitstempel",
        lambda t: f"{t:%d.%m.%y %H:%M:%S},000",
        ("Beginn", "Ende"),
        ";",
    ),
    "French": lambda: text(
        "N° de série;Poste;Événement;Horodatage",
        lambda t: f"{t:%d} févr. {t:%Y %H:%M:%S}",
        ("Début", "Fin"),
        ";",
    ).encode("cp1252"),
    "Chinese": lambda: text(
        "序列号,工位,事件,时间", lambda t: f"{t.year}年{t.month}月{t.day}日 {t:%H:%M:%S}", ("开始", "完成")
    ).encode("gbk"),
    "American": lambda: text(spell=lambda t: f"{t.month}/{t.day}/{t:%Y %I:%M:%S %p}"),
    "Oracle": lambda: text(spell=lambda t: f"{t:%d-%b-%y %H:%M:%S}".upper()),
    "offsets": lambda: text(
        spell=lambda t: t.replace(tzinfo=BERLIN).astimezone(UTC if t.second % 2 else BERLIN).isoformat()
    ),
    "seconds": lambda: text(spell=epoch(1)),
    "milliseconds": lambda: text(spell=epoch(1000)),
    "spaced nanoseconds": lambda: text("id  activity  type  time", epoch(10**9), "sf", "   "),
    "figures alone": lambda: text(spell=lambda t: f"{t:%Y%m%d%H%M%S}"),
    "a spreadsheet's days": lambda: text(
        spell=lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.8f}"
    ),
    "date apart": lambda: text("unit,station,event,date,time", lambda t: f"{t:%Y-%m-%d,%H:%M:%S}"),
    "CFX": lambda: text(
        "UnitIdentifier,StationName,MessageName,TimeStamp",
        words=("CFX.Production.WorkStarted", "CFX.Production.WorkCompleted"),
    ),
    "under a title": lambda: "Scan report, line 4\n\n" + text(),
    "visits": lambda: "".join(
        ",".join(map(str, row)) + "\n"
        for row in [("Serial no", "Work center", "Start time", "End time"), *visits()]
    ),
    "durations": lambda: (
        "Serial,Station,Start,Duration (s)\n"
        + "".join(f"{u},{at},{s},{(e - s).seconds if e else ''}\n" for u, at, s, e in visits())
    ),
    "Oracle's dots": lambda: text(spell=lambda t: f"{t:%d-%b-%y %I.%M.%S.000000 %p}"),
    "stray marks": lambda: (
        text()
        .replace("\nSN70,S1,start", '\n"SN70,S1,start')
        .replace("\nSN90,S1,start", "\n\0\0\0SN90,S1,start")
    ),
    "workbook": workbook,
    "JSON lines": lambda: "\n".join(map(json.dumps, records())),
    "JSON": lambda: json.dumps({"events": records()}, indent=1),
    "nested JSON": lambda: "\n".join(
        json.dumps({"time": each.pop("time"), "body": each}) for each in records()
    ),
    "XES": xes,
}


def as_read(log, **options):
    read = load_fit({"log": log, **options}).log
    found = read.events[["time", "station", "kind"]].tolist()
    return sorted((round(time - found[0][0]), read.stations[at], kind) for time, at, kind in found), len(
        {*read.events["unit"]}
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_events(form):
    first = rows()[0][3]
    expected = sorted(
        (int((time - first).total_seconds()), at, int(event == "finish")) for _, at, event, time in rows()
    )
    assert as_read(FORMS[form]()) == (expected, len({row[0] for row in rows()}))


def test_the_library_takes_events_and_data_frames():
    assert (
        fitted(records())["line"]
        == fitted(pd.DataFrame(records()))["line"]
        == fitted(text().encode())["line"]
    )


def refusal(log, **options):
    with pytest.raises(lineshare.InvalidInput) as refused:
        lineshare.fit(log.encode() if isinstance(log, str) else log, **options)
    return refused.value.faults[0]


def test_day_and_month_that_cannot_be_told_are_asked_for():
    log = text(spell=lambda t: f"{t - timedelta(13):%m/%d/%Y %H:%M:%S}")
    assert refusal(log).pointer == "/date_order"
    assert as_read(log, date_order="month_first") == as_read(text())


def test_one_stamp_must_be_named():
    log = "unit,station,time\n" + "".join(
        f"{unit},{at},{time}\n" for unit, at, event, time in rows() if event == "finish"
    )
    assert refusal(log).pointer == "/stamp"
    assert fitted(log.encode(), stamp="finish")["observed"]["units"] == 500


def test_a_plants_own_words_are_asked_for_and_kept_in_the_mapping():
    log = text("Nr,Where,event,At", words=("K", "G"))
    assert refusal(log).pointer == "/station_column"
    assert refusal(log, station_column="B", unit_column="Nr").pointer == "/finish_events"
    options = {"station_column": "B", "unit_column": "Nr", "start_events": "K", "finish_events": "G"}
    assert as_read(log, mapping=fitted(log.encode(), **options)["mapping"]) == as_read(text())


@pytest.mark.parametrize(
    "header",
    ["Work Order,Work Center,Start Date,End Date,User", "Job Card,Workstation,From Time,To Time,Employee"],
)
def test_a_log_per_order_is_not_fitted(header):
    log = f"{header}\nWO/1,Assembly,2026-02-02 06:00:00,2026-02-02 09:00:00,X\n"
    assert "per order" in refusal(log).detail


@pytest.mark.parametrize(
    ("log", "words"),
    [
        (b"", "empty"),
        (b"unit,station,event,time\n", "no rows"),
        (gzip.compress(b"unit,station" * 999)[:30], "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), ""),
        (b"<html></html>", "not XES"),
        (b'<!DOCTYPE log [<!ENTITY a "b">]><log/>', "entities"),
        (b'{"unit": 1}\n{"unit": 2}\n{"un\n', "Line 3"),
        (b"unit,station,event,time\n1,A,finish,2026-02-02 06:00:00\n", "too short"),
    ],
)
def test_what_is_no_log_is_refused_with_its_cause(log, words):
    assert words in refusal(log).detail


def test_a_log_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(sources, "MAX_LOG_ROWS", 1_000)
    for form in ("gzip", "JSON lines", "XES"):
        assert refusal(FORMS[form]()).code == "too_large"
    monkeypatch.setattr(sources, "MAX_UNPACKED_LOG_BYTES", 1_000)
    assert "unpacked" in refusal(FORMS["gzip"]()).detail


@pytest.mark.parametrize(
    "saturday", [datetime(2026, 3, 28, 12, tzinfo=UTC), datetime(2026, 10, 24, 12, tzinfo=UTC)]
)
@pytest.mark.parametrize("options", [{}, {"time_zone": "Europe/Berlin"}])
def test_a_change_of_the_clocks_on_a_running_line_spoils_nothing(saturday, options):
    lines = (
        f"{e.unit},{e.station},{e.event},{(saturday + timedelta(seconds=e.time)).astimezone(BERLIN):%F %T}\n"
        for e in Floor(LINE).run(2_000)
        if e.event != "leave"
    )
    result = fitted("".join(["unit,station,event,time\n", *lines]).encode(), **options)
    assert result["observed"]["cycle_time"] == pytest.approx(55, rel=0.015)
    assert [(site["buffer"], site.get("operators"), site.get("mtbf")) for site in result["line"]["stations"]][
        :2
    ] == [(1, None, None), (2, None, None)]
    assert any("clocks went back" in each for each in result["warnings"]) == (saturday.month == 10)


def test_what_waits_for_a_worker_names_no_unit_and_no_person():
    log = load_fit(
        {"log": plain_log().replace(b"Task\n", b"Operator\n").replace(b",,\n", b",,Somebody\n")}
    ).log
    again = EventLog.unpacked(log.packed())
    assert (again.events == log.events).all()
    assert not any(word in repr(vars(again)) for word in ("Somebody", "SN0"))


def test_a_result_tells_scrap_wherever_it_is_written():
    failed = {unit for unit, at, *_ in rows() if at == "S3" and unit.endswith("7")}
    verdict = {(unit, "S3"): "FAIL" for unit in failed}
    by_visit = [
        ("Serial", "Station", "Start", "End", "Result"),
        *((*row, verdict.get(row[:2], "OK")) for row in visits()),
    ]
    by_event = [("Serial", "Station", "Event", "Time")]
    by_event += [(u, at, verdict.get((u, at), "PASS") if e == "finish" else e, t) for u, at, e, t in rows()]
    for table in (by_visit, by_event):
        result = fitted("".join(",".join(map(str, row)) + "\n" for row in table).encode())
        assert (result["observed"]["units"], result["observed"]["scrapped"]) == (450, 50)


def test_stand_ins_for_an_id_or_a_date_are_left_out():
    lines = text().splitlines()
    lines[1::30] = ["NOREAD," + line.partition(",")[2] for line in lines[1::30]]
    lines[2], lines[500] = lines[2][:-19] + "1970-01-01 00:00:00", lines[500][:-19] + "2099-12-31 00:00:00"
    result = fitted("\n".join(lines).encode())
    assert [(seen["operators"], round(seen["time"], -1)) for seen in result["observed"]["stations"]][:2] == [
        (1, 50)
    ] * 2
    assert (result["verdict"], result["observed"]["end"][:4]) == ("holds", "2026")


def test_a_clock_that_is_ahead_is_asked_for():
    log = text(spell=str).splitlines()[0] + "\n"
    log += "".join(f"{u},{at},{e},{t + timedelta(seconds=200 * (at == 'S1'))}\n" for u, at, e, t in rows())
    assert refusal(log, stations=["S1", "S2", "S3"]).pointer == "/clock_offsets"
    assert as_read(log, clock_offsets="S1=200") == as_read(text())


def test_lines_with_the_same_stations_are_not_merged():
    log = "Line,unit,station,event,time\n" + "".join(
        f"{n},{n}{u},{at},{e},{t}\n" for n in "AB" for u, at, e, t in rows()
    )
    assert refusal(log).pointer == "/only_line"
    assert as_read(log, only_line="B") == as_read(text())


def test_whole_minutes_and_two_bare_stamps_are_refused():
    assert "too coarse" in refusal(text(spell=lambda time: f"{time:%Y-%m-%d %H:%M}")).detail
    bare = "unit,station,time\n" + "".join(f"{u},{at},{t}\n" for u, at, _, t in rows())
    assert {refusal(bare, stamp=stamp).pointer for stamp in ("finish", "leave")} == {"/event_column"}
