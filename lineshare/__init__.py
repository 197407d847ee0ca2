"""Speed up an assembly line by sharing tasks between neighbouring stations.

The names below are the public interface. Submodules are not, and may change.
"""

from lineshare.library import read_line, recommend, simulate, solve, to_dict
from lineshare.model.errors import InvalidInput

__all__ = ["InvalidInput", "read_line", "recommend", "simulate", "solve", "to_dict"]
