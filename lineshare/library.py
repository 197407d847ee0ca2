"""The functions that `import lineshare` offers."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from marshmallow import Schema

from lineshare.formats.line import LineSchema
from lineshare.formats.plan import PlanSchema
from lineshare.formats.schema import dump, load
from lineshare.importing.files import as_request, read_file
from lineshare.kinds import KINDS
from lineshare.model.line import Line
from lineshare.model.monitor import Unmonitored
from lineshare.model.plan import Plan
from lineshare.model.recommend import RecommendResult
from lineshare.model.simulate import SimulateResult
from lineshare.model.solve import SolveResult

LineLike = Line | Mapping[str, Any]
Option = str | int | Sequence[str | float] | None


def read_line(source: str | os.PathLike[str] | Mapping[str, Any], **options: Option) -> Line:
    """Read and check a line, from a file or from its JSON form. Raises `InvalidInput` with every fault.

    `options` are those of a table's import, such as `sheet` and `time_unit`; one that lists columns or
    rows takes a list too. What was assumed or left out, and a takt that the file states, is in the line's
    `warnings`.
    """
    given = {
        name: ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        for name, value in options.items()
        if value is not None
    }
    if not isinstance(source, Mapping):
        return read_file(Path(source).read_bytes(), Path(source).name, given).line()
    if given:
        raise TypeError(f"The options {', '.join(given)} are for files only.")
    line: Line = load(LineSchema, as_request(source)["line"])
    return line


def solve(line: LineLike, **fields: Any) -> SolveResult:
    """Choose which tasks to share. `fields` are those of a solve request, such as `goal` and `budget`."""
    result: SolveResult = _run("solve", line, fields)
    return result


def simulate(line: LineLike, plan: Plan | Mapping[str, Any] | None = None, **fields: Any) -> SimulateResult:
    """Run a plan with variable times and finite buffers. `fields` are those of a simulate request."""
    result: SimulateResult = _run("simulate", line, {"plan": plan, **fields})
    return result


def recommend(line: LineLike, **fields: Any) -> RecommendResult:
    """Choose the sharing, the rule and the buffers together. `fields` are those of a recommend request."""
    result: RecommendResult = _run("recommend", line, fields)
    return result


def to_dict(value: Any) -> dict[str, Any]:
    """The JSON form of a line, a plan or a result, as the API gives it."""
    schemas: dict[type, type[Schema]] = {
        Line: LineSchema,
        Plan: PlanSchema,
        SolveResult: KINDS["solve"].result_schema,
        SimulateResult: KINDS["simulate"].result_schema,
        RecommendResult: KINDS["recommend"].result_schema,
    }
    if type(value) not in schemas:
        raise TypeError(f"Expected a line, a plan or a result, not {type(value).__name__}.")
    return dump(schemas[type(value)], value)


def _run(kind_name: str, line: LineLike, fields: Mapping[str, Any]) -> Any:
    # Typed values go through the schema too, so that the library refuses exactly what the API does.
    document = as_request(to_dict(line) if isinstance(line, Line) else line)
    for name, value in fields.items():
        if value is not None:
            document[name] = to_dict(value) if isinstance(value, Plan) else value
    kind = KINDS[kind_name]
    request = kind.load(document)
    if isinstance(line, Line):
        request = replace(request, line=replace(request.line, warnings=line.warnings))
    return kind.run(request, Unmonitored())
