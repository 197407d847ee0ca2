"""The functions that run a job."""

from collections.abc import Mapping
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any, TypeVar, Unpack

from lineshare.formats.takt import TAKT_FIELDS
from lineshare.importing.logs.request import study_in
from lineshare.kinds import KINDS
from lineshare.library.documents import PlanLike, plan_document
from lineshare.library.keywords import FitFields, RecommendFields, SimulateFields, SolveFields, with_keywords
from lineshare.library.results import Answer, FitResult, RecommendResult, SimulateResult, SolveResult
from lineshare.library.sources import LineLike, LogLike, log_in, request_in
from lineshare.model.monitor import Unmonitored

_Result = TypeVar("_Result", bound=Answer)


@with_keywords("solve", SolveFields)
def solve(line: LineLike, **fields: Unpack[SolveFields]) -> SolveResult:
    """Choose which tasks to share, and for what share of the units."""
    return _run(SolveResult, line, fields)


@with_keywords("simulate", SimulateFields)
def simulate(
    line: LineLike, plan: PlanLike | None = None, **fields: Unpack[SimulateFields]
) -> SimulateResult:
    """Run a plan, or the plan of a result, with variable times and finite buffers.

    A result brings its takt along, unless the keywords give one.
    """
    is_given = any(fields.get(name) is not None for name in TAKT_FIELDS)
    takt: dict[str, float] = plan._takt() if isinstance(plan, Answer) and not is_given else {}
    return _run(SimulateResult, line, {"plan": plan, **fields, **takt})


@with_keywords("recommend", RecommendFields)
def recommend(line: LineLike, **fields: Unpack[RecommendFields]) -> RecommendResult:
    """Choose the sharing, the rule and the buffers together."""
    return _run(RecommendResult, line, fields)


@with_keywords("fit", FitFields)
def fit(log: LogLike, line: LineLike | None = None, **fields: Unpack[FitFields]) -> FitResult:
    """Fit a line to an event log, and test how well it predicts.

    `log` is a path, an open file, bytes, a data frame or a list of events. `line` is a time study.
    """
    document = {**(study_in(request_in(line)[0]) if line is not None else {}), **log_in(log)}
    return _answer(FitResult, document, None, fields)


def _run(result_type: type[_Result], line: LineLike, fields: Mapping[str, Any]) -> _Result:
    return _answer(result_type, *request_in(line), fields)


def _answer(
    result_type: type[_Result],
    document: dict[str, Any],
    warnings: tuple[str, ...] | None,
    fields: Mapping[str, Any],
) -> _Result:
    # Typed values go through the schema too, so that the library refuses exactly what the API does.
    for name, value in fields.items():
        if value is not None:
            document[name] = plan_document(value) if name == "plan" else value
    kind = KINDS[result_type.kind]
    request = kind.load(document)
    if warnings is not None:
        request = replace(request, line=replace(request.line, warnings=warnings))
    result = kind.run(request, Unmonitored())
    answer = result_type(**{field.name: getattr(result, field.name) for field in dataclass_fields(result)})
    answer._remember(
        request.line, {name: own for name, own in document.items() if name not in ("log", "events")}
    )
    return answer
