"""What the benchmarks share. Every figure is a ratio to a baseline timed in the same run."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The best of a few runs in seconds, and the result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
    return best, result


def peak_megabytes() -> float:
    """Of this process alone: `ru_maxrss` would include the one that started it."""
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    with Path("/proc/self/status").open() as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def fresh(script: str, function: str, **environment: str) -> str:
    """Call a function of a benchmark in a new process, and return what it gives with the process's peak memory."""
    code = f"import {Path(script).stem} as b, timing; print(b.{function}, f'{{timing.peak_megabytes():.0f}} MB')"
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(script).parent,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return done.stdout.strip()
