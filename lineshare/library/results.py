"""Results as the library hands them out: short to print, drawn in a notebook, and ready for a report."""

import html
import os
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from lineshare.formats.takt import TAKT_FIELDS, target_of
from lineshare.kinds import KINDS
from lineshare.library.documents import to_dict
from lineshare.model import fit, recommend, simulate, solve
from lineshare.model.line import Line

if TYPE_CHECKING:
    from lineshare.reports.study import Study


class Answer:
    """A result that remembers its request, without making it one of its fields."""

    kind: ClassVar[str]

    def _remember(self, line: Line, document: dict[str, Any]) -> None:
        # A copy, since the caller may go on to change theirs.
        vars(self)["_request"] = line, deepcopy({**document, "line": None})

    def _takt(self) -> dict[str, float]:
        document = vars(self).get("_request", (None, {}))[1]
        return {name: document[name] for name in TAKT_FIELDS if name in document and target_of(document)}

    def _study(self) -> "Study":
        from lineshare.reports.study import Study

        if "_request" not in vars(self):
            raise TypeError("Only a result as its function gave it has a report.")
        line, document = vars(self)["_request"]
        return Study(self.kind, {**document, "line": line and to_dict(line)}, to_dict(self))

    def _repr_html_(self) -> str | None:
        from lineshare.reports.notebook import notebook_html

        return notebook_html(self._study()) if "_request" in vars(self) else None

    def _short(self, verdict: str) -> str:
        headline = KINDS[self.kind].headline(to_dict(self))
        figures = [
            f"{name}={value:g}"
            for name, value in headline._asdict().items()
            if value is not None and (value or name != "broken_rules")
        ]
        if warnings := vars(self)["warnings"]:
            figures.append(f"warnings={len(warnings)}")
        return f"<{type(self).__name__} {', '.join([verdict, *figures])}>"


class SolveResult(Answer, solve.SolveResult):
    """What `solve` answers: a checked plan, if there is one, with what is proven about it."""

    kind = "solve"

    def __repr__(self) -> str:
        return self._short(self.status if self.plan else f"{self.status}, no plan")


class SimulateResult(Answer, simulate.SimulateResult):
    """What `simulate` answers: every run, and which comes out ahead."""

    kind = "simulate"

    def __repr__(self) -> str:
        fastest = min(self.runs, key=lambda run: run.cycle_time.mean)
        return self._short(f"runs={len(self.runs)}, fastest={fastest.rule}")


class RecommendResult(Answer, recommend.RecommendResult):
    """What `recommend` answers: a design, beside the line as it stands and the alternatives."""

    kind = "recommend"

    def __repr__(self) -> str:
        return self._short(self.rule + ("" if self.target_met is None else f", target_met={self.target_met}"))


class FitResult(Answer, fit.FitResult):
    """What `fit` answers: the line that a log shows, and how far to trust it."""

    kind = "fit"

    def __repr__(self) -> str:
        return self._short(self.verdict)

    def _repr_html_(self) -> str | None:
        page = html.escape(report(self).decode()) if "_request" in vars(self) else None
        return (
            page and f'<iframe srcdoc="{page}" title="Fit" style="width:100%;height:640px;border:0"></iframe>'
        )


def report(
    result: SolveResult | SimulateResult | RecommendResult | FitResult,
    path: str | os.PathLike[str] | None = None,
    *,
    format: Literal["html", "cards", "xlsx", "csv"] | None = None,
    scenario: str | None = None,
    margin: float | None = None,
    currency: str | None = None,
    language: str | None = None,
    changed_only: bool = False,
) -> bytes:
    """A result's report, which is also written to `path` if one is given.

    `format` is by default the path's ending, or else html. `cards` is an HTML file of the station cards.
    `scenario` goes into the heading. `margin` is what each further unit earns, for the payback, and
    `currency` is what the costs are in. The cards take a `language`, and with `changed_only` leave out the
    stations where nothing changes.
    """
    from lineshare.reports.formats import FORMATS, written
    from lineshare.reports.options import options_for

    if not isinstance(result, Answer):
        raise TypeError(
            f"Expected a result of solve, simulate, recommend or fit, not {type(result).__name__}."
        )
    name = format or ("html" if path is None else Path(path).suffix.lower().removeprefix("."))
    if name not in FORMATS:
        raise ValueError(f"The format must be one of {', '.join(FORMATS)}, not {name!r}.")
    given = {
        "scenario": scenario,
        "margin": margin,
        "currency": currency,
        "language": language,
        "changed_only": changed_only or None,
    }
    options = options_for([name], {key: value for key, value in given.items() if value is not None})
    content = written(replace(result._study(), options=options), name)
    if path is not None:
        Path(path).write_bytes(content)
    return content
