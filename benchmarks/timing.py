"""The clock that the benchmarks share."""

from collections.abc import Callable, Iterator
from statistics import median
from timeit import repeat

Rows = Iterator[dict[str, object]]


def seconds(function: Callable[[], object], repeats: int = 5) -> float:
    """Median wall time of `function`, once a first call has warmed it up."""
    return median(repeat(function, number=1, repeat=repeats + 1)[1:])
