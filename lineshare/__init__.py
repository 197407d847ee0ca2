"""Speed up an assembly line by sharing tasks between neighbouring stations.

The names below are the public interface. Submodules are not, and may change.
"""

from lineshare.library.calls import fit, recommend, simulate, solve
from lineshare.library.documents import to_dict
from lineshare.library.results import FitResult, RecommendResult, SimulateResult, SolveResult, report
from lineshare.library.sources import propose_mapping, read_line
from lineshare.model.errors import InvalidInput
from lineshare.model.line import Line
from lineshare.model.plan import Plan

__version__ = "0.1.0"

__all__ = [
    "FitResult",
    "InvalidInput",
    "Line",
    "Plan",
    "RecommendResult",
    "SimulateResult",
    "SolveResult",
    "__version__",
    "fit",
    "propose_mapping",
    "read_line",
    "recommend",
    "report",
    "simulate",
    "solve",
    "to_dict",
]
