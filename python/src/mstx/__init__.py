"""Exact minimum spanning forests and clusters, for tables larger than memory.

    forest = mstx.forest(edges).to_pandas()
    clusters = mstx.cut(pairs, at=[0.9, 0.99], max=True).to_pandas()

The work is done by the mstx command, in a child process that stays within `mem`.
"""

from ._api import Inspection, Linkage, backup, cut, forest, hdbscan, inspect, linkage, path, steiner, tour
from ._child import CheckError, InputError, MstxError
from ._estimator import HDBSCAN
from ._result import Result
from ._warnings import MstxWarning

__all__ = [
    "HDBSCAN",
    "CheckError",
    "InputError",
    "Inspection",
    "Linkage",
    "MstxError",
    "MstxWarning",
    "Result",
    "backup",
    "cut",
    "forest",
    "hdbscan",
    "inspect",
    "linkage",
    "path",
    "steiner",
    "tour",
]

# Tracebacks then show the names by which these are caught.
for _kind in (CheckError, InputError, MstxError, MstxWarning):
    _kind.__module__ = __name__
