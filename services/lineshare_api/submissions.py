"""From a submit's body to a job that can be stored, with any stored line filled in."""

import json
from dataclasses import replace
from typing import Any, NamedTuple

from lineshare.formats.fields import as_id
from lineshare.formats.json_text import parse_json
from lineshare.formats.schema import load
from lineshare.kinds import KINDS
from lineshare.model.errors import Fault, InvalidInput
from lineshare.operating.batches import for_a_fit
from lineshare_api import logs
from lineshare_api.job_schemas import KeptEventsSchema, LabelSchema, LineReferenceSchema
from lineshare_api.large_work import SMALL_BODY_BYTES, admitted, by_helper, on_json_body
from lineshare_api.service import service
from lineshare_jobs.store import Submission


class _Referring(NamedTuple):
    """A request that names a stored line. It is checked once that is at hand."""

    document: dict[str, Any]
    reference: dict[str, Any]
    is_small: bool


class _Kept(NamedTuple):
    """What a line's floor has for a fit."""

    events: list[str]
    sharing: dict[str, Any]


def checked_submission(submission: Submission, query: dict[str, Any]) -> Submission:
    """With the request in the body of this call."""
    is_fit = KINDS[submission.kind].loader is not None
    read = logs.on_upload(_read, query, submission) if is_fit else on_json_body(_read_json, submission)
    if isinstance(read, Submission):
        return read
    plant, reference = submission.plant, read.reference
    line_id = reference.get("line_id") or reference["variant_of"]
    head, stored = service().lines.get(plant, line_id, reference.get("line_version"))
    version = reference.get("line_version", head.version)
    submission = replace(submission, line_id=line_id, line_version=version)
    if read.is_small and len(stored) <= SMALL_BODY_BYTES:
        return _completed(read, stored, None, submission)
    with admitted():
        kept = None
        if is_fit and "line_id" in reference and read.document.keys().isdisjoint(("log", "events")):
            design = service().floors.design(plant, line_id)
            sharing = {"plan": design.plan, "rule": design.rule} if design.rule and design.plan else {}
            kept = _Kept(service().floors.kept_events(plant, line_id), sharing)
        return by_helper(_completed, read, stored, kept, submission)


def _read_json(body: bytes, submission: Submission) -> Submission | _Referring:
    return _read(parse_json(body), submission, len(body) <= SMALL_BODY_BYTES)


def _read(document: Any, submission: Submission, is_small: bool = False) -> Submission | _Referring:
    schema = KeptEventsSchema if KINDS[submission.kind].loader else LineReferenceSchema
    if not isinstance(document, dict) or not (names := document.keys() & schema._declared_fields.keys()):
        return _checked(document, submission)
    reference = load(schema, {name: document.pop(name) for name in names})
    if "line_id" in reference and "line" in document:
        raise InvalidInput([Fault("/line_id", "Give either line or line_id.", "conflict")])
    if "since" in reference and not document.keys().isdisjoint(("log", "events")):
        raise InvalidInput([Fault("/since", "This is for a line's kept events, not for a log.", "conflict")])
    return _Referring(document, reference, is_small)


def _completed(read: _Referring, stored: str, kept: _Kept | None, submission: Submission) -> Submission:
    document, line = read.document, json.loads(stored)["line"]
    if "line_id" in read.reference:
        document = document | {"line": line}
    elif document.get("line") != line:
        submission = replace(submission, line_version=0)
    if kept:
        if not (events := for_a_fit(kept.events, read.reference.get("since"))):
            place = "since" if kept.events else "line_id"
            raise InvalidInput([Fault(f"/{place}", "The line has no kept events for that time.", "required")])
        document = (
            (kept.sharing if _is_for(document["line"], kept.sharing) else {}) | document | {"events": events}
        )
    checked = _checked(dict(document), submission)
    # A repeat is the same job, even if the line has changed since, or has had more events.
    sent = {name: value for name, value in read.document.items() if name not in ("log", "events")}
    named = {name: str(value) for name, value in read.reference.items()}
    same = replace(checked, attachment="" if kept else checked.attachment).known_by(sent | named)
    return replace(checked, fingerprint=same.fingerprint)


def _is_for(line: dict[str, Any], sharing: dict[str, Any]) -> bool:
    """The line may have had other tasks since its design was put to work."""
    planned = {
        task["id"] for station in sharing.get("plan", {}).get("stations", ()) for task in station["tasks"]
    }
    return planned == {as_id(task["id"]) for task in line["tasks"]}


def _checked(document: Any, submission: Submission) -> Submission:
    kind, (label, label_faults) = KINDS[submission.kind], _take_label(document)
    try:
        loaded = kind.load(document)
    except InvalidInput as error:
        raise (InvalidInput([*label_faults, *error.faults]) if label_faults else error) from None
    if label_faults:
        raise InvalidInput(label_faults)
    lane, attachment = "quick" if loaded.is_quick else "long", kind.detach(document, loaded)
    return replace(submission, lane=lane, label=label, attachment=attachment).holding(document)


def _take_label(document: Any) -> tuple[str, tuple[Fault, ...]]:
    """The label belongs to the job, and can change, so the stored request goes without it."""
    if not isinstance(document, dict) or "label" not in document:
        return "", ()
    try:
        return load(LabelSchema, {"label": document.pop("label")})["label"] or "", ()
    except InvalidInput as error:
        return "", error.faults
