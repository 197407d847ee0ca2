"""Each kind of job, declared once for the library, the API, the worker and the command line."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from marshmallow import Schema

from lineshare.formats import schema
from lineshare.formats.board import WithBoardSchema
from lineshare.formats.fit import FIT_EXAMPLE, FitResultSchema
from lineshare.formats.recommend import RECOMMEND_EXAMPLE, RecommendRequestSchema, RecommendResultSchema
from lineshare.formats.simulate import SIMULATE_EXAMPLE, SimulateRequestSchema, SimulateResultSchema
from lineshare.formats.solve import SOLVE_EXAMPLE, SolveRequestSchema, SolveResultSchema
from lineshare.importing.logs.request import FitRequestSchema, detach_log, load_fit
from lineshare.model.monitor import Monitor


class Headline(NamedTuple):
    """The figures by which a list tells one result from another. Each is None if there is no plan."""

    cycle_time: float | None = None
    cost: float | None = None
    stations: int | None = None
    broken_rules: int = 0


@dataclass(frozen=True)
class Kind:
    """A kind of job: its schemas, its example, and where its work is done."""

    name: str
    summary: str
    request_schema: type[Schema]
    result_schema: type[Schema]
    example: dict[str, Any]
    module: str
    """Holds a function called `name`, and `warm_up`. Named, not imported: solvers load slowly."""
    headline: Callable[[dict[str, Any]], Headline] = lambda result: Headline()
    """From a dumped result."""
    throughput_gain: Callable[[dict[str, Any]], float | None] = lambda result: None
    """From a dumped result: the fraction of throughput that its plan adds to the line."""
    misses_target: Callable[[dict[str, Any]], bool] = lambda result: False
    """From a dumped result: whether what was asked for could not be had."""
    loader: Callable[[Any, str], Any] | None = None
    """For a request that is more than its schema gives. It takes the document, and its attachment."""
    detach: Callable[[dict[str, Any], Any], str] = lambda document, request: ""
    """Takes out of a checked document what a job must not keep, and gives that as an attachment."""

    def load(self, document: Any, attachment: str = "") -> Any:
        """The checked request in a JSON document; raises `InvalidInput` with every fault."""
        if self.loader:
            return self.loader(document, attachment)
        if isinstance(document, dict) and "board" in document:
            document = dict(document)
            schema.load(WithBoardSchema, {"board": document.pop("board")})
        return schema.load(self.request_schema, document)

    def run(self, request: Any, monitor: Monitor) -> Any:
        """Do the job, and return its typed result."""
        function: Callable[[Any, Monitor], Any] = getattr(import_module(self.module), self.name)
        return function(request, monitor)

    def dump(self, result: Any) -> dict[str, Any]:
        """The JSON form of a result."""
        return schema.dump(self.result_schema, result)

    def warm_up(self, *, quick_only: bool) -> None:
        """Import and compile what requests will need, without leaving a thread behind."""
        import_module(self.module).warm_up(quick_only=quick_only)


def _gain_over_baseline(result: dict[str, Any]) -> float | None:
    before = (result.get("baseline") or {}).get("cycle_time")
    return max(0.0, before / result["plan"]["cycle_time"] - 1) if before and result["plan"] else None


def _plan_headline(result: dict[str, Any]) -> Headline:
    plan = result["plan"]
    broken = len(result.get("violations", ()))
    return Headline(plan["cycle_time"], plan["cost"], len(plan["stations"]), broken) if plan else Headline()


def _fastest_run_headline(result: dict[str, Any]) -> Headline:
    run = min(result["runs"], key=lambda run: run["cycle_time"]["mean"], default=None)
    return _run_headline(run, run["sharing_cost"]) if run else Headline()


def _run_headline(run: dict[str, Any], cost: float) -> Headline:
    return Headline(run["cycle_time"]["mean"], cost, len(run["stations"]))


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "solve",
            "Choose which tasks to share, and for what share of the units.",
            SolveRequestSchema,
            SolveResultSchema,
            SOLVE_EXAMPLE,
            "lineshare.solving",
            headline=_plan_headline,
            throughput_gain=_gain_over_baseline,
            misses_target=lambda result: result["plan"] is None or bool(result.get("violations")),
        ),
        Kind(
            "simulate",
            "Run a plan with variable times and finite buffers.",
            SimulateRequestSchema,
            SimulateResultSchema,
            SIMULATE_EXAMPLE,
            "lineshare.simulation.simulate",
            headline=_fastest_run_headline,
        ),
        Kind(
            "recommend",
            "Choose the sharing, the rule and the buffers together.",
            RecommendRequestSchema,
            RecommendResultSchema,
            RECOMMEND_EXAMPLE,
            "lineshare.recommending.recommend",
            headline=lambda result: _run_headline(result["simulated"], result["cost"]),
            misses_target=lambda result: result["target_met"] is False,
        ),
        Kind(
            "fit",
            "Fit a line to the plant's event log, and test how well it predicts.",
            FitRequestSchema,
            FitResultSchema,
            FIT_EXAMPLE,
            "lineshare.fitting.fit",
            headline=lambda result: Headline(
                result["observed"]["cycle_time"], None, len(result["line"]["stations"])
            ),
            loader=load_fit,
            detach=detach_log,
        ),
    )
}
