"""Strict marshmallow fields: a value of the wrong JSON type is refused, never converted.

`doc` becomes the field's description in the API spec and its help on the command line. The keywords in
`_CAPTION` name the field for people: see `Caption` in importing/captions.py.
"""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate

from lineshare.model.limits import MAX_ID_LENGTH, MAX_METADATA_ENTRIES, MAX_METADATA_LENGTH, MAX_NAME_LENGTH

_Data = Mapping[str, Any] | None
_CAPTION = ("header", "label", "unit", "blank", "synonyms")


def _options(doc: str, options: dict[str, Any]) -> dict[str, Any]:
    stated = {key: options.pop(key) for key in _CAPTION if key in options}
    return {**options, "metadata": stated | ({"description": doc} if doc else {})}


def _range(low: float | None, high: float | None, *, low_included: bool = True) -> list[validate.Range]:
    if low is None and high is None:
        return []
    limits = []
    if low is not None:
        limits.append(f"{'at least' if low_included else 'more than'} {low:,.15g}")
    if high is not None:
        limits.append(f"at most {high:,.15g}")
    error = f"Must be {' and '.join(limits)}, not {{input}}."
    return [validate.Range(low, high, min_inclusive=low_included, error=error)]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, numbers.Real) and not isinstance(value, bool))


class _Often:
    """A field that a long line has thousands of. marshmallow would join its validators for each value."""

    validators: list[Callable[[Any], Any]]

    @cached_property
    def _validate_all(self) -> Callable[[Any], Any]:
        return self.validators[0] if len(self.validators) == 1 else validate.And(*self.validators)


class Number(_Often, fields.Float):
    """A finite number from `low` to `high`; with `positive`, above 0."""

    def __init__(
        self,
        doc: str = "",
        *,
        low: float | None = None,
        high: float | None = None,
        positive: bool = False,
        **options: Any,
    ) -> None:
        limits = _range(0, high, low_included=False) if positive else _range(low, high)
        messages: dict[str, Any] = {"special": "Must be a finite number, not NaN or infinity."}
        super().__init__(validate=limits, error_messages=messages, **_options(doc, options))

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> float:
        if not _is_number(value):
            raise ValidationError(f"Must be a number, not {value!r:.40}.")
        return super()._deserialize(value, attr, data, **kwargs)


class Whole(fields.Integer):
    """A whole number from `low` to `high`. As in JSON Schema, 2.0 is one."""

    def __init__(self, doc: str = "", *, low: int | None = None, high: int | None = None, **options: Any):
        super().__init__(validate=_range(low, high), **_options(doc, options))

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> int:
        if not _is_number(value) or value in (math.inf, -math.inf) or value % 1 != 0:
            raise ValidationError(f"Must be a whole number, not {value!r:.40}.")
        return int(value)


class Flag(fields.Boolean):
    """True or false."""

    def __init__(self, doc: str = "", **options: Any) -> None:
        super().__init__(**_options(doc, options))

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"Must be true or false, not {value!r:.40}.")
        return value


class Text(_Often, fields.String):
    """Text, of any length unless `longest` is given."""

    def __init__(self, doc: str = "", *, shortest: int = 0, longest: int | None = None, **options: Any):
        if longest is not None:
            error = f"Must be {shortest} to {longest:,} characters long."
            options["validate"] = validate.Length(shortest, longest, error=error)
        super().__init__(**_options(doc, options))

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> str:
        if not isinstance(value, str):
            raise ValidationError(f"Must be text, not {value!r:.40}.")
        try:
            value.encode()
        except UnicodeEncodeError:
            raise ValidationError("Holds half of a surrogate pair, which is not valid Unicode.") from None
        return value


class Name(Text):
    """A name for people to read, of limited length."""

    def __init__(self, doc: str = "", **options: Any) -> None:
        super().__init__(doc, longest=MAX_NAME_LENGTH, **options)


def as_id(value: Any) -> str | None:
    """The id that a JSON value stands for, if it can be one."""
    if isinstance(value, str):
        return value
    return str(int(value)) if _is_number(value) and abs(value) < 1e200 and value % 1 == 0 else None


class Id(Text):
    """An id in a request: text or a whole number, read as text. Results use `Text`."""

    def __init__(self, doc: str = "", **options: Any) -> None:
        super().__init__(doc, shortest=1, longest=MAX_ID_LENGTH, **options)

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> str:
        if type(value) is str and value.isascii():
            return value
        text = as_id(value)
        if text is None:
            raise ValidationError(f"Must be text or a whole number, not {value!r:.40}.")
        return super()._deserialize(text, attr, data, **kwargs)


class Choice(Text):
    """One of a fixed set of words."""

    def __init__(self, choices: Iterable[str], doc: str = "", **options: Any) -> None:
        self.choices = tuple(choices)
        one_of = validate.OneOf(self.choices, error="Must be one of {choices}, not {input!r:.40}.")
        super().__init__(doc, validate=one_of, **options)


class Items(_Often, fields.List[Any]):
    """A list, read as a tuple. An overlong one is refused before its items are looked at."""

    def __init__(
        self,
        item: fields.Field[Any],
        doc: str = "",
        *,
        least: int = 0,
        most: int | None = None,
        **options: Any,
    ) -> None:
        self.most = most
        if least or most is not None:
            options["validate"] = validate.Length(least, most, error=f"Must hold at least {least}.")
        super().__init__(item, **_options(doc, options))

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> Any:
        if not isinstance(value, list | tuple):
            raise ValidationError(f"Must be a list, not {value!r:.40}.")
        if self.most is not None and len(value) > self.most:
            raise ValidationError(f"Holds {len(value):,} items; the limit is {self.most:,}.")
        return tuple(super()._deserialize(value, attr, data, **kwargs))


class ById(fields.Dict):
    """An object whose keys are ids."""

    def __init__(self, value: fields.Field[Any], doc: str = "", *, most: int | None = None, **options: Any):
        self._value, self._most = value, most
        super().__init__(values=value, **_options(doc, options))

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise ValidationError(f"Must be an object, not {value!r:.40}.")
        if self._most is not None and len(value) > self._most:
            raise ValidationError(f"Holds {len(value):,} entries; the limit is {self._most:,}.")
        read: dict[Any, Any] = {}
        errors = {}
        for key, item in value.items():
            try:
                read[_KEY.deserialize(key)] = self._value.deserialize(item)
            except ValidationError as error:
                errors[key] = error.messages
        if errors:
            raise ValidationError(errors)
        return read


_KEY = Id()


class Metadata(ById):
    """A small map of texts, which no job reads."""

    def __init__(self) -> None:
        doc = "Your own references, as texts by name. They are kept, and change no answer."
        super().__init__(Text(), doc, most=MAX_METADATA_ENTRIES)

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> dict[str, Any]:
        texts = super()._deserialize(value, attr, data, **kwargs)
        if (length := sum(map(len, (*texts, *texts.values())))) > MAX_METADATA_LENGTH:
            raise ValidationError(f"Holds {length:,} characters; the limit is {MAX_METADATA_LENGTH:,}.")
        return texts


class Part(fields.Nested):
    """An object with a schema of its own."""

    def __init__(self, schema: Any, doc: str = "", **options: Any) -> None:
        super().__init__(schema, **_options(doc, options))


class Records(Items):
    """A long list of flat objects, each made into a value by `build`.

    A sound list is read by the schema's fields alone, which takes half the time. One with a fault takes
    marshmallow's usual way, which collects every message. So the schema must have no hooks for loading.
    """

    def __init__(
        self, schema: type[Schema], build: Callable[[dict[str, Any]], Any], doc: str = "", **options: Any
    ) -> None:
        super().__init__(Part(schema), doc, **options)
        self._build = build
        self._fields = schema().load_fields
        self._required = {name for name, field in self._fields.items() if field.required}

    def _deserialize(self, value: Any, attr: str | None, data: _Data, **kwargs: Any) -> Any:
        if type(value) is list and len(value) <= (self.most or math.inf):
            with suppress(ValidationError):
                return tuple(map(self._read, value))
        return tuple(map(self._build, super()._deserialize(value, attr, data, **kwargs)))

    def _read(self, item: Any) -> Any:
        if type(item) is not dict or not self._required <= item.keys() <= self._fields.keys():
            raise ValidationError("")
        return self._build({name: self._fields[name].deserialize(value) for name, value in item.items()})
