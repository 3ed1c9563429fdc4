"""Spreads work that releases the interpreter's lock, such as sorts and compiled kernels, over the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

MANY = 100_000
"""The length of arrays from which sharing out NumPy's work on them pays."""

Item = TypeVar("Item")
Done = TypeVar("Done")


def cores() -> int:
    """`EQC_THREADS` if it is set, or else the cores that this process may use."""
    asked = os.environ.get("EQC_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spread(work: Callable[[Item], Done], items: Sequence[Item], worthwhile: bool = True) -> list[Done]:
    """`work` on each item, in order. Small jobs are not `worthwhile`: starting threads would cost more."""
    if not worthwhile or len(items) < 2 or cores() == 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(min(cores(), len(items)))
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)
