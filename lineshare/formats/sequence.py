"""The JSON form of a sequence of models: a word, or a list of batches."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow import ValidationError, fields, post_load

from lineshare.formats.fields import Id, Items, Part, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.model.errors import Fault
from lineshare.model.limits import MAX_ID_LENGTH
from lineshare.model.line import Line
from lineshare.model.simulate import MAX_BATCHES, MAX_UNITS, SEQUENCES, ModelBatch, ModelSequence

_BATCH_IN_SPEC = {
    "type": "object",
    "properties": {
        "model": {"type": ["string", "integer"], "minLength": 1, "maxLength": MAX_ID_LENGTH},
        "units": {"type": "integer", "minimum": 1, "maximum": MAX_UNITS},
    },
    "required": ["model", "units"],
    "additionalProperties": False,
}
_IN_SPEC = [
    {"type": "string", "enum": list(SEQUENCES)},
    {"type": "array", "items": _BATCH_IN_SPEC, "minItems": 1, "maxItems": MAX_BATCHES},
]


class _BatchSchema(StrictSchema):
    model = Id(required=True)
    units = Whole(low=1, high=MAX_UNITS, required=True)

    @post_load
    def _batch(self, data: dict[str, Any], **_: Any) -> ModelBatch:
        return ModelBatch(**data)


class SequenceField(fields.Field[ModelSequence]):
    """One of `SEQUENCES`, or batches."""

    def __init__(self, doc: str) -> None:
        super().__init__(metadata={"description": doc, "oneOf": _IN_SPEC})
        self._batches = Items(Part(_BatchSchema), least=1, most=MAX_BATCHES)

    def _deserialize(self, value: Any, attr: str | None, data: Mapping[str, Any] | None, **_: Any) -> Any:
        if isinstance(value, list | tuple):
            return self._batches.deserialize(value)
        if not isinstance(value, str) or value not in SEQUENCES:
            raise ValidationError(
                f'Must be {", ".join(SEQUENCES)} or a list of {{"model", "units"}}, not {value!r:.40}.'
            )
        return value


def sequence_faults(line: Line, sequence: ModelSequence) -> Iterator[Fault]:
    """Models that the line does not make."""
    if not line.models and sequence != "level":
        yield Fault("/sequence", "The line lists no models.", "conflict")
        return
    for index, batch in enumerate(() if isinstance(sequence, str) else sequence):
        if batch.model not in line.mix:
            yield Fault(
                f"/sequence/{index}/model", f"Model {batch.model} is not in the line.", "unknown_model"
            )
        elif not line.mix[batch.model]:
            yield Fault(
                f"/sequence/{index}/model", f"Model {batch.model} has no demand; give it one.", "conflict"
            )
