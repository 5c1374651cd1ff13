"""Make data about people safe to publish.

Each function runs the kith command of its name on a pandas or Polars frame, or on a file:

    result = kith.release(df, k=5, recode="typical", sensitive=["visits"])
    result.data
"""

from ._commands import audit, compare, groups, inspect, release, solve
from ._result import DoubtError, Finding, Fix, KithError, KithWarning, Result, UnmetError

__all__ = [
    "DoubtError",
    "Finding",
    "Fix",
    "KithError",
    "KithWarning",
    "Result",
    "UnmetError",
    "audit",
    "compare",
    "groups",
    "inspect",
    "release",
    "solve",
]
