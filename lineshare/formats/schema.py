"""The base of all schemas, and the step from marshmallow's messages to faults with a place."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import MISSING, fields, replace
from functools import cache, cached_property
from itertools import islice
from typing import Any, ClassVar

from marshmallow import Schema, ValidationError, post_dump

from lineshare.formats.fields import as_id
from lineshare.model.errors import MAX_FAULTS, Fault, InvalidInput, first_faults

_UNKNOWN = Fault("", "Unknown field.", "unknown_field")
# The sentences of these faults do not say whose field it is.
_OF_ONE_FIELD = ("unknown_field", "required", "invalid")
_LISTS_OF_NAMED_THINGS = {
    "tasks": "Task",
    "stations": "Station",
    "models": "Model",
    "workers": "Worker",
    "equipment": "Equipment",
}
_INDEX = re.compile("0|[1-9][0-9]{0,8}")


class StrictSchema(Schema):
    """Refuses unknown fields."""

    error_messages: ClassVar[dict[str, Any]] = {"unknown": _UNKNOWN, "type": "Must be an object."}  # type: ignore[misc]

    def handle_error(self, error: ValidationError, data: Any, *, many: bool, **kwargs: Any) -> None:
        """Suggest the nearest known field for an unknown one."""
        if not isinstance(error.messages, dict):
            return
        for key, messages in islice(error.messages.items(), 20):
            if messages == [_UNKNOWN] and (close := difflib.get_close_matches(str(key), self.load_fields, 1)):
                error.messages[key] = [replace(_UNKNOWN, detail=f"{_UNKNOWN} Did you mean {close[0]}?")]


class SparseSchema(StrictSchema):
    """Writes no null for the fields named in `optional`: it leaves them out."""

    optional: ClassVar[tuple[str, ...]] = ()

    @post_dump
    def _leave_out_nulls(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {key: value for key, value in data.items() if value is not None or key not in self.optional}


class TerseSchema(StrictSchema):
    """Writes no field that is at its default in the dataclass `record`, unless `always` names it."""

    record: ClassVar[type]
    always: ClassVar[tuple[str, ...]] = ()

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """In their JSON form."""
        own = {
            f.name: make() if callable(make := f.default_factory) else f.default for f in fields(self.record)
        }
        return {name: [] if value == () else value for name, value in own.items() if value is not MISSING}

    @cached_property
    def _dumped(self) -> list[tuple[str, Any, Any]]:
        """Each field's name, the field, and the value at which it need not be dumped."""
        own = {f.name: f.default for f in fields(self.record) if f.name not in self.always}
        return [(name, field, own.get(name, MISSING)) for name, field in self.dump_fields.items()]

    def dump(self, obj: Any, *, many: bool | None = None) -> Any:
        """Most fields of most records are at their defaults, so those are passed over before any work."""
        if many or not isinstance(obj, self.record):
            return super().dump(obj, many=many)
        data = {
            name: field._serialize(value, name, obj)
            for name, field, default in self._dumped
            if (value := getattr(obj, name)) is not default
        }
        return self._leave_out_defaults(data)

    @post_dump
    def _leave_out_defaults(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {key: own for key, own in data.items() if own != self.defaults.get(key) or key in self.always}


def refuse(faults: Iterable[Fault], under: str = "") -> None:
    """In a `validates_schema` hook, report faults whose pointers start at that schema, or `under` it."""
    messages: dict[Any, Any] = {}
    for fault in islice(faults, MAX_FAULTS + 1):
        node = messages
        for step in (under + fault.pointer).split("/")[1:]:
            name = step.replace("~1", "/").replace("~0", "~")
            node = node.setdefault(int(name) if _INDEX.fullmatch(name) else name, {})
        node.setdefault("_schema", []).append(fault)
    if messages:
        raise ValidationError(messages)


def pointer_step(key: object) -> str:
    """A key as it stands in a JSON pointer."""
    return f"{key!s:.200}".replace("~", "~0").replace("/", "~1")


@cache
def _instance(schema: type[Schema]) -> Schema:
    # Building a schema costs more than using it on a small line.
    return schema()


def load(schema: type[Schema], document: Any) -> Any:
    """The typed value of a JSON document; raises `InvalidInput` with all its faults."""
    try:
        return _instance(schema).load(document)
    except ValidationError as error:
        faults = first_faults(_faults(error.messages, document, "", {}))
    raise InvalidInput(faults)


def dump(schema: type[Schema], value: Any) -> dict[str, Any]:
    """The JSON document of a typed value."""
    document: dict[str, Any] = _instance(schema).dump(value)
    return document


def _faults(messages: Any, value: Any, pointer: str, owners: dict[str, str]) -> Iterator[Fault]:
    """`owners` has the ids of the things that hold `value`, by their noun, the innermost last."""
    if not isinstance(messages, dict):
        owner = "{} {}: ".format(*next(reversed(owners.items()))) if owners else ""
        code = "required" if value is None else "invalid"
        for fault in (each if isinstance(each, Fault) else Fault("", each, code) for each in messages):
            detail = owner + fault.detail if fault.code in _OF_ONE_FIELD else fault.detail
            task, station = fault.task or owners.get("Task"), fault.station or owners.get("Station")
            yield Fault(pointer, detail, fault.code, task, station)
        return
    noun = _LISTS_OF_NAMED_THINGS.get(pointer.rpartition("/")[2], "")
    for key, inner in messages.items():
        if key == "_schema":
            yield from _faults(inner, value, pointer, owners)
            continue
        child = _child(value, key)
        child_id = as_id(child.get("id")) if noun and isinstance(child, Mapping) else None
        own = {noun: child_id[:200]} if child_id else {}
        yield from _faults(inner, child, f"{pointer}/{pointer_step(key)}", owners | own)


def _child(value: Any, key: Any) -> Any:
    if isinstance(value, Mapping):
        return value.get(key)
    is_index = isinstance(value, list | tuple) and isinstance(key, int) and key < len(value)
    return value[key] if is_index else None
